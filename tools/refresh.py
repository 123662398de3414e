"""Runs notebooks and saves their outputs in place: ``python make.py refresh [names]``."""

from __future__ import annotations

import sys
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from tools import notebooks

# "pip install reliabook" would fetch whatever a stranger had published under that name.
PACKAGE_CHECK = """\
# This cell only checks that the book's package is installed.
from importlib.util import find_spec

if find_spec("reliabook") is None:
    raise ModuleNotFoundError(
        "This notebook needs the reliabook package, which comes with the book and not "
        "from a package index. Download reliabook-course.zip from the book's opening "
        "page, unzip it, and run 'python make.py lab' in that folder. To use the Jupyter "
        "that you already have, run 'python -m pip install .' in that folder instead "
        "and restart the kernel."
    )"""


def add_package_check(notebook: NotebookNode) -> None:
    """Put the standard first code cell under the title: folded in JupyterLab, absent from HTML."""
    metadata = {"tags": ["remove-cell"], "jupyter": {"source_hidden": True}}
    cell = nbformat.v4.new_code_cell(PACKAGE_CHECK, id="package-check", metadata=metadata)
    cells = [other for other in notebook.cells if other.get("id") != cell.id]
    notebook.cells = [*cells[:1], cell, *cells[1:]]


def refresh(path: Path) -> None:
    notebook = notebooks.read(path)
    add_package_check(notebook)
    notebooks.write(notebooks.execute(notebook, path.parent), path)
    print(f"Refreshed {path.name}", flush=True)


if __name__ == "__main__":
    try:
        notebooks.in_parallel(refresh, notebooks.find(sys.argv[1:]))
    except (ValueError, RuntimeError) as error:
        sys.exit(str(error))
