"""Which rows failed and which were still running."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from reliabook.files._errors import ReadError, listing, quote
from reliabook.files._names import CENSORED_HEADINGS, FAILED_HEADINGS, fold
from reliabook.files._options import Options
from reliabook.files._table import Column, Integers, Table

RUNNING, FAILED, LEFT, INTERVAL = range(4)


def _meaning(meaning: int, words: str) -> dict[str, int]:
    return {" ".join(word.split()): meaning for word in words.split(",")}


WORDS = {
    **_meaning(
        FAILED,
        """f, fail, failed, failure, fails, event, exact, dead, died, death, broken, broke, cracked,
        uncensored, not censored, ausfall, ausgefallen, defekt""",
    ),
    **_meaning(
        RUNNING,
        """s, susp, suspended, suspension, suspend, c, cens, censor, censored, right, rc,
        right censored, survived, survivor, surviving, running, still running, working, alive, ok,
        pass, passed, unfailed, not failed, did not fail, no failure, end of test, test ended,
        in service, operating, runout, run out,
        removed, withdrawn, zensiert, intakt""",
    ),
    **_meaning(LEFT, "left, left censored, lc"),
    **_meaning(INTERVAL, "interval, interval censored, ic"),
}
_YES = ("1", "yes", "y", "true", "t", "ja", "wahr", "oui", "vrai", "si", "verdadero")
_NO = ("0", "no", "n", "false", "f", "nein", "falsch", "non", "faux", "falso")
_TRUTH = {**dict.fromkeys(_YES, True), **dict.fromkeys(_NO, False)}
_SURVIVAL_REMARK = re.compile(
    r"^\+$|\b(?:still (?:running|working)|not fail|no failure|end of test|surviv|suspend|censor)"
)
_LEGEND = re.compile(r"(\w+) ?[=:] ?([a-z]+(?: (?!\w+ ?[=:])[a-z]+)*)")


def label(value: Any) -> str:
    """Reduce a cell, or a value that the user names, to a form in which the two compare."""
    text = fold(str(value)).lstrip("'")
    whole = re.fullmatch(r"(-?\d+)[.,]0+", text)
    return whole[1] if whole else re.sub(r"(?<=[a-z])[-_](?=[a-z])", " ", text).removesuffix(".")


def _labels(column: Column) -> list[str]:
    texts = column.texts()
    known = {text: label(text) for text in set(texts)}
    return [known[text] for text in texts]


def holds_labels(column: Column, options: Options) -> bool:
    """Tell a column of statuses from a column of tallies or times under the same heading."""
    if options.failed or options.running:
        return True
    labels = set(_labels(column)) - {""}
    return labels <= {"0", "1"} or not all(text[0].isdigit() for text in labels)


def is_binary(column: Column) -> bool:
    return set(_labels(column)) <= {"", "0", "1"}


def read_status(table: Table, options: Options) -> Integers:
    """Return RUNNING, FAILED, LEFT or INTERVAL for each row."""
    column = table.columns["status"]
    labels = _labels(column)
    present = dict.fromkeys(labels)
    meanings = _meanings(column, set(present), options)
    unknown = [text for text in present if text not in meanings]
    if unknown:
        # A word that nobody knows comes before a doubt about what 1 means.
        text = next((text for text in unknown if text not in _TRUTH), unknown[0])
        raise _unknown(column, column.first_row_with(labels.index(text)), text)

    shown = dict(zip(labels, column.texts(), strict=True))
    parts = []
    for meaning, name in enumerate(("still running", "failed", "failed earlier", "failed between")):
        spelt = [quote(shown[text]) for text in present if meanings[text] == meaning]
        if spelt:
            parts.append(f"{listing(sorted(spelt))} means {name}")
    table.notes.append(f"In column {quote(column.name)}, {' and '.join(parts)}.")
    return np.array([meanings[text] for text in labels])[column.codes]


def _meanings(column: Column, present: set[str], options: Options) -> dict[str, int]:
    failed, running = ({label(v) for v in values} for values in (options.failed, options.running))
    if failed & running:
        raise ValueError(f"failed and running both name {quote(min(failed & running))}")
    given = {**dict.fromkeys(failed, FAILED), **dict.fromkeys(running, RUNNING)}
    key = column.heading.key
    yes_fails = True if key in FAILED_HEADINGS else False if key in CENSORED_HEADINGS else None
    legend = {}
    for code, word in _LEGEND.findall(fold(column.name)):
        if word in WORDS:
            legend[label(code)] = WORDS[word]
        elif word in _TRUTH and yes_fails is not None:
            legend[label(code)] = FAILED if _TRUTH[word] == yes_fails else RUNNING

    meanings = dict(WORDS)
    if "p" in present and present <= {"p", "f"}:
        meanings["p"] = RUNNING
    if "t" in present:
        # Beside T, an F is "false".
        del meanings["f"]
    for text, meaning in (legend | given).items():
        if text in _TRUTH and text not in meanings:
            yes_fails = _TRUTH[text] == (meaning == FAILED)
    if yes_fails is not None:
        for text, truth in _TRUTH.items():
            meanings.setdefault(text, FAILED if truth == yes_fails else RUNNING)
    return meanings | legend | given


def _unknown(column: Column, row: int, text: str) -> ReadError:
    if text in _TRUTH:
        value = text if text.isdigit() else repr(column.text(row))
        return column.error(
            row,
            "the heading does not say whether {} marks a failure or a survivor",
            f"Pass failed={value} if it marks a failure, or running={value} if a survivor",
            "failed",
        )
    if not text:
        return column.error(
            row,
            "the status is missing",
            "Fill it in, or say what a blank means with running='' or failed=''",
            "failed",
        )
    value = repr(column.text(row)[:40])
    return column.error(
        row,
        "{} is not a known status",
        f"Correct it, or say what it means with failed={value} or running={value}",
        "failed",
    )


def check_no_status_overlooked(table: Table) -> None:
    """Before taking every row as a failure, see that no ignored column says otherwise."""
    for column in table.unused:
        texts = set(column.values)
        # Folding a million serial numbers would be slow, and none of them is a status.
        labels = {label(text) for text in texts if len(texts) < 50 or not str(text)[-1:].isdigit()}
        spelt_out = any(len(text) > 2 and WORDS.get(text) == RUNNING for text in labels)
        spelt_out |= any(map(_SURVIVAL_REMARK.search, labels))
        # "failure" beside other remarks suggests that those other rows did not fail.
        spelt_out |= len(labels) > 1 and not labels.isdisjoint(("failed", "failure", "fail"))
        coded = (
            len(texts) < 50
            and len(labels) > 1
            and (len(labels & (WORDS.keys() | _TRUTH.keys())) > len(labels - {""}) / 2)
        )
        if spelt_out or coded:
            raise ReadError(
                f"Column {quote(column.name)} looks as if it may say which units failed",
                f"Pass columns={{'status': {column.name!r}}} to use it, "
                "or columns={'status': None} to ignore it",
                "columns",
            )
