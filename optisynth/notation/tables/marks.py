"""Which mark a table's numbers have before their decimals, and which groups their thousands."""

import re
from collections.abc import Iterator, Mapping, Sequence

from optisynth.errors import refusal
from optisynth.notation.tables.cells import SPACES, WORKBOOK
from optisynth.notation.tables.numerals import Numeral, numeral
from optisynth.notation.tables.rows import SAMPLE_ROWS, Row

_USUAL_MARK = {",": ".", ";": ",", SPACES: ".", WORKBOOK: ".", "|": "."}
_PARTED = re.compile(r" *-?[1-9]\d{0,2},\d{3}(\.\d+)?")
_CHOICE = 'Write decimal = "." for the first, or decimal = "," for the second.'


def decimal_mark(
    used: Sequence[list[str]], others: Iterator[list[str]], lines: list[int], separator: str, where: str
) -> tuple[str, list[str]]:
    """The mark that the numbers prove, or failing that the usual one; and a warning if 1.250 is in doubt.

    ``used`` are the columns that are read, and ``others`` the tops of the rest.
    """
    proofs = [_proof(column) for column in used]
    proven = next(filter(None, proofs), None) or next(filter(None, map(_proof, others)), None)
    mark, doubts = proven or _USUAL_MARK.get(separator), []
    for column in (column for column, proof in zip(used, proofs, strict=True) if not proof):
        if not (marked := dict(_marked(column))):
            continue
        row = next((row for row, number in marked.items() if not mark or mark not in number.digits), None)
        is_grouped = mark is not None and _looks_grouped(column, marked, mark)
        is_refused = not proven and (row is not None or is_grouped)
        row = min(marked) if row is None else row
        number = marked[row]
        question = (
            f"{where}, line {lines[row]}: {number.digits} may be {number.value('.'):g} or "
            f"{number.value(','):g}."
        )
        if is_refused:
            raise refusal(question, _CHOICE)
        # Between commas a point is a decimal one, unless the numbers speak against it.
        if mark and (is_grouped or _is_uneven(column, marked, mark) or not (proven or separator == ",")):
            doubts.append(f"{question} It is read as {number.value(mark):g}. {_CHOICE}")
    return mark or ".", doubts[:1]


def _marked(column: list[str]) -> Iterator[tuple[int, Numeral]]:
    """The numbers whose value or form depends on the mark, by row."""
    for row, cell in enumerate(column):
        number = numeral(cell) if "." in cell or "," in cell or not cell.isascii() else None
        if number and (number.ambiguous or len(number.marks) == 1):
            yield row, number


def _proof(column: list[str]) -> str | None:
    return next((number.marks for _, number in _marked(column) if len(number.marks) == 1), None)


def _looks_grouped(column: list[str], marked: Mapping[int, Numeral], mark: str) -> bool:
    """Whether it runs like 800, 1.200, 2.500: the numbers beside the marked ones fit only as thousands."""
    for row, number in list(marked.items())[:SAMPLE_ROWS]:
        beside = (
            numeral(column[at]) for at in (row - 1, row + 1) if 0 <= at < len(column) and at not in marked
        )
        sizes = [abs(other.value(mark)) for other in beside if other and other.unit == number.unit]
        if mark in number.digits and any(30 * abs(number.value(mark)) < size < 1000 for size in sizes):
            return True
    return False


def _is_uneven(column: list[str], marked: Mapping[int, Numeral], mark: str) -> bool:
    """Whether it has a bare 0 beside 1.200. A format that keeps the last zeros would write 0.000."""
    keeps_zeros = any(mark in number.digits and number.digits.endswith("0") for number in marked.values())
    return keeps_zeros and any(numeral(cell) for row, cell in enumerate(column) if row not in marked)


def parted_row(rows: list[Row], column: int) -> int | None:
    """The first row in which a comma of thousands seems to have made two cells of this column's number."""
    shortest = min((len(row) for row in rows if len(row) > column), default=0)
    longer = [place for place, row in enumerate(rows) if len(row) > max(shortest, column + 1)]
    are_parted = all(_PARTED.fullmatch(",".join(rows[place][column : column + 2])) for place in longer)
    return longer[0] if longer and are_parted else None
