"""From a file's bytes to rows of cells: workbooks, and text with any usual separator."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from optisynth.errors import InputError, refusal, suggest
from optisynth.notation.tables.numerals import numeral
from optisynth.notation.text import decode

MOST_ROWS = 5_000_000
MOST_UNPACKED = 500_000_000  # bytes of a workbook
SAMPLE_ROWS = 400
SPACES, WORKBOOK = " ", "workbook"
COMMENT = re.compile(r"\s*(?:#+(?!N/A|NV|Н/Д|[A-Z/0]+[!?])|%+|//+|!+|\*+|\$+(?!\d))\s*")

Row = tuple[str, ...]
_SEPARATORS = ("\t", ";", "|", SPACES, ",")  # in a tie the first wins, since a comma may be a decimal one
_WIDE_GAP = re.compile(r"\s{2,}|\t")
_WORD = re.compile(r'"[^"]*"|\S+')


@dataclass(frozen=True)
class Cells:
    """A row for each line of a file or sheet, and what separated the cells."""

    rows: list[Row]
    separator: str
    sheet: str | None = None


def read_cells(data: bytes, name: str, sheet: str | None, key: str) -> Cells:
    """Split a file into cells. Its content decides the format, not its name."""
    if data.startswith(b"PK\x03\x04"):
        return _read_workbook(data, name, sheet, key)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise refusal(f"{name}: this is an old or encrypted Excel file.", "Save it as .xlsx or CSV.")
    if sheet is not None:
        raise refusal(f"{name} is not a workbook.", "Leave out `sheet`.", f"{key}.sheet")
    text = decode(data, name)
    if text.count("\n") > MOST_ROWS:
        raise _too_long(name)
    lines = text.split("\n")
    sample = [line for line in _spread(lines) if not COMMENT.match(line)]
    separator = max(_SEPARATORS, key=lambda mark: _regular_rows(split(sample, mark)))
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


def _regular_rows(rows: Iterable[Row]) -> int:
    """How many rows hold the commonest pattern of two or more numbers."""
    patterns = Counter(number_columns(row) for row in rows)
    return max((count for columns, count in patterns.items() if len(columns) > 1), default=0)


def number_columns(row: Row) -> tuple[int, ...]:
    return tuple(index for index, cell in enumerate(row) if numeral(cell))


def _too_long(name: str) -> InputError:
    return refusal(f"{name}: it has more than {MOST_ROWS:,} rows.", "Keep one stroke, or every tenth row.")


def _read_workbook(data: bytes, name: str, sheet: str | None, key: str) -> Cells:
    import zipfile

    import openpyxl

    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MOST_UNPACKED:
            remedy = "Save the sheet as CSV."
            raise refusal(f"{name}: it unpacks to over {MOST_UNPACKED // 10**6} MB.", remedy)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)

            def rows_of(title: str) -> Iterator[Row]:
                page = book[title]
                page.reset_dimensions()  # some programs record a wrong size
                return (tuple(map(_cell_text, row)) for row in page.iter_rows(values_only=True))

            titles = [page.title for page in book.worksheets]
            if sheet is None:
                shown = [page.title for page in book.worksheets if page.sheet_state == "visible"]
                filled = [title for title in shown if _regular_rows(islice(rows_of(title), SAMPLE_ROWS)) > 1]
                if len(filled) > 1:
                    problem = f"{name} has tables on the sheets {', '.join(filled)}."
                    raise refusal(problem, f'Name one, as in sheet = "{filled[0]}".', f"{key}.sheet")
                sheet = (filled or titles)[0]
            elif sheet not in titles:
                raise refusal(f"{name} has no sheet {sheet!r}.", suggest(sheet, titles), f"{key}.sheet")
            rows = list(islice(rows_of(sheet), MOST_ROWS + 1))
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise refusal(f"{name}: it cannot be read as a workbook.", "Save it as .xlsx or CSV.") from error
    if len(rows) > MOST_ROWS:
        raise _too_long(name)
    return Cells(rows, WORKBOOK, sheet)


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        # With a fourth decimal, 1.125 cannot be taken for grouped thousands.
        text = repr(value)
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text
    return "" if value is None else str(value)
