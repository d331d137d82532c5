"""Read quantities into SI, and show them in a study's display units."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Context
from fractions import Fraction
from functools import cache
from numbers import Real
from typing import TypeVar

from optisynth.arrays import Floats
from optisynth.errors import InputError, Mistakes, refusal, suggest
from optisynth.kinds import Kind
from optisynth.notation import us_units
from optisynth.notation.physical_dimension import Measure, PhysicalDimension, dimension_of, measure
from optisynth.notation.text import match, one_of, quote, tidy

LARGEST = 1e30
"""No quantity is larger in SI, so that the products in the mechanics stay finite."""

_Values = TypeVar("_Values", float, Floats)
_QUANTITY = re.compile(
    r"(?P<number>[-+]? ?(?:(?:\d+[ -])?\d+/\d+|[.,]?\d(?:[\d.,'_]| \d{3}(?!\d))*(?:[eE][-+]?\d+)?))"
    r" ?(?P<unit>.*)"
)
_FRACTION = re.compile(r"(?:(\d+)[ -])?(\d+)/(\d*[1-9]\d*)")
_DECIMAL = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?")
_GROUPED = re.compile(r"([1-9]\d{0,2}([,.' _])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
_LONGEST_NUMBER = 400
_PRICED_BY = {Kind.ENERGY: "kWh", Kind.TIME: "h", Kind.ANGLE: "turn"}
# By name, and not as a kind of their own, so that stored runs and [units] shaft_speed stay as they are.
_STROKE_RATE = re.compile(
    r"(?:\w+\()*(?:cases\.[^.]+\.)?(?:drive\.(?:speed|stroke_rate)|mean_speed|single_stroke_rate|crank_speed)\)*"
)


@dataclass(frozen=True)
class Unit:
    """A unit for people to read, and its size in SI."""

    symbol: str
    si: float

    @property
    def of_readings(self) -> "Unit":
        """The unit for a value by itself, as against a step, a tolerance or a column."""
        return self

    def for_name(self, name: str) -> "Unit":
        """The unit as people say it of an input, a metric or a curve: a stroke rate is in spm, not in rpm."""
        return Unit("spm", self.si) if self.symbol == "rpm" and _STROKE_RATE.fullmatch(name) else self

    def label(self, name: str) -> str:
        """A column's header, as in ``stroke [mm]``."""
        return f"{name} [{self.symbol}]" if self.symbol else name

    def show(self, values: _Values) -> _Values:
        """SI values in this unit."""
        return values / self.si

    def number(self, value: float, digits: int = 5) -> str:
        """An SI value in this unit, to about ``digits`` significant figures and without the symbol."""
        shown = self.show(value) + 0.0
        return f"{shown:.0f}" if 10**digits - 1 <= abs(shown) < 1e12 else f"{shown:.{digits}g}"

    def format(self, value: float, digits: int = 5) -> str:
        """An SI value with the symbol, as in ``124.68 mm``."""
        return f"{self.number(value, digits)} {self.symbol}".rstrip()

    def write(self, value: float) -> str | float:
        """The shortest entry for a study file that reads back as exactly this SI value."""
        if not self.symbol:
            return float(value)
        sizes = (measure(self.symbol, dimension_of(kind)).size for kind in Kind)  # "t" has two sizes
        size = next(size for size in sizes if math.isclose(size, self.si))
        exact = Fraction(value) / size
        for digits in range(1, 20):
            number = Context(prec=digits).divide(exact.numerator, exact.denominator)
            if float(Fraction(number) * size) == value:
                break
        return f"{number:f} {self.symbol}" if abs(number.adjusted()) < 12 else f"{number:e} {self.symbol}"


class _Fahrenheit(Unit):
    def show(self, values: _Values) -> _Values:
        return values / self.si - 459.67


class _KelvinReadInFahrenheit(Unit):
    """The zero of °F is not that of SI, so it would falsify a difference. Only readings are shown in it."""

    @property
    def of_readings(self) -> Unit:
        return _Fahrenheit("°F", 5 / 9)


@dataclass(frozen=True)
class Units:
    """A study's ``units``. Those that are ``chosen`` are for display and for bare numbers."""

    chosen: Mapping[Kind, Unit] = field(default_factory=dict)
    is_us: bool = False

    @classmethod
    def from_table(cls, table: Mapping[str, object]) -> "Units":
        """Read a unit for each kind that is named, and the ``system`` that gives the others."""
        kinds = {kind.name.lower(): kind for kind in Kind if kind is not Kind.NUMBER}
        mistakes, system = Mistakes(), cls()
        # An override of units.force turns the line units = "us" into a table with a value.
        system_key = match("system", table) or match("value", table)
        if system_key is not None:
            with mistakes.at("units"):
                system = cls(is_us=one_of(table[system_key], ("us", "metric"), "a system of units") == "us")
        chosen: dict[Kind, Unit] = {}
        for key, symbol in table.items():
            if key == system_key:
                continue
            if (name := match(key, kinds)) is None:
                mistakes.add(f"units.{key}", "unknown kind of quantity.", suggest(key, [*kinds, "system"]))
            elif kinds[name] in chosen:
                mistakes.add(f"units.{name}", "is given twice.", "Keep one.")
            else:
                with mistakes.at(f"units.{name}"):
                    chosen[kinds[name]] = parse_unit(system.spelt(str(symbol)), kinds[name])
        mistakes.raise_any()
        implied = {kind: system[kind] for kind in us_units.BARE if system.is_us}
        return cls(implied | chosen, system.is_us)

    def __getitem__(self, kind: Kind) -> Unit:
        return self.chosen.get(kind) or _usual_unit(kind, self.is_us)

    def spelt(self, unit: str) -> str:
        """A unit of this study, as it would be written in any study."""
        return us_units.with_us_tons(tidy(unit)) if self.is_us else unit

    def measure(self, unit: str, wanted: PhysicalDimension | None = None) -> Measure:
        """The size and the dimension of a unit, as this study means it."""
        found = measure(self.spelt(unit), wanted)
        if found.dimension.money and self.is_us and self.spelt(unit) != tidy(unit):
            remedy = "Write US_ton for a mass, or US_ton_force."
            raise refusal(f"{quote(unit)} may be a price by mass or by force.", remedy)
        return found

    def without_kind(self, dimension: PhysicalDimension) -> Unit:
        """The display unit of a dimension that is of no kind: SI, but a price as it is quoted."""
        currency = PhysicalDimension(money=dimension.money)
        per = currency / dimension
        if not dimension.money or per.kind in (None, Kind.NUMBER) or per != dimension_of(per.kind):
            return Unit(dimension.symbol, 1.0)
        unit = parse_unit(_PRICED_BY[per.kind], per.kind) if per.kind in _PRICED_BY else self[per.kind]
        symbol = f"({unit.symbol})" if "/" in unit.symbol else unit.symbol
        return Unit(f"{currency.symbol}/{symbol}", 1 / unit.si)

    def label(self, name: str, kind: Kind) -> str:
        return self[kind].label(name)

    def format(self, value: float, kind: Kind, digits: int = 5) -> str:
        return self[kind].format(value, digits)

    def parse(self, written: object, kind: Kind) -> float:
        """A quantity in SI, from text such as ``"60 mm"`` or from a bare number."""
        example = "0.5" if kind is Kind.NUMBER else f'"10 {self[kind].symbol}"'
        is_value = isinstance(written, str | Real) and not isinstance(written, bool)
        if not is_value or (found := _QUANTITY.fullmatch(tidy(str(written)))) is None:
            raise refusal(f"{quote(written)} is not {dimension_of(kind)}.", f"Write it like {example}.")
        number, symbol = exact_number(found["number"]), found["unit"]
        if not symbol and kind is not Kind.NUMBER:
            if kind not in self.chosen:
                remedy = f'''Write "{found["number"]} {self[kind].symbol}".'''
                raise refusal(f"{found['number']} needs a unit.", remedy)
            symbol = self.chosen[kind].symbol
        return to_float(number * _size(self.spelt(symbol), kind, self[kind].symbol), written)


@cache
def _usual_unit(kind: Kind, is_us: bool) -> Unit:
    if is_us and kind is Kind.TEMPERATURE:
        return _KelvinReadInFahrenheit(kind.display, kind.si_per_display)
    if is_us and kind in us_units.DISPLAY:
        return parse_unit(us_units.DISPLAY[kind], kind)
    return Unit(kind.display, kind.si_per_display)


def parse_unit(symbol: str, kind: Kind) -> Unit:
    """A unit of a kind, from its symbol."""
    return Unit(tidy(symbol), float(_size(symbol, kind, kind.display)))


def parse_number(text: str) -> float:
    """A number as people type it, with a decimal comma or grouped thousands where that is not ambiguous."""
    return to_float(exact_number(tidy(text)), text)


def to_float(number: Fraction, written: object) -> float:
    if abs(number) > LARGEST:
        raise refusal(f"{quote(written)} is too large.", f"The limit is {LARGEST:g} in SI units.")
    return float(number)


def _size(symbol: str, kind: Kind, example: str) -> Fraction:
    wanted = dimension_of(kind)
    advice = "Write it without a unit." if kind is Kind.NUMBER else f"Use a unit such as {example}."
    try:
        size, dimension = measure(symbol, wanted)
    except InputError as error:
        if kind is Kind.NUMBER:
            raise refusal(f"{quote(symbol)} cannot follow a plain number.", "Write it like 0.5.") from None
        raise refusal(error.details[0].problem, error.details[0].remedy or advice) from None
    if not dimension.fits(wanted):
        raise refusal(f"{quote(symbol)} measures {dimension}, but this is {wanted}.", advice)
    return size


def exact_number(text: str) -> Fraction:
    """The number in tidy text, before any rounding."""
    sign, digits = (-1 if text.startswith("-") else 1), re.sub("^[-+] ?", "", text)
    if len(digits) <= _LONGEST_NUMBER:
        if _DECIMAL.fullmatch(digits):
            return sign * Fraction(digits)
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
            whole, decimal = text.replace(",", ""), text.replace(",", ".").rstrip("0").rstrip(".")
            remedy = f"Write {whole} or {decimal}."
            raise refusal(f"{quote(text)} is ambiguous: the comma may mark thousands or decimals.", remedy)
        if grouped := _GROUPED.fullmatch(digits):
            return sign * Fraction(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
        if _DECIMAL.fullmatch(digits.replace(",", ".")):
            return sign * Fraction(digits.replace(",", "."))
        if parts := _FRACTION.fullmatch(digits):
            return sign * (int(parts[1] or 0) + Fraction(int(parts[2]), int(parts[3])))
    raise refusal(f"{quote(text)} is not a number.", "Write it like 1500.25.")
