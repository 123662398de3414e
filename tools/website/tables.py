"""Sets a pandas table as a book would."""

from __future__ import annotations

import re

from bs4 import BeautifulSoup, Tag

SENTENCE = 40  # characters


def tidy(table: str) -> str:
    soup = BeautifulSoup(table, "html.parser")
    header = soup.select("thead tr")
    if len(header) == 2:
        _join_header_rows(*header)
    _mark_columns_of_words(soup)
    return str(soup)


def _join_header_rows(columns: Tag, names: Tag) -> None:
    """pandas gives the names of the index a row of their own; move them into the empty corner."""
    above, below = columns.select("th"), names.select("th")
    pairs = list(zip(above, below, strict=False))
    if len(above) != len(below) or any(corner.text and name.text for corner, name in pairs):
        return
    for corner, name in pairs:
        if name.text:
            name["class"] = "words"
            corner.replace_with(name)
    names.decompose()


def _mark_columns_of_words(soup: BeautifulSoup) -> None:
    """Numbers line up on the right, but words read from the left, and sentences need room."""
    header = soup.select("thead tr")
    # Counted from the right, since an index may span rows and columns.
    headings = header[0].select("th")[::-1] if len(header) == 1 else []
    rows = [row.select("td")[::-1] for row in soup.select("tbody tr")]
    for position, cells in enumerate(zip(*rows, strict=False)):
        texts = [cell.text for cell in cells if cell.text]
        if 2 * sum(bool(re.match(r"(?!NaN|inf)[A-Za-z]", text)) for text in texts) > len(texts):
            kind = "words sentences" if max(map(len, texts)) > SENTENCE else "words"
            for cell in [*cells, *headings[position : position + 1]]:
                cell["class"] = kind
