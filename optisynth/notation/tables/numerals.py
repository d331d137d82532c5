"""Numbers as people and spreadsheets write them: decimal commas, grouped digits, a unit behind."""

import re
from typing import NamedTuple

from optisynth.notation.text import tidy

_MISSING = {"", "-", "--", "---", "?", "na", "n/a", "#n/a", "#nv", "#н/д", "nan", "-nan", "null", "none"}
_NUMERAL = re.compile(
    r"(?P<before>[-+(]?) ?(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '](?=[0-9]{3}))*)"
    r"(?:[eEdD](?P<exponent>[-+]?[0-9]+))?(?P<after>[-)]?) ?(?P<unit>[^\W\d_][^\s,;]{0,11}|°C?)?"
)
_LONGEST = 80  # characters


def _written_with(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?:[ '{other}][0-9]{{3}})+"
    return re.compile(rf"(?:{grouped}|[0-9]*)(?:[{mark}][0-9]*)?")


_FORMS = {".": _written_with(".", ","), ",": _written_with(",", ".")}
_TO_PLAIN = {".": str.maketrans("", "", " ',"), ",": str.maketrans(",", ".", " '.")}


class Numeral(NamedTuple):
    """A number whose decimal mark is not yet settled."""

    negative: bool
    digits: str
    exponent: str
    unit: str

    @property
    def marks(self) -> str:
        """The decimal marks with which it makes sense: both for 12 and 1,250, one for 1,25."""
        return "".join(mark for mark, form in _FORMS.items() if form.fullmatch(self.digits))

    @property
    def ambiguous(self) -> bool:
        """Whether its value depends on the decimal mark."""
        return ("." in self.digits or "," in self.digits) and len(self.marks) == 2

    def value(self, mark: str) -> float:
        size = float(f"{self.digits.translate(_TO_PLAIN[mark])}e{self.exponent}")
        return -size if self.negative else size


def is_missing(cell: str) -> bool:
    return tidy(cell).lower() in _MISSING


def numeral(cell: str) -> Numeral | None:
    """The number in a cell, if it holds one. Accounts write −5 as (5) or 5-."""
    text = cell.strip() if cell.isascii() else tidy(cell)
    if len(text) > _LONGEST or not (match := _NUMERAL.fullmatch(text)):
        return None
    if match["digits"].endswith(","):  # a separator, as in "45, 2.5"
        return None
    sign = match["before"] + "|" + match["after"]
    if sign not in ("|", "+|", "-|", "|-", "(|)"):
        return None
    found = Numeral(sign not in ("|", "+|"), match["digits"], match["exponent"] or "0", match["unit"] or "")
    return found if found.marks else None
