"""Read measurements such as ``peak_torque = 540 kN m +- 2 %``."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import isfinite
from typing import NamedTuple

from optisynth.errors import InputError, Mistake, Mistakes, refusal
from optisynth.kinds import Kind
from optisynth.notation.expressions import as_dimension, compile_expression
from optisynth.notation.physical_dimension import PhysicalDimension, dimension_of
from optisynth.notation.text import quote, tidy
from optisynth.notation.units import Units
from optisynth.study.definition import Candidate
from optisynth.study.file.reading import reread

ASSUMED = 0.01
"""The standard uncertainty of a measurement that states none, as a share of its value."""

_FORM = re.compile(r"([^=<>]+?) ?= ?([^=]+?)(?: ?(?:\+ ?/? ?-|±) ?(.+))?")
_BARE = re.compile(r"[-+]?[\d.,]+(?:[eE][-+]?\d+)?")


class MeasuredMetric(NamedTuple):
    """A ``value`` and its standard ``uncertainty`` in SI. ``metric`` is the study's name for ``text``."""

    text: str
    metric: str
    value: float
    uncertainty: float
    is_assumed: bool


def read_measurements(candidate: Candidate, written: Sequence[str]) -> tuple[Candidate, list[MeasuredMetric]]:
    """The study with a metric for each measurement, and the measurements.

    What is measured is read like a line of ``[metrics]``, so it may belong to a load case, or be a formula.
    """
    found, mistakes = [], Mistakes()
    for number, entry in enumerate(written):
        try:
            if (parts := _FORM.fullmatch(tidy(entry))) is None:
                raise refusal("is not a measurement.", 'Write it like "peak_torque = 540 kN m +- 2 %".')
            name = f"calibration_measurement_{number}"
            candidate = reread(candidate, {f"metrics.{name}": parts[1]}).candidate()
            expression = candidate.expressions[name]
            if not expression.names:
                raise refusal("names no metric.", "Put the metric on the left, and its value on the right.")
            name = expression.canonical if expression.canonical in candidate.metrics else name
            figures = _figures(parts[2], parts[3], candidate, name)
            found.append(MeasuredMetric(parts[1], name, *figures, parts[3] is None))
        except InputError as error:
            mistakes += [Mistake(it.problem, it.remedy, "--measured", quote(entry)) for it in error.details]
    mistakes.raise_any()
    return candidate, found


def _figures(value: str, spread: str | None, candidate: Candidate, name: str) -> tuple[float, float]:
    """The value and its uncertainty in SI. In "540 +- 10 kN m", the one unit is for both."""
    is_share = spread is None or spread.endswith("%")
    if spread is not None and is_share and value.endswith("%"):
        raise refusal("an uncertainty in % of a percentage is ambiguous.", "Write it like 0.85 +- 0.02.")
    if spread is not None and not is_share:
        if _BARE.fullmatch(value):
            value += _BARE.sub("", spread, count=1)
        elif _BARE.fullmatch(spread):
            spread += _BARE.sub("", value, count=1)
    figure = _quantity(value, candidate, name)
    if spread is None:
        uncertainty = ASSUMED * abs(figure)
    elif is_share:
        uncertainty = candidate.units.parse(spread, Kind.NUMBER) * abs(figure)
    else:
        uncertainty = _quantity(spread, candidate, name)
    if not uncertainty > 1e-9 * abs(figure):
        raise refusal("the uncertainty must be above zero.", "Write it after +-, with its unit.")
    return figure, uncertainty


def _quantity(text: str, candidate: Candidate, name: str) -> float:
    """A value of a metric. That of a formula may have a dimension which is of no kind."""
    dimension, kind, units = candidate.dimensions[name], candidate.kind(name), candidate.units
    if dimension_of(kind).fits(dimension):
        return units.parse(text, kind)
    value = as_dimension(compile_expression(text, _NoNames(units)), dimension, units).constant
    if value is None or not isfinite(value):
        raise InputError(f"{quote(text)} is not a finite quantity.")
    return value


@dataclass(frozen=True)
class _NoNames:
    units: Units

    def knows(self, name: str) -> bool:
        return False

    def resolve(self, name: str) -> tuple[str, PhysicalDimension]:
        raise InputError(f"{quote(name)} is neither a number nor a unit.")
