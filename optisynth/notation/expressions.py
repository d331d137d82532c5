"""Check an expression's units, and turn it into a function of whole batches of designs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, Protocol

import numpy as np

from optisynth.arrays import Floats, Lookup
from optisynth.errors import InputError, refusal, suggest
from optisynth.kinds import Kind
from optisynth.notation.physical_dimension import ANGLE, NUMBER, PhysicalDimension, dimension_of
from optisynth.notation.syntax import Call, Literal, Name, Node, parse
from optisynth.notation.text import match, quote
from optisynth.notation.units import Units, to_float


@dataclass(frozen=True)
class Expression:
    """A checked expression. Called with a lookup of its ``names``, it gives its value in SI.

    ``canonical`` is its text apart from spelling and units.
    """

    function: Callable[[Lookup], Any]
    dimension: PhysicalDimension
    canonical: str
    names: tuple[str, ...] = ()
    literal: Literal | None = None

    def __call__(self, lookup: Lookup) -> Floats | float:
        value: Floats | float = self.function(lookup)
        return value

    @property
    def constant(self) -> float | None:
        """Its value, if it holds no names."""
        return None if self.names else float(self.function(_no_names))


class Scope(Protocol):
    """What the names in an expression mean."""

    @property
    def units(self) -> Units: ...

    def knows(self, name: str) -> bool: ...

    def resolve(self, name: str) -> tuple[str, PhysicalDimension]:
        """A name's own spelling and its dimension. ``f(x)`` counts as a name if f is no function."""


def compile_expression(text: str, scope: Scope) -> Expression:
    """Check an expression, with all its unknown names reported together."""
    return _compile(parse(text, scope.knows), scope)


def formula(written: object, kind: Kind, names: Mapping[str, Kind], units: Units | None = None) -> Expression:
    """An expression of named dimensions that must be of one kind, as in a linkage's data file."""
    if isinstance(written, bool) or not isinstance(written, str | int | float):
        raise refusal(f"{quote(written)} is not a formula.", 'Write it like "rod / 2 + 10 mm".')
    scope = _Dimensions(names, units or Units())
    return as_dimension(compile_expression(str(written), scope), dimension_of(kind), scope.units)


def as_dimension(expression: Expression, wanted: PhysicalDimension, units: Units) -> Expression:
    """The expression as a quantity of a dimension. A bare number takes its unit from the study's units."""
    literal, kind = expression.literal, wanted.kind
    if literal is not None and literal.unit:
        expression = _literal(literal, units, wanted)
    elif expression.dimension == NUMBER and wanted != NUMBER and (number := expression.constant) is not None:
        if number == 0:
            return _constant(0.0, wanted)
        if literal is None and wanted.powers[-1] > 0:  # "pi / 6" is not meant in the study's degrees
            remedy = "Write the unit in it, as in 2 * pi * 1 rad, 360 deg or 1 turn."
            raise refusal(f"a formula that comes to {number:g} stands for {wanted}, but has no unit.", remedy)
        if kind is None or kind not in units.chosen:
            symbol = units[kind].symbol if kind else wanted.symbol
            remedy = f"Write {number:g} {symbol}."
            raise refusal(f"{number:g} needs a unit, since it stands for {wanted}.", remedy)
        if literal is None:
            return _constant(number * units[kind].si, wanted)
        expression = _literal(replace(literal, unit=units[kind].symbol), units, wanted)
    if not expression.dimension.fits(wanted):
        advice = ""
        if expression.dimension.differs_only_in_angle(wanted):
            advice = (
                " They differ by an angle: multiply or divide by (1 turn) or by (1 rad), whichever you mean."
            )
        elif expression.dimension.money and wanted.money and expression.dimension.money != wanted.money:
            advice = " Currencies are never converted: keep to one, or multiply by a rate, as in 1.1 USD/EUR."
        raise InputError(f"the units do not agree: {expression.dimension} stands for {wanted}.{advice}")
    return expression


def alike(expressions: Sequence[Expression], units: Units) -> list[Expression]:
    """Expressions that are added or compared, in one dimension: that of the first which holds a name."""
    leader = max(expressions, key=lambda e: (bool(e.names), e.dimension != NUMBER))
    agreed = [as_dimension(expression, leader.dimension, units) for expression in expressions]
    return [replace(expression, dimension=leader.dimension) for expression in agreed]


@dataclass(frozen=True)
class _Dimensions:
    kinds: Mapping[str, Kind]
    units: Units

    def knows(self, name: str) -> bool:
        return match(name, self.kinds) is not None

    def resolve(self, name: str) -> tuple[str, PhysicalDimension]:
        if (known := match(name, self.kinds)) is None:
            raise refusal(f"{quote(name)} is not a known dimension.", suggest(name, self.kinds))
        return known, dimension_of(self.kinds[known])


def _no_names(name: str) -> Floats:
    raise KeyError(name)


def _constant(value: float, dimension: PhysicalDimension, literal: Literal | None = None) -> Expression:
    currency = PhysicalDimension(money=dimension.money).symbol
    return Expression(lambda _: value, dimension, f"{value + 0.0:.12g} {currency}".strip(), literal=literal)


def _literal(literal: Literal, units: Units, wanted: PhysicalDimension | None = None) -> Expression:
    size, dimension = units.measure(literal.unit, wanted)
    return _constant(to_float(literal.number * size, "a number"), dimension, literal)


def _named(written: str, scope: Scope) -> Expression:
    if written.lower() == "pi" and not scope.knows(written):
        return _constant(np.pi, NUMBER)
    name, dimension = scope.resolve(written)
    return Expression(lambda lookup: lookup(name), dimension, name, (name,))


_SAME_UNITS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "neg": np.negative,
    "abs": np.abs,
    "min": lambda *values: reduce(np.minimum, values),
    "max": lambda *values: reduce(np.maximum, values),
    "hypot": np.hypot,
}
_FIXED_UNITS: dict[str, tuple[Callable[..., Any], PhysicalDimension, PhysicalDimension]] = {
    "sin": (np.sin, ANGLE, NUMBER),
    "cos": (np.cos, ANGLE, NUMBER),
    "tan": (np.tan, ANGLE, NUMBER),
    "asin": (np.arcsin, NUMBER, ANGLE),
    "acos": (np.arccos, NUMBER, ANGLE),
    "atan": (np.arctan, NUMBER, ANGLE),
    "exp": (np.exp, NUMBER, NUMBER),
    "log": (np.log, NUMBER, NUMBER),
}
FUNCTIONS = ("abs", "min", "max", "sqrt", "hypot", "atan2", *_FIXED_UNITS)
_OPERATORS = ("+", "-", "*", "/", "^")


def _compile(node: Node, scope: Scope) -> Expression:
    if isinstance(node, Literal):
        return _literal(node, scope.units)
    if isinstance(node, Name):
        return _named(node.name, scope)
    if node.function not in (*FUNCTIONS, *_OPERATORS, "neg"):
        return _named(_as_name(node), scope)
    arguments, errors = [], []
    for argument in node.arguments:
        try:
            arguments.append(_compile(argument, scope))
        except InputError as error:
            errors.append(error)
    if errors:
        raise InputError(*dict.fromkeys(mistake for error in errors for mistake in error.details))
    return _apply(node.function, *_operation(node.function, arguments, scope.units))


def _as_name(node: Node) -> str:
    """A call such as ``worst(stroke)`` as a name, which the scope may know."""
    if isinstance(node, Name):
        return node.name
    if isinstance(node, Call) and node.function.isidentifier():
        if all(
            isinstance(a, Name) or (isinstance(a, Call) and a.function.isidentifier()) for a in node.arguments
        ):
            return f"{node.function}({', '.join(_as_name(argument) for argument in node.arguments)})"
        return f"{node.function}(...)"
    return "..."


def _operation(
    name: str, arguments: list[Expression], units: Units
) -> tuple[Callable[..., Any], list[Expression], PhysicalDimension]:
    """An operation's array function, its arguments with their units settled, and its dimension."""
    count = 2 if name in (*_OPERATORS, "hypot", "atan2") else 1
    if name in ("min", "max"):
        if len(arguments) < 2:
            raise InputError(f"{name} takes two or more values, as in {name}(height, width).")
    elif len(arguments) != count:
        raise InputError(f"{name} takes {'one value' if count == 1 else 'two values'}.")
    first, last = arguments[0], arguments[-1]
    if name in _SAME_UNITS:
        agreed = alike(arguments, units)
        return _SAME_UNITS[name], agreed, agreed[0].dimension
    if name in _FIXED_UNITS:
        function, takes, gives = _FIXED_UNITS[name]
        if takes == ANGLE and first.dimension == NUMBER and first.literal is None and not first.names:
            raise InputError(f"{name} takes an angle with its unit, as in {name}(30 deg).")
        return function, [as_dimension(first, takes, units)], gives
    if name == "atan2":
        return np.arctan2, alike(arguments, units), ANGLE
    if name == "sqrt":
        return np.sqrt, arguments, first.dimension**0.5
    if name == "*":
        return np.multiply, arguments, first.dimension * last.dimension
    if name == "/":
        return np.divide, arguments, first.dimension / last.dimension
    if last.dimension != NUMBER or (last.names and first.dimension != NUMBER):
        raise InputError("an exponent must be a plain number, as in stroke^2.")
    return np.power, arguments, first.dimension ** (last.constant or 0)


def _apply(
    name: str, function: Callable[..., Any], arguments: list[Expression], dimension: PhysicalDimension
) -> Expression:
    texts = [argument.canonical for argument in arguments]
    canonical = f"({f' {name} '.join(texts)})" if name in _OPERATORS else f"{name}({', '.join(texts)})"
    names = tuple(dict.fromkeys(used for argument in arguments for used in argument.names))
    parts = [argument.function for argument in arguments]
    if names:
        return Expression(
            lambda lookup: function(*(part(lookup) for part in parts)), dimension, canonical, names
        )
    with np.errstate(all="ignore"):
        value = float(function(*(part(_no_names) for part in parts)))
    if not np.isfinite(value):
        raise InputError(f"{canonical} has no finite value.")
    return _constant(value, dimension)
