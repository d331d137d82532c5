"""A column's title, as a name and a unit."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.errors import InputError
from optisynth.kinds import Kind
from optisynth.notation.physical_dimension import is_usual_symbol, respelt
from optisynth.notation.tables.numerals import numeral
from optisynth.notation.text import tidy
from optisynth.notation.units import LARGEST, parse_unit

_BRACKETED = re.compile(r"[\[({<【]([^\[\](){}<>【】]*)[\])}>】]")
_SUFFIX = re.compile(r"(?: in | ?[,/:] ?|[ _.-])(?=\S)")
_POWER_OF_TEN = r"(?:10+|0[.,]0*1)(?!\d|[.,]\d)"
_FACTOR = re.compile(
    r"(?<![a-z])[x*] ?1[0e]|10\^|\b1e[-+]?\d|\b1?000s?\b|thousand|million|tausend|тыс"
    rf"|(?:(?<![a-z])x|[*/]) ?{_POWER_OF_TEN}|\* ?\d|\bin \d[\d.,/]* ?\w+$|(?<![a-z])e[-+]\d|[\[(]e\d+[\])]"
    r"|(?<![\d.,])0[.,]0*1 ?(?:\w*$|[\[(\])*x])",
    re.IGNORECASE,
)
_PERHAPS_A_FACTOR = re.compile(
    rf"(?<![^\W_])(?<![.,])(?:{_POWER_OF_TEN}|0[.,]\d+)(?! ?[^\W\d_x])"
    r"|\b(?:x ?|e)\d|[\[(](?:k|M)[\])]|hundred|tenth|\btens\b|kilo\b",
    re.IGNORECASE,
)
_LEADING_FACTOR = re.compile(r"(\d+\.?\d*(?:[eE][-+]?\d\d?)?) (?=\D)")
_OTHER_SPELLINGS = {
    "-": "", "1": "",
    "C": "°C", "degC": "°C", "deg C": "°C", "℃": "°C", "degF": "°F", "deg F": "°F", "℉": "°F",
}  # fmt: skip
_TONS = ("tf", "US_ton_force", "UK_ton_force")
WEIGHTS = {"kg": ("kgf",), "кг": ("kgf",), "ton": _TONS, "tons": _TONS, "tonf": _TONS}
"""What a title may give as the unit of a force, and the units that the study may take it for."""
_TEMPERATURES = {"°C": (1.0, 273.15), "°F": (5 / 9, 459.67)}  # kelvin = size × (reading + zero)


class Label(NamedTuple):
    """``unit`` is as written, if the title seems to hold one. A ``scaled`` title says, for one, × 1000."""

    title: str
    name: str
    unit: str | None
    scaled: bool = False

    @property
    def may_be_scaled(self) -> bool:
        """In "Load 100 kN" the number is a factor, or else the size of the load cell."""
        return bool(_PERHAPS_A_FACTOR.search(self.name))


def read_label(title: str) -> Label:
    """Read ``Force [kN]``, with any brackets, or ``Force, kN``, ``F/kN``, ``force_kN``, ``Force in kN``."""
    title = tidy(title)[:200]
    scaled = bool(_FACTOR.search(title))
    if bracketed := list(_BRACKETED.finditer(title)):
        found = next((part for part in reversed(bracketed) if is_unit(part[1])), bracketed[-1])
        name = tidy(f"{title[: found.start()]} {title[found.end() :]}").strip(" ,:_")
        if is_unit(found[1]) or not _with_suffix(title):
            number = numeral(found[1])  # as in [0.1 kN]
            return Label(
                title, name, found[1].strip(), scaled or bool(number and is_unit(number.unit or "?"))
            )
    name, unit = _with_suffix(title) or (title, None)
    return Label(title, name, unit, scaled)


def _with_suffix(title: str) -> tuple[str, str] | None:
    for gap in _SUFFIX.finditer(title, 1):
        unit = title[gap.end() :]
        # In "Height h" and "Time t" the letter names the quantity.
        if is_unit(unit) and not (gap[0] == " " and unit in ("h", "s", "t", "H", "S", "T", "n", "C", "1")):
            return title[: gap.start()], unit
    return None


def words_of(name: str) -> list[str]:
    """The words of a name, in lower case, also from ``ramHeight`` and ``ram_height``."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFC", name))
    return re.findall(r"[^\W_]+", spaced.casefold())


@lru_cache(maxsize=512)
def is_unit(text: str) -> bool:
    """Whether a text is made of the usual symbols of units. It never loads pint."""
    text = tidy(text)
    if _OTHER_SPELLINGS.get(text) or text in _TEMPERATURES:
        return True
    text = respelt(text)
    symbols = re.split(r"[ */]+", re.sub(r"^1/|\^-?\d", "", text))
    return all(symbol.lower() in ("ton", "tons") or is_usual_symbol(symbol) for symbol in symbols) and (
        text[-1:].isalpha() or text[-1:] in '°%"' or "/" in text or "^" in text
    )


@lru_cache(maxsize=512)
def spelling(unit: str, kind: Kind, with_factor: bool = False) -> str | None:
    """A unit as we spell it, or None if it is not one of this kind. One ``with_factor`` may be 0.1 kN."""
    if with_factor and (factor := _LEADING_FACTOR.match(unit)) and 0 < float(factor[1]) < LARGEST:
        rest = spelling(unit[factor.end() :], kind)
        return factor[0] + rest if rest else None
    symbol = _OTHER_SPELLINGS.get(tidy(unit), respelt(tidy(unit)))
    if symbol in _TEMPERATURES:
        return symbol if kind is Kind.TEMPERATURE else None
    try:
        parse_unit(symbol, kind)
    except InputError:
        return None
    return symbol


def in_si(values: Floats, unit: str, kind: Kind) -> Floats:
    if factor := _LEADING_FACTOR.match(unit):
        return in_si(values * float(factor[1]), unit[factor.end() :], kind)
    size, zero = _TEMPERATURES.get(unit) or (parse_unit(unit, kind).si, 0.0)
    return size * (values + zero)


def same_unit(first: str, second: str, kind: Kind) -> bool:
    readings = np.array([0.0, 1.0])
    return bool(np.allclose(in_si(readings, first, kind), in_si(readings, second, kind), atol=0))
