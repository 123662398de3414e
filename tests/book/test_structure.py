"""Every notebook follows the book's rules, and the rules notice when one does not."""

import pytest
from nbformat.v4 import new_markdown_cell, new_output

from reliabook.exercises import marking
from tools import notebooks, structure
from tools.notebooks import tagged


@pytest.mark.parametrize("path", notebooks.find(), ids=lambda path: path.stem)
def test_a_notebook_follows_the_rules(path):
    assert structure.problems(notebooks.read(path), path.stem) == []


def test_every_key_belongs_to_a_chapter():
    keyed = {int(exercise.partition(".")[0]) for exercise in marking.entries()}
    assert keyed == {int(path.stem[:2]) for path in notebooks.chapters()}


def lose_alt_text(cells):
    for cell in cells:
        cell.metadata.pop("mystnb", None)


def get_answers_wrong(cells):
    for cell in cells:
        if tagged(cell, "solution") and "outputs" in cell:
            cell.outputs = [new_output("stream", text="Not yet. Think again.\n")]


def drop(unwanted):
    def edit(cells):
        cells[:] = [cell for cell in cells if not unwanted(cell)]

    return edit


def add(text):
    return lambda cells: cells.insert(2, new_markdown_cell(text))


@pytest.mark.parametrize(
    ("spoil", "complaint"),
    [
        (lose_alt_text, "no alt text"),
        (get_answers_wrong, "no solution gets 'Right'"),
        (drop(lambda cell: tagged(cell, "solution")), "has no solution"),
        (drop(lambda cell: tagged(cell, "self-check")), "has no self-check cell"),
        (drop(lambda cell: "### Exercise" in cell.source), "needs 4 exercises"),
        (drop(lambda cell: "explore(" in cell.source), "needs an explorer"),
        (drop(lambda cell: "find_spec" in cell.source), "not the package check"),
        (add("```{note}\nRead this.\n```"), "MyST"),
        (add("See {eq}`likelihood`."), "MyST"),
        (add("# A second title"), "exactly one"),
    ],
)
def test_a_spoilt_chapter_is_noticed(spoil, complaint):
    path = notebooks.chapters()[0]
    notebook = notebooks.read(path)
    spoil(notebook.cells)
    assert complaint in "\n".join(structure.problems(notebook, path.stem))
