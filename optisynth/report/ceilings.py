"""Metrics that count only up to a ceiling. A value that has reached it is a bound, and is shown as one."""

import re
from math import isclose

from optisynth.mechanics.parts.tables import FAR
from optisynth.mechanics.strength.failure import UNLOADED
from optisynth.notation.units import Unit
from optisynth.study.goals import Requirement
from optisynth.study.one_design.analysis import Verdict

_CEILINGS = {"min_clearance": FAR, "min_eye_room": FAR}
_CEILINGS |= dict.fromkeys(("min_safety", "safety", "buckling_safety"), UNLOADED)
_STEM = re.compile(r"(?:\w+\()*(?:cases\.\w+\.)?(\w+)(?:\.\w+)?\)*")


def ceiling_of(name: str) -> float | None:
    """In SI, of a metric by itself, in a load case or within a statistic."""
    found = _STEM.fullmatch(name)
    return _CEILINGS.get(found[1]) if found else None


def at_least(name: str, value: float) -> str:
    """The sign that goes before a value [SI] at its ceiling; before any other, nothing."""
    ceiling = ceiling_of(name)
    return "≥ " if ceiling is not None and isclose(value, ceiling) else ""


def number_of(name: str, value: float, unit: Unit, digits: int = 5) -> str:
    """`Unit.number` for a metric."""
    return at_least(name, value) + unit.number(value, digits)


def detail_of(requirement: Requirement, verdict: Verdict) -> str:
    """A verdict's detail. Beyond a ceiling, the margin is not known."""
    sign = at_least(requirement.left.canonical, verdict.left)
    return sign + verdict.unit.format(verdict.left) if sign else verdict.detail
