"""From a file's bytes to rows of cells: workbooks, and text with any usual separator."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from optisynth.errors import refusal
from optisynth.notation.encodings import decode
from optisynth.notation.tables.keyword_file import DEFINE_CURVE, keyword_rows
from optisynth.notation.tables.numerals import numeral
from optisynth.notation.tables.rows import MOST_ROWS, SAMPLE_ROWS, Row, regular_rows, too_long
from optisynth.notation.tables.workbook import read_workbook

SPACES, WORKBOOK = " ", "workbook"
COMMENT = re.compile(r"\s*(?:#+(?!N/A|NV|Н/Д|[A-Z/0]+[!?])|%+|//+|!+|\*+|\$+(?!\d))\s*")

_SEPARATORS = ("\t", ";", "|", SPACES, ",")  # in a tie the first wins, since a comma may be a decimal one
_WIDE_GAP = re.compile(r"\s{2,}|\t")
_WORD = re.compile(r'"[^"]*"|\S+')


@dataclass(frozen=True)
class Cells:
    """A row for each line of a file or sheet, and what separated the cells."""

    rows: list[Row]
    separator: str
    sheet: str | None = None
    notes: list[str] = field(default_factory=list)


def read_cells(data: bytes, name: str, sheet: str | None, key: str, titles: Sequence[str] = ()) -> Cells:
    """Split a file into cells. Its content decides the format, not its name. ``titles`` are in it."""
    if data.startswith(b"PK\x03\x04"):
        rows, title = read_workbook(data, name, sheet, key)
        return Cells(rows, WORKBOOK, title)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise refusal(f"{name}: this is an old or encrypted Excel file.", "Save it as .xlsx or CSV.")
    if sheet is not None:
        raise refusal(f"{name} is not a workbook.", "Leave out `sheet`.", f"{key}.sheet")
    text = decode(data, name, titles)
    if text.count("\n") > MOST_ROWS:
        raise too_long(name)
    lines = text.split("\n")
    if DEFINE_CURVE.search(text):
        rows, notes = keyword_rows(lines, name)
        return Cells(rows, SPACES, notes=notes)
    if lines[0].strip() == "Curveplot":  # LS-PrePost's titles are the plot's, and none is a column's
        legend = next((index for index, line in enumerate(lines[:10]) if "#pts=" in line), 0)
        lines[: legend + 1] = [""] * (legend + 1)
    sample = [line for line in _spread(lines) if not COMMENT.match(line)]
    separator = max(_SEPARATORS, key=lambda mark: regular_rows(split(sample, mark)))
    return Cells(list(split(lines, separator)), separator)


def split(lines: list[str], separator: str) -> Iterator[Row]:
    """A row for each line. A quoted cell may span lines; empty rows then keep the count right."""
    if separator == SPACES:
        yield from map(_words, lines)
        return
    start = 0
    while start < len(lines):
        line, taken = lines[start], 1
        if '"' not in line or COMMENT.match(line):
            yield tuple(line.split(separator))
        else:
            row, taken = _quoted_row(lines[start : start + 10], separator)
            yield row
            yield from [()] * (taken - 1)
        start += taken


def _words(line: str) -> Row:
    """The cells of column text. In a line without numbers, wide gaps part titles of several words."""
    if '"' in line:
        return tuple(word.strip('"') for word in _WORD.findall(line))
    words = line.split()
    if words and words[0][0].isalpha() and not any(map(numeral, reversed(words))):
        titles = _WIDE_GAP.split(line.strip())
        return tuple(titles if len(titles) > 1 else words)
    return tuple(words)


def _quoted_row(lines: list[str], separator: str) -> tuple[Row, int]:
    """The first row and its number of lines. A quote that never closes is just a character."""
    for strict, source in ((True, lines), (False, lines[:1])):
        ended = (f"{line}\n" for line in source)
        reader = csv.reader(ended, delimiter=separator, skipinitialspace=True, strict=strict)
        try:
            return tuple(next(reader)), reader.line_num
        except csv.Error:
            continue
    return tuple(lines[0].split(separator)), 1


def _spread(lines: list[str]) -> list[str]:
    """Lines from all over the file, since a rig's preamble can be long."""
    filled = lines if len(lines) > 100 * SAMPLE_ROWS else [line for line in lines if line.strip()]
    return filled[:: max(1, len(filled) // SAMPLE_ROWS) | 1]
