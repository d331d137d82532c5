"""The offset slider-crank with a stroke H whose ram ends a given ``drop`` D below the crank axis.

At the dead centres the crank r and the rod l are in line, so (l + r)² = D² + e² and
(l − r)² = (D − H)² + e². That leaves the offset e alone free. Lengths are in m and angles in rad.
"""

from math import asin, atan, copysign, hypot, sin, sqrt, tan

from scipy.optimize import brentq


def crank_and_rod(stroke: float, drop: float, offset: float) -> tuple[float, float]:
    stretched, folded = hypot(drop, offset), hypot(drop - stroke, offset)
    return (stretched - folded) / 2, (stretched + folded) / 2


def pressure_angle(stroke: float, drop: float, offset: float) -> float:
    """The largest angle between rod and guide: its sine is (r + |e|) / l. It grows with |e|, as l does."""
    crank, rod = crank_and_rod(stroke, drop, offset)
    return asin(min(1.0, (crank + abs(offset)) / rod))


def least_drop(stroke: float, limit: float) -> float:
    """D without an offset, at a pressure angle: r = H/2, and l = r / sin(limit)."""
    return stroke / 2 * (1 + 1 / sin(limit))


def widest_offset(stroke: float, drop: float, limit: float, longest: float) -> float:
    """The largest |e| within a pressure angle and a rod's length, which both hold at e = 0."""

    def excess(offset: float) -> float:
        rod = crank_and_rod(stroke, drop, offset)[1]
        return max(pressure_angle(stroke, drop, offset) - limit, rod / longest - 1)

    if excess(0.0) >= 0:
        return 0.0
    far = drop
    while excess(far) < 0:
        far *= 2
    return brentq(excess, 0.0, far, xtol=1e-15 * stroke)


def largest_advance(stroke: float, drop: float, widest: float) -> float:
    """The largest θ for offsets up to ``widest``. tan θ = H|e| / (D(D − H) + e²) peaks at e² = D(D − H)."""
    offset = min(widest, sqrt(drop * (drop - stroke)))
    return atan(stroke * offset / (drop * (drop - stroke) + offset**2))


def offsets_for(stroke: float, drop: float, advance: float) -> list[float]:
    """The roots of that equation for e. A negative offset slows the working stroke."""
    if not advance:
        return [0.0]
    half_sum, product = stroke / (2 * tan(abs(advance))), drop * (drop - stroke)
    if half_sum**2 < product:
        return []
    far = half_sum + sqrt(half_sum**2 - product)
    return [copysign(size, -advance) for size in (product / far, far)]
