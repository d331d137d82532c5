"""Rows of cells as text, whatever kind of file they came from."""

import re
from collections import Counter
from collections.abc import Iterable

from optisynth.errors import InputError, refusal
from optisynth.notation.tables.numerals import numeral

MOST_ROWS = 5_000_000
SAMPLE_ROWS = 400
UNSTORED = "Open the workbook in a spreadsheet program, and save it again."

Row = tuple[str, ...]
_FORMULA = re.compile(r"=[-+ (]*[\w$']")
_FAILED = re.compile(r"#[A-Z/0]+[!?]")


def cell_at(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def number_columns(row: Row) -> tuple[int, ...]:
    return tuple(index for index, cell in enumerate(row) if cell and numeral(cell))


def regular_rows(rows: Iterable[Row]) -> int:
    """How many rows hold the commonest pattern of two or more numbers."""
    patterns = Counter(number_columns(row) for row in rows)
    return max((count for columns, count in patterns.items() if len(columns) > 1), default=0)


def is_formula(cell: str) -> bool:
    return bool(_FORMULA.match(cell))


def lacks_its_value(cell: str) -> bool:
    """Whether a spreadsheet left a formula, or an error such as #REF!, where a number belongs."""
    return is_formula(cell) or bool(_FAILED.match(cell))


def too_long(name: str) -> InputError:
    return refusal(f"{name}: it has more than {MOST_ROWS:,} rows.", "Keep one stroke, or every tenth row.")
