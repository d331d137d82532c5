"""A target motion described by its phases: approach, work, dwell and return."""

from collections.abc import Sequence
from math import isclose, pi
from typing import Annotated, NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.errors import InputError, blaming, refusal
from optisynth.kinds import Kind
from optisynth.study.context import Context
from optisynth.study.inputs import Fixed
from optisynth.study.schema import Schema, Word

SAMPLE_STEP = pi / 90


class Phase(Schema):
    """One phase as it is written. It lasts for an ``angle`` or a ``time``, or as its mean ``speed`` takes."""

    kind: Annotated[str, Word("approach", "work", "dwell", "return")]
    to: Annotated[float | None, Fixed(Kind.LENGTH, at_least=0)] = None
    angle: Annotated[float | None, Fixed(Kind.ANGLE, above=0)] = None
    time: Annotated[float | None, Fixed(Kind.TIME, above=0)] = None
    speed: Annotated[float | None, Fixed(Kind.SPEED, above=0)] = None
    weight: Annotated[float, Fixed(Kind.NUMBER, at_least=0)] = 1.0


class Leg(NamedTuple):
    """One phase: its heights at start and end [m], its crank angle [rad], and whether its speed is even."""

    start: float
    end: float
    angle: float
    steady: bool
    weight: float

    @property
    def slope(self) -> float:
        return (self.end - self.start) / self.angle


def legs_of(phases: Sequence[Phase], stroke: float, context: Context) -> list[Leg]:
    """The phases from TDC round to TDC. Those that state no duration share what is left of the turn."""
    show, legs, height = context.units.format, [], stroke
    for number, phase in enumerate(phases):
        with blaming(f"target.phases.{number}"):
            end = _end_of(phase, height, stroke, context)
            angle = _angle_of(phase, abs(end - height), context)
        legs.append(Leg(height, end, angle, phase.kind in ("work", "dwell"), phase.weight))
        height = end
    if not legs or min(leg.end for leg in legs) > 0:
        raise refusal('heights are above BDC, so one phase must come down to = "0 mm".', key="target.phases")
    if height != stroke:
        raise refusal("must end at the top of the stroke.", 'Add { kind = "return" }.', "target.phases")
    taken, open_ended = sum(leg.angle for leg in legs), sum(not leg.angle for leg in legs)
    if taken > 2 * pi - open_ended * SAMPLE_STEP if open_ended else not isclose(taken, 2 * pi, rel_tol=1e-6):
        advice = "Shorten one, or slow the crank." if open_ended else "Leave one's duration out."
        raise refusal(f"they take {show(taken, Kind.ANGLE)} of one turn.", advice, "target.phases")
    return [leg._replace(angle=leg.angle or (2 * pi - taken) / open_ended) for leg in legs]


def _end_of(phase: Phase, start: float, stroke: float, context: Context) -> float:
    here, top = (context.units.format(height, Kind.LENGTH) for height in (start, stroke))
    if phase.kind == "dwell":
        if phase.speed is not None or phase.to not in (None, start):
            raise refusal(f"a dwell stays at {here}.", "Give it only an angle or a time.")
        return start
    end = phase.to if phase.to is not None else stroke if phase.kind == "return" else 0.0
    if phase.kind == "return" and not start < end <= stroke:
        raise InputError(f'a return rises. It starts at {here}, so "to" must be above that, up to {top}.')
    if phase.kind != "return" and end >= start:
        raise refusal(f"{phase.kind} descends, but starts at {here}.", 'Mend "to" here or in the one before.')
    return end


def _angle_of(phase: Phase, distance: float, context: Context) -> float:
    """The phase's crank angle [rad], or 0 if it states no duration."""
    if len(given := [key for key in ("angle", "time", "speed") if getattr(phase, key)]) > 1:
        raise refusal(f"has {' and '.join(given)}.", "Keep one: the other follows from it.")
    if phase.angle or not given:
        return phase.angle or 0.0
    speed = context.inputs.get("drive.speed")
    if speed is None or speed.varies:
        raise refusal(f"a {given[0]} needs one fixed crank speed.", 'Add [drive] with speed = "30 spm".')
    return speed.value * (distance / phase.speed if phase.speed else phase.time or 0.0)


def sample(legs: Sequence[Leg]) -> tuple[Floats, Floats, Floats]:
    """Angles over one turn, with the height and the weight at each.

    A steady leg is a straight line. Any other is the cubic that meets the speed of a steady neighbour, and
    else rests at that end. Its end slopes are held to three times its mean, so that it cannot overshoot.
    """
    angles = np.arange(round(2 * pi / SAMPLE_STEP), dtype=np.float64) * SAMPLE_STEP
    heights, weights = np.empty_like(angles), np.empty_like(angles)
    begins = 0.0
    for index, leg in enumerate(legs):
        inside = angles >= begins - 1e-9
        u = (angles[inside] - begins) / leg.angle
        first, last = (_end_slope(leg, legs[other % len(legs)]) for other in (index - 1, index + 1))
        covered = u * u * (3 - 2 * u) + u * (1 - u) * (first * (1 - u) - last * u)
        heights[inside], weights[inside] = leg.start + (leg.end - leg.start) * covered, leg.weight
        begins += leg.angle
    return angles, heights, weights


def _end_slope(leg: Leg, neighbour: Leg) -> float:
    """The slope where a leg meets its neighbour, as a multiple of its mean slope."""
    if leg.steady or not leg.slope:
        return 1.0
    return min(max(neighbour.slope / leg.slope, 0.0), 3.0) if neighbour.steady else 0.0
