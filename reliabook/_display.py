"""One way for results to print, in a terminal and in a notebook."""

from __future__ import annotations

from html import escape


def number(value: float, digits: int = 4) -> str:
    """Round to significant digits, keeping everyday magnitudes out of scientific notation."""
    if 10**digits - 0.5 <= abs(value) < 1e9:
        return f"{value:,.0f}"
    return f"{value:,.{digits}g}"


class Described:
    """Prints as a title over labelled rows. Dataclasses that use it set ``repr=False``."""

    def _title(self) -> str:
        raise NotImplementedError

    def _rows(self) -> list[tuple[str, str]]:
        raise NotImplementedError

    def __repr__(self) -> str:
        rows = self._rows()
        width = max((len(label) for label, _ in rows), default=0)
        return "\n".join([self._title(), *(f"  {label:<{width}}  {text}" for label, text in rows)])

    def _repr_html_(self) -> str:
        cell = 'style="text-align:left"'
        body = "".join(
            f'<tr><th scope="row" {cell}>{escape(label)}</th><td {cell}>{escape(text)}</td></tr>'
            for label, text in self._rows()
        )
        head = f'<tr><th colspan="2" {cell}>{escape(self._title())}</th></tr>'
        return (
            '<table class="reliabook-result tex2jax_ignore mathjax_ignore">'
            f"<thead>{head}</thead><tbody>{body}</tbody></table>"
        )
