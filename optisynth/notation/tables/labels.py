"""A column's title, as a name and a unit."""

import re
import unicodedata
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.errors import InputError
from optisynth.kinds import Kind
from optisynth.notation.physical_dimension import is_usual_symbol
from optisynth.notation.text import tidy
from optisynth.notation.units import parse_unit

_BRACKETED = re.compile(r"[\[({<【]([^\[\](){}<>【】]*)[\])}>】]")
_SUFFIX = re.compile(r"(?: in | ?[,/:] ?|[ _.-])(?=\S)")
_FACTOR = re.compile(r"(?<![a-z])[x*] ?1[0e]|10\^|\b1e[-+]?\d|\b1?000s?\b|thousand|million", re.IGNORECASE)
_OTHER_SPELLINGS = {
    "мм": "mm", "см": "cm", "м": "m", "мкм": "um", "Н": "N", "кН": "kN", "МН": "MN", "тс": "tf", "т": "t",
    "кгс": "kgf", "град": "deg", "grad": "deg", "Grad": "deg", "с": "s", "м/с": "m/s", "мм/с": "mm/s",
    "毫米": "mm", "千牛": "kN", "㎜": "mm", "in.": "in", "-": "", "1": "",
    "Newton": "N", "Newtons": "N", "US ton": "US_ton_force", "US tons": "US_ton_force",
    "short tons": "US_ton_force", "long tons": "UK_ton_force", "metric tons": "tf",
    "C": "°C", "degC": "°C", "deg C": "°C", "℃": "°C", "degF": "°F", "deg F": "°F", "℉": "°F",
}  # fmt: skip
_TEMPERATURES = {"°C": (1.0, 273.15), "°F": (5 / 9, 459.67)}  # kelvin = size × (reading + zero)


class Label(NamedTuple):
    """``unit`` is as written, if the title seems to hold one. A ``scaled`` title says, for one, × 1000."""

    title: str
    name: str
    unit: str | None
    scaled: bool = False


def read_label(title: str) -> Label:
    """Read ``Force [kN]``, with any brackets, or ``Force, kN``, ``F/kN``, ``force_kN``, ``Force in kN``."""
    title = tidy(title)[:200]
    scaled = bool(_FACTOR.search(title))
    if bracketed := list(_BRACKETED.finditer(title)):
        found = next((part for part in reversed(bracketed) if is_unit(part[1])), bracketed[-1])
        name = tidy(f"{title[: found.start()]} {title[found.end() :]}").strip(" ,:_")
        if is_unit(found[1]) or not _with_suffix(title):
            return Label(title, name, found[1].strip(), scaled)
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


def is_unit(text: str) -> bool:
    """Whether a text is made of the usual symbols of units. It never loads pint."""
    text = tidy(text)
    if _OTHER_SPELLINGS.get(text) or text in _TEMPERATURES:
        return True
    symbols = re.split(r"[ */]+", re.sub(r"^1/|\^-?\d", "", text))
    return all(symbol.lower() in ("ton", "tons") or is_usual_symbol(symbol) for symbol in symbols) and (
        text[-1:].isalpha() or text[-1:] in '°%"' or "/" in text or "^" in text
    )


def spelling(unit: str, kind: Kind) -> str | None:
    """A unit as we spell it, or None if it is not one of this kind."""
    symbol = _OTHER_SPELLINGS.get(tidy(unit), tidy(unit))
    if symbol in _TEMPERATURES:
        return symbol if kind is Kind.TEMPERATURE else None
    try:
        parse_unit(symbol, kind)
    except InputError:
        return None
    return symbol


def in_si(values: Floats, unit: str, kind: Kind) -> Floats:
    size, zero = _TEMPERATURES.get(unit) or (parse_unit(unit, kind).si, 0.0)
    return size * (values + zero)


def same_unit(first: str, second: str, kind: Kind) -> bool:
    readings = np.array([0.0, 1.0])
    return bool(np.allclose(in_si(readings, first, kind), in_si(readings, second, kind), atol=0))
