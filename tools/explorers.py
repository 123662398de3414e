"""Moves the live controls of every explorer in a notebook, after all its cells have run.

``python -m tools.explorers [names]`` lists each explorer's slowest redraw.
"""

from __future__ import annotations

import itertools
import json
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from reliabook.widgets.explorer import Explorer, Setting
from tools import BOOK, ROOT, notebooks


@dataclass(frozen=True)
class Redraws:
    """One explorer's redraws: computing, drawing and updating the widget, in wall-clock seconds."""

    alt: str
    frames: int  # the number of settings that the explorer has
    median: float
    worst: float
    worst_setting: str


def drive(
    notebook: NotebookNode, folder: Path = BOOK, *, every_setting: bool = False, **options: Any
) -> list[Redraws]:
    """Run the notebook, then redraw its explorers at the ends of their ranges or everywhere."""
    probe = nbformat.v4.new_code_cell(
        f"import sys; sys.path.append({str(ROOT)!r})\n"
        "from tools.explorers import report\n"
        f"report(get_ipython().user_ns['_oh'].values(), {every_setting})"
    )
    notebook.cells.append(probe)
    try:
        notebooks.execute(notebook, folder, **options)
    finally:
        probe = notebook.cells.pop()
    return [Redraws(**row) for row in json.loads(probe.outputs[-1].text.splitlines()[-1])]


def redraw_times(names: Sequence[str] = ()) -> dict[str, list[Redraws]]:
    """Time every setting of every explorer, one chapter at a time so that none competes."""
    paths = notebooks.find(names) if names else notebooks.chapters()
    return {path.stem: drive(notebooks.read(path), every_setting=True) for path in paths}


def report(results: Iterable[object], every_setting: bool) -> None:
    """The part that runs inside the kernel."""
    explorers = [result for result in results if isinstance(result, Explorer)]
    rows = [asdict(_measure(explorer, every_setting)) for explorer in explorers]
    sys.stderr.flush()
    print("\n" + json.dumps(rows))


def _measure(explorer: Explorer, every_setting: bool) -> Redraws:
    if explorer.frame(explorer.start) != explorer.first:
        raise RuntimeError(
            f"The explorer {explorer.alt!r} no longer draws its first picture. Either its drawing "
            "function lacks a seed, or a later cell reuses a name that it depends on."
        )
    settings = list(explorer.settings())
    ends = itertools.product(*((0, last) for last in settings[-1]))
    # The first picture is showing already, so it must not come first.
    tried = sorted(settings if every_setting else ends, key=lambda s: s == explorer.start)
    times = sorted((_move(explorer, setting), setting) for setting in tried)
    worst, setting = times[-1]
    median = times[len(times) // 2][0]
    return Redraws(explorer.alt, len(settings), median, worst, explorer.describe(setting))


def _move(explorer: Explorer, setting: Setting) -> float:
    """Set the widgets as a reader would, but pay for one redraw however many of them move."""
    view = explorer.live
    moves = [(w, at) for w, at in zip(view.inputs, setting, strict=True) if w.index != at]
    for widget, position in moves[:-1]:
        widget.unobserve(view.redraw, "index")
        widget.index = position
        widget.observe(view.redraw, "index")
    widget, position = moves[-1]
    started = time.perf_counter()
    widget.index = position
    return time.perf_counter() - started


if __name__ == "__main__":
    print(f"{'Chapter':<26}{'Frames':>7}{'Median':>10}{'Worst':>10}  Worst setting")
    for chapter, rows in redraw_times(sys.argv[1:]).items():
        for row in rows:
            print(
                f"{chapter:<26}{row.frames:>7}{row.median * 1000:>7.0f} ms"
                f"{row.worst * 1000:>7.0f} ms  {row.worst_setting}"
            )
