"""A target motion described by its phases: approach, work, dwell and return."""

from collections.abc import Sequence
from math import pi
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats

SAMPLE_STEP = pi / 90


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


def sample(legs: Sequence[Leg]) -> tuple[Floats, Floats, Floats]:
    """Angles over one turn, with the height and the weight at each.

    A steady leg is a straight line. Any other is the cubic that meets the speed of a steady neighbour, and
    else rests at that end. Its end slopes are held to three times its mean, so that it cannot overshoot.
    """
    angles = np.arange(round(2 * pi / SAMPLE_STEP)) * SAMPLE_STEP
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
