"""Physical dimensions, and the symbols of units.

The usual symbols are listed here, because loading pint takes half a second. Any other goes to pint.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, NamedTuple

from optisynth.errors import InputError, refusal
from optisynth.kinds import Kind
from optisynth.notation.currencies import SIGNS, currency_of
from optisynth.notation.likely_units import is_likely
from optisynth.notation.text import quote, tidy

_BASE_SYMBOLS = ("kg", "m", "s", "K", "A", "rad")


@dataclass(frozen=True)
class PhysicalDimension:
    """Powers of mass, length, time, temperature, current and angle."""

    powers: tuple[float, ...] = (0, 0, 0, 0, 0, 0)

    money: tuple[tuple[str, float], ...] = ()
    """The power of each currency that it holds, in the order of their names."""

    def __mul__(self, other: "PhysicalDimension") -> "PhysicalDimension":
        powers = tuple(a + b for a, b in zip(self.powers, other.powers, strict=True))
        return PhysicalDimension(powers, _summed((*self.money, *other.money)))

    def __truediv__(self, other: "PhysicalDimension") -> "PhysicalDimension":
        return self * other**-1

    def __pow__(self, exponent: float) -> "PhysicalDimension":
        money = _summed((currency, power * exponent) for currency, power in self.money)
        return PhysicalDimension(tuple(round(power * exponent, 9) for power in self.powers), money)

    def differs_only_in_angle(self, other: "PhysicalDimension") -> bool:
        return self.powers[:-1] == other.powers[:-1] and self.money == other.money

    def fits(self, other: "PhysicalDimension") -> bool:
        """Whether two quantities can be added or compared.

        A radian is taken as 1 (torque over length is a force), except where it could be mistaken for a
        turn: in pure angles and rates, in a speed, and in a power.
        """
        if self == other or not self.differs_only_in_angle(other):
            return self == other
        mass, length, time = self.powers[:3]
        return (mass, length) != (0, 0) and (mass, length, time) not in ((0, 1, -1), (1, 2, -3))

    @property
    def kind(self) -> Kind | None:
        same = (kind for kind in Kind if dimension_of(kind) == self)
        alike = (kind for kind in Kind if dimension_of(kind).fits(self))
        return next(same, None) or next(alike, None)

    @property
    def symbol(self) -> str:
        """The SI unit, from base units."""

        def product(sign: int) -> list[str]:
            bases = (*self.money, *zip(_BASE_SYMBOLS, self.powers, strict=True))
            pairs = ((base, sign * power) for base, power in bases)
            return [base if power == 1 else f"{base}^{power:g}" for base, power in pairs if power > 0]

        above, below = " ".join(product(1)), product(-1)
        return "/".join([above or "1", *below]) if below else above

    def __str__(self) -> str:
        kind = self.kind
        if kind is None:
            return f"a quantity in {self.symbol}"
        name = "plain number" if kind is Kind.NUMBER else kind.name.lower().replace("_", " ")
        return f"{'an' if name[0] in 'aeiou' else 'a'} {name}"


def _summed(money: Iterable[tuple[str, float]]) -> tuple[tuple[str, float], ...]:
    totals: dict[str, float] = {}
    for currency, power in money:
        totals[currency] = round(totals.get(currency, 0) + power, 9)
    return tuple(sorted((currency, power) for currency, power in totals.items() if power))


NUMBER = PhysicalDimension()
MASS, LENGTH, TIME, TEMPERATURE, CURRENT, ANGLE = (
    PhysicalDimension(tuple(int(i == j) for j in range(6))) for i in range(6)
)
FORCE = MASS * LENGTH / TIME**2
VOLTAGE = FORCE * LENGTH / TIME / CURRENT


class Measure(NamedTuple):
    """A unit's size in SI, kept exact so that 60 mm and 6 cm are the same float."""

    size: Fraction
    dimension: PhysicalDimension


_PI = Fraction(math.pi)
_GRAVITY = Fraction("9.80665")
_INCH = Fraction("0.0254")
_POUND = Fraction("0.45359237")
_POUND_FORCE = _POUND * _GRAVITY
_SIZES: dict[PhysicalDimension, dict[str, Fraction | str | int]] = {
    NUMBER: {"% percent": "0.01"},
    LENGTH: {"m": 1, "cm": "1e-2", "mm": "1e-3", "um": "1e-6", 'in inch inches "': _INCH, "ft": 12 * _INCH},
    ANGLE: {"rad": 1, "mrad": "1e-3", "deg degree degrees °": _PI / 180, "turn turns rev": 2 * _PI},
    TIME: {"s sec": 1, "ms": "1e-3", "min": 60, "h hr hour hours": 3600},
    ANGLE / TIME: {"rpm spm": _PI / 30, "Hz": 2 * _PI},
    MASS: {
        "kg": 1,
        "g": "1e-3",
        "t tonne tonnes": 1000,
        "lb lbs": _POUND,
        "klb klbs": 1000 * _POUND,
        "US_ton": 2000 * _POUND,
    },
    FORCE: {
        "N": 1,
        "daN": 10,
        "kN": 1000,
        "MN": "1e6",
        "GN": "1e9",
        "kgf": _GRAVITY,
        "tf": 1000 * _GRAVITY,
        "lbf": _POUND_FORCE,
        "kip kips klbf": 1000 * _POUND_FORCE,
        "US_ton_force": 2000 * _POUND_FORCE,
        "UK_ton_force": 2240 * _POUND_FORCE,
    },
    FORCE * LENGTH: {"J Nm": 1, "kJ kNm": 1000, "MJ MNm": "1e6", "Nmm": "1e-3", "Wh": 3600, "kWh": "3.6e6"},
    FORCE * LENGTH * TIME: {"Nms": 1},
    FORCE * LENGTH / TIME: {"W": 1, "kW": 1000, "MW": "1e6", "hp": 550 * 12 * _INCH * _POUND_FORCE},
    FORCE / LENGTH**2: {
        "Pa": 1,
        "kPa": 1000,
        "MPa": "1e6",
        "GPa": "1e9",
        "bar": "1e5",
        "psi": _POUND_FORCE / _INCH**2,
        "ksi": 1000 * _POUND_FORCE / _INCH**2,
    },
    TEMPERATURE: {"K": 1},
    CURRENT: {"A": 1, "kA": 1000},
    VOLTAGE: {"V": 1, "mV": "1e-3", "kV": 1000},
    VOLTAGE * TIME: {"Vs": 1},
    VOLTAGE / CURRENT: {"ohm ohms Ω": 1, "mohm mΩ": "1e-3"},
    VOLTAGE * TIME / CURRENT: {"henry": 1, "mH": "1e-3", "uH": "1e-6"},
}
SYMBOLS = {
    symbol: Measure(Fraction(size), dimension)
    for dimension, sizes in _SIZES.items()
    for symbols, size in sizes.items()
    for symbol in symbols.split()
}
_ANY_CASE = {symbol.lower(): symbol for symbol in SYMBOLS}
_AS_FORCE = {"t": "tf", "tonne": "tf", "tonnes": "tf", "lb": "lbf", "lbs": "lbf", "klb": "kip", "klbs": "kip"}
_AS_MASS = {"US_ton_force": "US_ton"}
_AS_INDUCTANCE = {"h": "henry"}  # capitals do not count, and anywhere else H is an hour
_OTHER_WORDS = {
    "мм": "mm", "см": "cm", "м": "m", "мкм": "um", "Н": "N", "кН": "kN", "МН": "MN", "тс": "tf", "т": "t",
    "кгс": "kgf", "град": "deg", "с": "s", "毫米": "mm", "千牛": "kN", "㎜": "mm",
    "grad": "deg", "newton": "N", "newtons": "N",
    "us ton": "US_ton_force", "us tons": "US_ton_force", "short tons": "US_ton_force",
    "long tons": "UK_ton_force", "metric tons": "tf",
}  # fmt: skip
_WORD = re.compile(r"(?i:(?:us|short|long|metric) tons?\b)|[^\W\d]+|㎜")
_FACTOR = re.compile(
    rf' ?(?P<join>[*/.-]?) ?(?P<base>[^\W\d]+|[°%"{SIGNS}]|1|\([^()]+\))(?:\^?(?P<power>-?\d))?'
)
_PER_RATE = re.compile(r"min|/ ?\(?(1/|[^\W\d]+\^?-1)", re.IGNORECASE)
_LONGEST_UNIT = 60


@cache
def dimension_of(kind: Kind) -> PhysicalDimension:
    """A kind's dimension. A torque is work per angle, so that torque times shaft speed is a power."""
    dimension = measure(kind.si).dimension
    return dimension / ANGLE if kind is Kind.TORQUE else dimension


@lru_cache(maxsize=512)
def measure(unit: str, wanted: PhysicalDimension | None = None) -> Measure:
    """Read a unit such as ``kN m`` or ``kg*m^2``.

    ``1/min`` counts turns, also in a motor's slope such as ``N m/(1/min)``. ``t`` and ``lb`` are forces, the
    US ton is a mass, and ``H`` is a henry, if that gives the ``wanted`` dimension.
    """
    text = respelt(tidy(unit)).replace("**", "^").replace(" per ", "/").replace("kgm", "kg m")
    text = re.sub("^(strokes?|U|r|tr)/", "turn/", text)
    if len(text) > _LONGEST_UNIT:
        raise InputError(f"{quote(unit)} is not a unit.")
    if ton := re.search(r"\bton(s|f|_force)?\b", text, re.IGNORECASE):
        raise refusal(
            f"{quote(ton[0])} is ambiguous.",
            "For a force write tf (metric, 9.807 kN), US_ton_force (8.896 kN) or UK_ton_force (9.964 kN); "
            "for a mass write t (1000 kg).",
        )
    if joined := re.search(rf"\w+[{SIGNS}]\w*|[{SIGNS}]\w+", text):  # k€ would be kelvin times euro
        remedy = "Write the whole amount, with the currency's sign alone or its code, as in 50000 CAD."
        raise refusal(f"{quote(joined[0])} is not a currency.", remedy)
    found = _product(text, {})
    if wanted is not None and not found.dimension.fits(wanted):
        others = (_product(text, renamed) for renamed in (_AS_FORCE, _AS_MASS, _AS_INDUCTANCE))
        found = next((other for other in others if other.dimension.fits(wanted)), found)
    if found.dimension == TIME**-1:
        return Measure(found.size * 2 * _PI, ANGLE / TIME)
    if found.dimension == FORCE * LENGTH * TIME and _PER_RATE.search(text):
        return Measure(found.size / (2 * _PI), dimension_of(Kind.DAMPING))
    if found.dimension == VOLTAGE * TIME and _PER_RATE.search(text):
        return Measure(found.size / (2 * _PI), dimension_of(Kind.MOTOR_CONSTANT))
    return found


def respelt(unit: str) -> str:
    """A tidy unit with our symbols for other words, such as Grad or кН. In Cyrillic, capitals count."""
    if unit == "in.":
        return "in"
    return _WORD.sub(
        lambda word: _OTHER_WORDS.get(word[0].lower() if word[0].isascii() else word[0], word[0]), unit
    )


def is_usual_symbol(word: str) -> bool:
    """Whether a word is a mechanical unit. An A or a V is more often a name, as in "Force A"."""
    symbol = _ANY_CASE.get(respelt(word.rstrip("0123456789")).lower())
    return symbol is not None and not SYMBOLS[symbol].dimension.powers[_BASE_SYMBOLS.index("A")]


def _product(text: str, renamed: dict[str, str]) -> Measure:
    size, dimension, position, sign = Fraction(1), NUMBER, 0, 1
    while position < len(text):
        factor = _FACTOR.match(text, position)
        if factor is None or (factor["base"] == "1" and not text.startswith("1/", position)):
            raise InputError(f"{quote(text)} is not a unit.")
        if factor["join"] == "/":
            sign = -1  # and for the rest, as in "N/mm s"
        base, power = factor["base"], sign * int(factor["power"] or 1)
        if base != "1":
            part = _product(base[1:-1], renamed) if base[0] == "(" else _symbol(base, renamed)
            size, dimension = size * part.size**power, dimension * part.dimension**power
        position = factor.end()
    return Measure(size, dimension)


def _symbol(word: str, renamed: dict[str, str]) -> Measure:
    if currency := currency_of(word):
        return Measure(Fraction(1), PhysicalDimension(money=((currency, 1),)))
    symbol = word if word in SYMBOLS else _ANY_CASE.get(word.lower())
    if symbol is None:
        return _from_pint(word)
    if symbol[0] == "M" and word[0] == "m":
        raise refusal(f"{quote(word)} could mean milli or mega.", f"Write {symbol} for mega.")
    if word == "Mm":
        raise refusal('"Mm" could mean megametres.', "Write mm.")
    if word == "nm":
        raise refusal('"nm" could mean nanometres or newton metres.', "Write um, or N m.")
    return SYMBOLS[renamed.get(symbol, symbol)]


def _from_pint(word: str) -> Measure:
    import pint

    try:
        zero, one = (_registry().Quantity(number, word).to_base_units() for number in (0.0, 1.0))
        prefix, name, _ = _registry().parse_unit_name(word)[0]
    except (pint.PintError, ValueError, TypeError, IndexError):
        raise InputError(f"{quote(word)} is not a known unit.") from None
    powers = dict(one.unit_items())
    dimension = PhysicalDimension(
        tuple(powers.pop(b, 0) for b in ("kilogram", "meter", "second", "kelvin", "ampere", "radian"))
    )
    if powers or zero.magnitude != 0 or dimension == NUMBER:
        raise InputError(f"{quote(word)} is not a unit that a study can use.")
    if not is_likely(word, prefix, name):
        remedy = f"If you mean that, write {prefix}{name}. Otherwise use a usual symbol."
        raise refusal(f"{quote(word)} would be read as {prefix}{name}, which is unlikely.", remedy)
    return Measure(Fraction(f"{one.magnitude:.15g}"), dimension)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
