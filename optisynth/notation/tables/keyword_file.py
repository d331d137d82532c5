"""The curve in an LS-DYNA keyword file, with the scale factors and offsets of its card applied."""

import re

from optisynth.errors import refusal
from optisynth.notation.tables.rows import Row, cell_at
from optisynth.notation.text import quote

DEFINE_CURVE = re.compile(r"^\*DEFINE_CURVE(_TITLE)?[ \t]*$", re.IGNORECASE | re.MULTILINE)
_BARE_EXPONENT = re.compile(r"(?<=[\d.])(?:[dD]|(?=[-+]))")  # Fortran's 1.5D3 and 1.5+3


def keyword_rows(lines: list[str], name: str) -> tuple[list[Row], list[str]]:
    """A row for each line, empty but for the curve's points and the user's comments; and any notes."""
    first, *others = (index for index, line in enumerate(lines) if DEFINE_CURVE.match(line))
    if others:
        raise refusal(f"{name}, line {others[0] + 1}: a second curve starts here.", "Keep one in the file.")
    end = next((i for i in range(first + 1, len(lines)) if lines[i].startswith("*")), len(lines))
    cards = [index for index in range(first + 1, end) if not lines[index].startswith("$")]
    cards = cards[1:] if "TITLE" in lines[first].upper() else cards
    if len(cards) < 2:
        raise refusal(f"{name}, line {first + 1}: the curve has no points.")

    def numbers(index: int, width: int, count: int) -> list[float]:
        fields = _fields(lines[index], width)
        try:
            return [float(_BARE_EXPONENT.sub("e", cell_at(fields, at).strip()) or 0) for at in range(count)]
        except ValueError:
            problem = f"{name}, line {index + 1}: {quote(lines[index].strip())} is not a card of numbers."
            raise refusal(problem, "Write the values in place of any parameters.") from None

    _, _, sfa, sfo, offa, offo = numbers(cards[0], 10, 6)
    sfa, sfo = sfa or 1.0, sfo or 1.0
    rows: list[Row] = [()] * len(lines)
    for index in range(cards[0], end):
        if lines[index].startswith("$") and not lines[index].startswith("$#"):  # it may give the units
            rows[index] = tuple(lines[index].replace(",", " ").split())
    for index in (index for index in cards[1:] if lines[index].strip()):
        abscissa, ordinate = numbers(index, 20, 2)
        rows[index] = f"{sfa * (abscissa + offa):.16e}", f"{sfo * (ordinate + offo):.16e}"
    if (sfa, sfo, offa, offo) == (1, 1, 0, 0):
        return rows, []
    return rows, [f"SFA {sfa:g}, SFO {sfo:g}, OFFA {offa:g} and OFFO {offo:g} applied"]


def _fields(line: str, width: int) -> Row:
    """Fields parted by commas, or of a fixed width, in which they may be blank or touch; else by spaces."""
    if "," in line:
        return tuple(line.split(","))
    line = line.rstrip()
    fixed = tuple(line[start : start + width] for start in range(0, len(line), width))
    is_cut = any(line[at - 1] != " " != line[at] for at in range(width, len(line), width))
    if all(len(field.split()) < 2 for field in fixed) and (len(line) % width == 0 or not is_cut):
        return fixed
    return tuple(line.split())
