"""Quantities as a program or a flag gives them: a number in SI, or text with its unit."""

from math import pi
from numbers import Real

from optisynth.kinds import Kind
from optisynth.notation.units import Units
from optisynth.study.inputs import Fixed

CURVE_STEP = Fixed(Kind.ANGLE, at_least=pi / 18_000, at_most=pi / 2)


def in_si(given: object, limits: Fixed) -> float:
    """One value within its limits. Text needs its unit, whatever a study's ``[units]`` say."""
    is_si = isinstance(given, Real) and not isinstance(given, bool)
    return limits.number(f"{given} {limits.kind.si}".strip() if is_si else given, Units())
