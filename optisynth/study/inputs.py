"""A number in a study: fixed, or a design variable, with or without a tolerance."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, get_args

from pydantic_core import CoreSchema, core_schema

from optisynth.arrays import Floats
from optisynth.errors import InputError, Mistakes, refusal, suggest
from optisynth.kinds import Kind
from optisynth.mechanics.linkage import Dimension
from optisynth.notation.physical_dimension import dimension_of
from optisynth.notation.text import match, quote, tidy
from optisynth.notation.units import Unit, Units

MOST_LEVELS = 10**9
MOST_CHOICES = 1000
_KEYS = ("value", "min", "max", "step", "choices", "tolerance")
_OTHER_FORMS = {
    r"\+/?-|\+\d.*/": 'For a tolerance write { value = "...", tolerance = "..." }, the same either way.',
    r"\d.*?(-|\.\.|to) ?-?\d|^\[.*,": 'For a variable write { min = "...", max = "..." }.',
    r"[*+(]| / |^[^\W\d]+[./]": "It takes a value, not a formula. To tie inputs, write a requirement.",
}


@dataclass(frozen=True)
class Input:
    """An input in SI. ``value`` is its baseline: as written if ``has_value``, or else mid-range.

    ``tolerance`` is the ± in SI, and ``relative_tolerance`` the ± as a share of the value.
    """

    kind: Kind
    value: float
    lower: float
    upper: float
    step: float | None = None
    choices: tuple[float, ...] = ()
    words: Mapping[str, float] = field(default_factory=dict)
    has_value: bool = True
    tolerance: float = 0.0
    relative_tolerance: float = 0.0
    limits: "Fixed | None" = field(default=None, compare=False, repr=False)

    @property
    def varies(self) -> bool:
        return self.upper > self.lower

    def deviation(self, values: Floats) -> Floats:
        """The tolerance, in SI, at each of these nominal values."""
        return self.tolerance + self.relative_tolerance * abs(values)

    def word(self, value: float) -> str:
        return next(word for word, number in self.words.items() if number == value)

    def show(self, value: float, unit: Unit, digits: int = 8) -> str:
        return self.word(value) if self.words else unit.of_readings.format(value, digits)

    def show_range(self, unit: Unit, digits: int = 8) -> str:
        """How it varies, in words; empty if it is fixed."""
        if not self.varies:
            return ""
        if self.choices:
            return " or ".join(self.show(choice, unit, digits) for choice in self.choices)
        steps = f" in steps of {unit.format(self.step, digits)}" if self.step else ""
        lower = unit.of_readings.number(self.lower, digits)
        return f"from {lower} to {self.show(self.upper, unit, digits)}{steps}"

    def show_tolerance(self, unit: Unit, digits: int = 8) -> str:
        if self.relative_tolerance:
            return f"± {100 * self.relative_tolerance:.{digits}g} %"
        return f"± {unit.format(self.tolerance, digits)}" if self.tolerance else ""


class Pair(NamedTuple):
    x: Input
    y: Input


def default(written: object) -> Any:
    """A field's default, written as in a study."""
    return written


@dataclass(frozen=True)
class Fixed:
    """Marks a field as a quantity that cannot vary. The limits are in SI."""

    kind: Kind
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    whole: bool = False
    words: Mapping[str, float] = field(default_factory=dict, hash=False)

    def __get_pydantic_core_schema__(self, annotation: object, _: object) -> CoreSchema:
        accepted = (annotation, *get_args(annotation))

        def validate(written: object, info: core_schema.ValidationInfo) -> object:
            if written is None and type(None) in accepted:
                return None
            return self.validate(written, info.context.units if info.context else Units(), Pair in accepted)

        return core_schema.with_info_plain_validator_function(validate)

    def validate(self, written: object, units: Units, is_pair: bool = False) -> object:
        if isinstance(written, dict):
            raise refusal("cannot be a variable or have a tolerance.", "Write one value.")
        value = self.number(written, units)
        return int(value) if self.whole else value

    def number(self, written: object, units: Units) -> float:
        """One value, within the limits."""
        if self.words:
            if (word := match(str(written), self.words)) is None:
                remedy = f"Write {' or '.join(map(quote, self.words))}."
                raise refusal(f"{quote(written)} is not allowed.", remedy)
            return self.words[word]
        value = units.parse(written, self.kind)
        if self.whole and not value.is_integer():
            raise InputError(f"{quote(written)} is not a whole number.")
        if complaint := self.complaint(value, units):
            advice = f"It must be {complaint}."
            is_share = self.kind is Kind.NUMBER and not self.whole and "%" not in str(written)
            if is_share and self.complaint(value / 100, units) is None:
                advice += f' For a percentage write "{value:g} %".'
            raise refusal(f"{quote(written)} is out of range.", advice)
        return value

    def complaint(self, value: float, units: Units) -> str | None:
        """The limit that a value breaks, such as "more than 0 mm"."""
        for limit, words, holds in (
            (self.above, "more than", float.__gt__),
            (self.at_least, "at least", float.__ge__),
            (self.below, "less than", float.__lt__),
            (self.at_most, "at most", float.__le__),
        ):
            if limit is not None and not holds(float(value), float(limit)):
                return f"{words} {units.format(limit, self.kind)}"
        return None


@dataclass(frozen=True)
class Quantity(Fixed):
    """Marks an `Input` or `Pair` field: a quantity that may be a variable and may have a tolerance."""

    def validate(self, written: object, units: Units, is_pair: bool = False) -> object:
        if not is_pair:
            return self.read(written, units)
        if isinstance(written, dict) and len(written) == 2 and match("x", written) and match("y", written):
            written = [written[match(axis, written)] for axis in Pair._fields]
        if not isinstance(written, list | tuple) or len(written) != 2:
            zero = f'"0 {units[self.kind].symbol}"'
            raise refusal(f"{quote(written)} is not a pair of x and y.", f"Write it like [{zero}, {zero}].")
        return Pair(*(self.read(part, units) for part in written))

    def read(self, written: object, units: Units) -> Input:
        """An input from a value, or from a table of value, min, max, step, choices and tolerance."""
        given = self._entries(written if isinstance(written, dict) else {"value": written}, units)
        value, step, choices = given.get("value"), given.get("step"), given.get("choices", ())
        if choices:
            lower, upper, middle = choices[0], choices[-1], choices[(len(choices) - 1) // 2]
            if value is not None:
                value = self._among(value, choices, units)
        elif "min" in given:
            lower, step = given["min"], step or (1.0 if self.whole else None)
            upper, middle = self._range(lower, given["max"], step, value, units)
        else:
            lower = upper = middle = given["value"]
        tolerance, relative_tolerance = given.get("tolerance", (0.0, 0.0))
        return Input(
            self.kind,
            middle if value is None else value,
            lower,
            upper,
            step,
            choices,
            self.words,
            has_value=value is not None or lower == upper,
            tolerance=tolerance,
            relative_tolerance=relative_tolerance,
            limits=self,
        )

    def _entries(self, table: dict[str, object], units: Units) -> dict[str, Any]:
        given: dict[str, Any] = {}
        mistakes = Mistakes()
        for written_key, written in table.items():
            key = match(written_key, _KEYS)
            if key is None:
                advice = suggest(written_key, _KEYS)
                mistakes.add("", f"{quote(written_key)} is not a key of a variable.", advice)
            elif key in given:
                mistakes.add("", f"{key} is given twice.", "Keep one.")
            else:
                with mistakes.at(preface=f"{key} " if len(table) > 1 or key != "value" else ""):
                    given[key] = self._entry(key, written, units)
        mistakes.raise_any()
        self._check_keys(set(given))
        in_percent = sum(str(written).strip().endswith("%") for written in table.values())
        if (share := given.get("tolerance", (0, 0))[1]) and in_percent > 1 and given.get("value") != 1:
            raise refusal(
                "a tolerance in % of a percentage is ambiguous.",
                f"For points write tolerance = {share:g}; for a share of the value, write the value "
                "without %.",
            )
        return given

    def _entry(self, key: str, written: object, units: Units) -> object:
        if key == "value":
            return self._value(written, units)
        if key == "choices":
            if not isinstance(written, list) or not 1 <= len(written) <= MOST_CHOICES:
                raise InputError(f"must be a list of 1 to {MOST_CHOICES} values, in square brackets.")
            return tuple(sorted({self.number(choice, units) for choice in written}))
        if self.words:
            remedy = f"Write {{ choices = [{', '.join(map(quote, self.words))}] }}."
            raise refusal("does not apply to a word.", remedy)
        if key == "step":
            return Fixed(self.kind, above=0, whole=self.whole).number(written, units)
        if key != "tolerance":
            return self.number(written, units)
        if self.whole:
            raise refusal("does not apply to a count.", "Leave it out.")
        if isinstance(written, str):
            written = written.strip().removeprefix("±").removeprefix("+-").removeprefix("+/-")
            if written.endswith("%"):
                return 0.0, Fixed(Kind.NUMBER, at_least=0, below=1).number(written, units)
        return Fixed(self.kind, at_least=0).number(written, units), 0.0

    def _value(self, written: object, units: Units) -> float:
        if not self.words and isinstance(written, str | list):
            try:
                units.parse(written, self.kind)
            except InputError:
                text = re.sub(r"[eE][-+]\d|[*.][^\W\d]", "", tidy(str(written)[:100]))  # as in 1e-3 N*m
                for form, advice in _OTHER_FORMS.items():
                    if re.search(form, text):
                        raise refusal(f"{quote(written)} is not {dimension_of(self.kind)}.", advice) from None
        return self.number(written, units)

    @staticmethod
    def _check_keys(keys: set[str]) -> None:
        if ranged := keys & {"min", "max", "step"}:
            if "choices" in keys:
                raise refusal("has both choices and a range.", "Keep one.")
            if lacking := [key for key in ("min", "max") if key not in ranged]:
                raise InputError(*(f"a range needs {key} too." for key in lacking))
        elif not keys & {"value", "choices"}:
            raise InputError("needs a value, or min and max, or choices.")

    def _among(self, value: float, choices: tuple[float, ...], units: Units) -> float:
        for choice in choices:
            if math.isclose(value, choice, rel_tol=1e-12):
                return choice
        raise refusal("the value is not one of the choices.", "Add it to them, or choose another.")

    def _range(
        self, lower: float, upper: float, step: float | None, value: float | None, units: Units
    ) -> tuple[float, float]:
        """The last value of a range, and the one in its middle."""
        show = units[self.kind].format
        if lower > upper:
            raise refusal(f"min {show(lower)} is above max {show(upper)}.", "Swap them.")
        if value is not None and not lower <= value <= upper:
            problem = f"the value {show(value)} is outside min {show(lower)} to max {show(upper)}."
            raise refusal(problem, "Change it, or widen the range.")
        if step is None or lower == upper:
            return upper, (lower + upper) / 2
        if not 1 - 1e-9 <= (upper - lower) / step <= MOST_LEVELS:
            raise InputError(
                f"a step of {show(step)} must fit between 1 and {MOST_LEVELS:,} times into the range "
                f"from {show(lower)} to {show(upper)}."
            )
        steps = math.floor((upper - lower) / step + 1e-9)
        return min(upper, float(f"{lower + steps * step:.15g}")), lower + steps // 2 * step


def quantity_of(dimension: Dimension) -> Quantity:
    return Quantity(dimension.kind, above=0 if dimension.positive else None, words=dimension.words)
