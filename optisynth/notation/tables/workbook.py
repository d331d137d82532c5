"""The rows of one sheet of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import Any

from optisynth.errors import InputError, refusal, suggest
from optisynth.notation.tables.rows import MOST_ROWS, SAMPLE_ROWS, Row, regular_rows, too_long

MOST_UNPACKED = 500_000_000  # bytes
MOST_CELLS = 100_000_000
_WIDEST_GAP = 64  # empty columns; what lies beyond them is no part of the table
_FORMULA_TAG = re.compile(rb"<(?:\w+:)?f[ >/]")
_TOTAL = re.compile(r"=(SUM|SUBTOTAL|MAX|MIN|AVERAGE|COUNT)\([$A-Z\d, ]+:[$A-Z\d]+\)", re.IGNORECASE)


def read_workbook(data: bytes, name: str, sheet: str | None, key: str) -> tuple[list[Row], str]:
    """The rows and the title of the named sheet, or of the only one with a table."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED:
            raise refusal(
                f"{name}: it unpacks to over {MOST_UNPACKED // 10**6} MB.", "Save the sheet as CSV."
            )
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            book = _load(data, values=True)
            sheet = _choose_sheet(book, name, sheet, key)
            width = _width(book[sheet])
            most = min(MOST_ROWS, MOST_CELLS // width)
            rows = list(islice(_rows(book[sheet], width), most + 1))
            if len(rows) > MOST_ROWS:
                raise too_long(name)
            if len(rows) > most:
                raise refusal(f"{name}: it has over {MOST_CELLS:,} cells.", "Keep only the columns in use.")
            parts = [part for part in archive.namelist() if part.endswith(".xml")]
            if any(_FORMULA_TAG.search(archive.read(part)) for part in parts if "worksheets/" in part):
                stale = any(b'fullCalcOnLoad="1"' in archive.read(it) for it in parts if "workbook" in it)
                _show_unstored(rows, book[sheet], _load(data, values=False)[sheet], width, stale)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise refusal(f"{name}: it cannot be read as a workbook.", "Save it as .xlsx or CSV.") from error
    return rows, sheet


def _load(data: bytes, values: bool) -> Any:
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
    for page in book.worksheets:
        page.reset_dimensions()  # some programs record a wrong size
    return book


def _choose_sheet(book: Any, name: str, sheet: str | None, key: str) -> str:
    titles: list[str] = [page.title for page in book.worksheets]
    if sheet is not None:
        if sheet not in titles:
            raise refusal(f"{name} has no sheet {sheet!r}.", suggest(sheet, titles), f"{key}.sheet")
        return sheet
    shown = [page for page in book.worksheets if page.sheet_state == "visible"]
    filled: list[str] = [page.title for page in shown if regular_rows(islice(_rows(page), SAMPLE_ROWS)) > 1]
    if len(filled) > 1:
        problem = f"{name} has tables on the sheets {', '.join(filled)}."
        raise refusal(problem, 'Name one, as sheet = "...".', f"{key}.sheet")
    return (filled or titles)[0]


def _width(page: Any) -> int:
    """The columns to read. openpyxl pads a row out to its last cell, even an empty one in column XFD."""
    sample = islice(_rows(page), SAMPLE_ROWS)
    used = sorted({column for row in sample for column, cell in enumerate(row) if cell}) or [0]
    gaps = (left for left, right in pairwise(used) if right - left > _WIDEST_GAP)
    return next(gaps, used[-1]) + _WIDEST_GAP


def _rows(page: Any, width: int | None = None) -> Iterator[Row]:
    """Each row, up to its last value."""
    for values in page.iter_rows(max_col=width, values_only=True):
        left, cells = len(values) - values.count(None), []
        for value in values:
            if not left:
                break
            cells.append(_cell_text(value))
            if value is not None:
                left -= 1
        yield tuple(cells)


def _show_unstored(rows: list[Row], values: Any, formulas: Any, width: int, stale: bool) -> None:
    """Put each formula that has no stored value into its cell, so that its row is not taken as empty.

    Some libraries store 0 for every formula, and mark the workbook as ``stale``.
    """
    found = []
    pairs = zip(values.iter_rows(max_col=width), formulas.iter_rows(max_col=width), strict=True)
    for line, (stored, written) in enumerate(pairs):
        for column, cell in enumerate(written):
            if cell.data_type == "f" and stored[column].data_type != "str":  # that is a stored ""
                found.append(
                    (line, column, str(getattr(cell.value, "text", cell.value)), stored[column].value)
                )
    are_dummies = stale and not any(value for *_, value in found)
    for line, column, formula, value in found:
        if (value is None or are_dummies) and not _TOTAL.fullmatch(formula):
            padded = rows[line] + ("",) * (column + 1 - len(rows[line]))
            rows[line] = (*padded[:column], formula if formula[1:] else "=formula", *padded[column + 1 :])


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        # With a fourth decimal, 1.125 cannot be taken for grouped thousands.
        text = repr(value)
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text
    return "" if value is None else str(value)
