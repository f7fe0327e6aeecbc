"""Delimited text as rows of cells."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from .cells import is_missing, is_value
from .errors import TableError

MOST_ROWS = 1_000_000
# In order of trust: a comma may be part of a number, and a space part of anything.
_DELIMITERS = ("\t", ";", "|", ",", " ")
_DECLARED = re.compile(r'\s*"?sep=(.)"?[ \t]*\n', re.IGNORECASE)
_COMMENT = re.compile(r"^[ \t]*(?:#|//|%)(?![A-Z/0]{2,6}[!?]?(?:[,;\t]|$)).*", re.MULTILINE)


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    for row in reader:
        yield line, row
        line = reader.line_num + 1


def _delimiter(text: str) -> str:
    def rows_with_values(delimiter: str) -> int:
        try:
            rows = [row for _, row in islice(_rows(text[:100_000], delimiter), 200)]
        except csv.Error:
            return 0
        return sum(any(map(is_value, row)) and sum(is_value(c) or is_missing(c) for c in row) >= 2 for row in rows)

    scores = {delimiter: rows_with_values(delimiter) for delimiter in _DELIMITERS}
    if not any(scores.values()):
        return max(_DELIMITERS[:-1], key=text[:10_000].count)
    return next(delimiter for delimiter, score in scores.items() if score >= 0.5 * max(scores.values()))


def read_rows(text: str) -> tuple[list[tuple[int, list[str]]], dict[int, list[str]], str]:
    """The rows with their line numbers, the comments near the top split likewise, and the delimiter."""
    if text.count("\n") > MOST_ROWS + 100:
        raise TableError(f"The table has more than {MOST_ROWS:,} rows.")
    if declared := _DECLARED.match(text):
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    comments = {text.count("\n", 0, found.start()) + 1: found[0] for found in _COMMENT.finditer(text, 0, 20_000)}
    if any(mark in text for mark in ("#", "//", "%")):
        text = _COMMENT.sub("", text)
    delimiter = declared[1] if declared and declared[1] != '"' else _delimiter(text)
    if delimiter == " ":
        text = "\n".join(line.strip() for line in text.split("\n"))
    try:
        rows = list(_rows(text, delimiter))
        split = {line: next(_rows(comment.lstrip("#/% \t") + "\n", delimiter))[1] for line, comment in comments.items()}
    except csv.Error:
        raise TableError("The table has a quotation mark that is never closed, or a cell of over 128 kB.") from None
    return rows, split, delimiter
