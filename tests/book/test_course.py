"""The course download, unzipped outside the checkout."""

import subprocess
import sys

import pytest
from nbformat.v4 import new_code_cell

from tools import explorers, notebooks, structure
from tools.notebooks import tagged
from tools.refresh import PACKAGE_CHECK


@pytest.mark.parametrize("path", notebooks.find(), ids=lambda path: path.stem)
def test_a_student_copy_runs_and_its_explorers_draw_at_their_ends(
    course_folder, course_python, path
):
    notebook = notebooks.read(course_folder / "book" / path.name)
    notebook.cells.append(new_code_cell("import reliabook\nprint(reliabook.__file__)"))
    redraws = explorers.drive(
        notebook,
        course_folder / "book",
        python=course_python,
        variables={"PYTHONPATH": str(course_folder)} if course_python == sys.executable else {},
    )
    assert notebook.cells[-1].outputs[0].text.startswith(str(course_folder))
    solved = notebooks.read(path)
    solved.cells = [cell for cell in solved.cells if not tagged(cell, "solution")]
    assert len(redraws) == structure.explorer_count(solved)


def test_student_copies_lose_the_solutions_and_nothing_else(course_folder):
    for path in notebooks.chapters():
        solved = notebooks.read(path).cells
        student = notebooks.read(course_folder / "book" / path.name).cells
        kept = [cell.source for cell in student if cell.source != "# Your working"]
        assert kept == [cell.source for cell in solved if not tagged(cell, "solution")]
        assert len(student) - len(kept) >= structure.MIN_EXERCISES


def test_a_lone_notebook_says_how_to_get_the_package(tmp_path):
    # -I and -S leave Python with its standard library alone.
    command = [sys.executable, "-I", "-S", "-c", PACKAGE_CHECK]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 1
    assert "Download reliabook-course.zip" in done.stderr
    assert "install reliabook" not in done.stderr


def test_the_download_says_which_commands_need_the_full_source(course_folder):
    command = [sys.executable, course_folder / "make.py", "book"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1
    assert "needs the book's full source" in done.stderr
