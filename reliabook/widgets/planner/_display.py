"""Showing the form and the page in a notebook, and in the book, which has no kernel."""

from __future__ import annotations

import os
from html import escape
from typing import Any

import ipywidgets as w

from reliabook.widgets.explorer import FRAMES_VARIABLE

_STILL_STYLE = """<style>
body { font: 13px system-ui, sans-serif; color: #1c2733; margin: 0 1em 1em; }
.row { display: flex; flex-wrap: wrap; gap: .2em .8em; align-items: center; margin: .25em 0; }
.label { width: 18em; }
.value { width: 12em; min-height: 1.4em; }
.value, .button { border: 1px solid #b4bec6; padding: .2em .6em; display: inline-block; }
.button { background: #f1f3f5; } .button.on { background: #0b5c8f; color: #fff; }
</style>"""


def frame(title: str, page: str, height: int) -> str:
    """Put a page in a frame, which keeps its styles apart and lets it run no script."""
    return (
        f'<div><iframe title="{escape(title)}" sandbox srcdoc="{escape(page)}" style="width:100%;'
        f'height:{height}px;box-sizing:border-box;border:1px solid #c9d6df;background:#fff">'
        "</iframe></div>"
    )


def in_book() -> bool:
    return bool(os.environ.get(FRAMES_VARIABLE))


class Preview:
    """A widget, so that the page, whose figures vary by machine, is not saved in the notebook."""

    def __init__(self, page: str) -> None:
        self._frame = frame("The test plan", page, 1320)

    def __repr__(self) -> str:
        return "The page of the test plan appears here when this cell is run."

    def _repr_mimebundle_(self, **_: object) -> dict[str, Any]:
        if in_book():
            return {"text/html": self._frame, "text/plain": repr(self)}
        shown = w.HTML(self._frame, layout={"display": "block"})
        return shown._repr_mimebundle_() | {"text/plain": repr(self)}


def still(form: w.Box, style: str) -> str:
    """Draw the form as it stands, as a picture in HTML."""
    body = f'<body class="reliabook-planner">{_still(form)}</body>'
    page = (
        f'<!DOCTYPE html><html lang="en"><meta charset="utf-8">{style}{_STILL_STYLE}{body}</html>'
    )
    return frame("A picture of the planner's form", page, 940)


def _still(widget: w.Widget) -> str:
    if widget.layout.display == "none":
        return ""
    if isinstance(widget, w.Box):
        kind = "row" if isinstance(widget, w.HBox) else ""
        return f'<div class="{kind}">{"".join(map(_still, widget.children))}</div>'
    if isinstance(widget, w.HTML):
        return widget.value
    if isinstance(widget, w.ToggleButtons):
        buttons = (_button(label, on=label == widget.label) for label, _ in widget.options)
        return f'<div class="row">{"".join(buttons)}</div>'
    if isinstance(widget, w.Text | w.Dropdown):
        value = widget.value if isinstance(widget, w.Text) else widget.label
        label = f'<span class="label">{escape(widget.description)}</span>'
        return f'{label}<span class="value">{escape(value)}</span>'
    return _button(widget.description, on=True)


def _button(label: str, *, on: bool) -> str:
    return f'<span class="button{" on" * on}">{escape(label)}</span>'
