"""The offset slider-crank in closed form: the crank and offset that give a stroke and a time ratio.

At the dead centres the crank r and the rod l are in line, so the crank axis and the ram's two end
positions form a triangle with sides l + r, l − r and the stroke H. Its angle at the axis is the
*advance* θ, by which the working stroke exceeds half a turn. Lengths are in m and angles in rad; the
crank turns counter-clockwise, where a negative offset slows the working stroke.
"""

from math import acos, asin, cos, exp, hypot, inf, log, pi, sin, tan

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from optisynth.arrays import Floats

LARGEST_TIME_RATIO = 3.0
"""θ stays below 90°, which it nears as the crank grows as long as the rod."""


def advance(time_ratio: float) -> float:
    """θ for a time ratio K = (π + θ) / (π − θ)."""
    return pi * (time_ratio - 1) / (time_ratio + 1)


def time_ratio_of(advance: float) -> float:
    return (pi + advance) / (pi - advance)


def time_ratios_within(advance: float) -> tuple[float, float]:
    """The least and the greatest K for an advance of up to this size, either way."""
    return time_ratio_of(-advance), time_ratio_of(advance)


def stroke_of(crank: float, rod: float, advance: float) -> float:
    """H, by the law of cosines: (H/2)² = l² sin²(θ/2) + r² cos²(θ/2)."""
    return 2 * hypot(rod * sin(advance / 2), crank * cos(advance / 2))


def crank_and_offset(stroke: float, rod: Floats | float, advance: float) -> tuple[Floats, Floats]:
    """r from the law of cosines, and e from the triangle's area: H·|e| = (l² − r²) sin|θ|."""
    crank = np.sqrt((stroke / 2) ** 2 - (rod * sin(advance / 2)) ** 2) / cos(advance / 2)
    return crank, (crank**2 - rod**2) * sin(advance) / stroke


def rod_limits(stroke: float, advance: float) -> tuple[float, float]:
    """The rods between which the crank turns fully. At either end the rod lies square to the guide once."""
    return stroke / 2, stroke / (2 * tan(abs(advance) / 2)) if advance else inf


def largest_advance(crank: float, rod: float) -> float:
    """|θ| at the offset l − r, beyond which the crank cannot turn."""
    return acos((rod - crank) / (rod + crank))


def pressure_angle(stroke: float, rod: float, advance: float) -> float:
    """The largest angle between rod and guide: its sine is (r + |e|) / l."""
    crank, offset = crank_and_offset(stroke, rod, advance)
    return asin(min(1.0, float(crank + abs(offset)) / rod))


def gentlest_rod(stroke: float, advance: float, longest: float = inf) -> float:
    """The rod, up to ``longest``, with the least pressure angle. That angle has one minimum."""
    shortest, limit = rod_limits(stroke, advance)
    if not advance:
        return longest
    found = minimize_scalar(
        lambda logarithm: pressure_angle(stroke, exp(logarithm), advance),
        bounds=(log(shortest), log(limit)),
        options={"xatol": 1e-12},
    )
    return min(exp(found.x), longest)


def rods_within(stroke: float, advance: float, limit: float, longest: float = inf) -> tuple[float, float]:
    """The shortest and the longest rod whose pressure angle is within a limit that the gentlest meets."""
    if not advance:
        return stroke / (2 * sin(limit)), longest

    def excess(rod: float) -> float:
        return pressure_angle(stroke, rod, advance) - limit

    gentlest = gentlest_rod(stroke, advance, longest)
    low, high = (brentq(excess, end, gentlest, xtol=1e-15 * stroke) for end in rod_limits(stroke, advance))
    return low, min(high, longest)


def advance_within(stroke: float, limit: float, longest: float = inf) -> float | None:
    """The largest θ within a pressure angle, or None if the longest rod is too short even for θ = 0."""
    if stroke / (2 * longest) >= sin(limit):
        return None

    def excess(advance: float) -> float:
        return pressure_angle(stroke, gentlest_rod(stroke, advance, longest), advance) - limit

    least = 1e-12
    return brentq(excess, least, pi / 2 - 1e-9) if excess(least) < 0 else 0.0
