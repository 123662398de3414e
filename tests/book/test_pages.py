"""How a notebook is rewritten for the web."""

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from tools.website import tables
from tools.website.pages import for_the_web

TABLE = pd.DataFrame({"n": [20], "end": [400], "failures": [2]})


@pytest.mark.parametrize(
    ("table", "header"),
    [
        (TABLE, [["", "n", "end", "failures"]]),
        (TABLE.set_index(["n", "end"]), [["n", "end", "failures"]]),
        (TABLE.pivot(index="n", columns="end", values="failures"), [["end", "400"], ["n", ""]]),
    ],
)
def test_index_names_join_the_header_where_there_is_room(tmp_path, table, header):
    output = new_output("display_data", {"text/html": table.to_html()})
    for_the_web(new_notebook(cells=[new_code_cell(outputs=[output])]), "page", tmp_path)
    rows = BeautifulSoup(output.data["text/html"], "html.parser").select("thead tr")
    assert [[cell.text for cell in row.select("th")] for row in rows] == header


def test_only_columns_of_words_are_set_from_the_left():
    table = pd.DataFrame({"n": [None, 2], "family": ["Weibull", ""], "why": ["Because " * 9, "No"]})
    row = BeautifulSoup(tables.tidy(table.to_html()), "html.parser").select_one("tbody tr")
    assert [cell.get("class") for cell in row.select("td")] == [
        None,
        ["words"],
        ["words", "sentences"],
    ]


def test_consecutive_solution_cells_share_one_fold(tmp_path):
    cells = [
        new_markdown_cell(text, metadata={"tags": ["solution"] if text.islower() else []})
        for text in "AbcDe"
    ]
    page = for_the_web(new_notebook(cells=cells), "page", tmp_path)
    soup = BeautifulSoup("".join(cell.source for cell in page.cells), "html.parser")
    assert [fold.text for fold in soup.select("details")] == ["Solutionbc", "Solutione"]
