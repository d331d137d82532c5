"""The ram's motion between grid points: dead centres, crossings of a height, and the mean-square dwell.

A *curve* is an array [(position, rate, second rate), lane] on a uniform grid of ``steps`` intervals a turn.
In each interval it is the quintic that matches all three at both ends, which is exact to the sixth
order: about 1e-15 of the stroke for steps of a degree.
"""

from math import floor, inf, pi, sqrt

from optisynth.arrays import Bools, Floats
from optisynth.mechanics.compiling.jit import kernel, routine
from optisynth.mechanics.layout import Record

Quintic = tuple[float, float, float, float, float, float]

_EQUAL = 1e-9  # dead centres that differ by this share of the stroke are equally low
_AS_GOOD = 1e-4  # and by this share, as good as equal for the work
_PARTS = 8  # of an interval that may hold several turning points


@routine
def quintic(curve: Floats, interval: int, pitch: float) -> Quintic:
    """Hermite's polynomial in the share u of an interval, lowest power first."""
    rise = curve[0, interval + 1] - curve[0, interval]
    v0, v1 = pitch * curve[1, interval], pitch * curve[1, interval + 1]
    a0, a1 = 0.5 * pitch * pitch * curve[2, interval], 0.5 * pitch * pitch * curve[2, interval + 1]
    return (
        curve[0, interval],
        v0,
        a0,
        10 * rise - 6 * v0 - 4 * v1 - 3 * a0 + a1,
        -15 * rise + 8 * v0 + 7 * v1 + 3 * a0 - 2 * a1,
        6 * rise - 3 * v0 - 3 * v1 - a0 + a1,
    )


@routine
def value(c: Quintic, u: float) -> float:
    return c[0] + u * (c[1] + u * (c[2] + u * (c[3] + u * (c[4] + u * c[5]))))


@routine
def derivative(c: Quintic) -> Quintic:
    return c[1], 2 * c[2], 3 * c[3], 4 * c[4], 5 * c[5], 0.0


@routine
def root(c: Quintic, level: float, below: float, above: float) -> float:
    """Where a polynomial takes a level, between a point below it and one above, by bracketed Newton."""
    slope, u = derivative(c), 0.5 * (below + above)
    for _ in range(60):
        excess = value(c, u) - level
        below, above = (below, u) if excess > 0 else (u, above)
        step = excess / value(slope, u)
        if abs(step) < 1e-12 or abs(above - below) < 1e-12:
            break
        u = u - step if (u - step - below) * (u - step - above) < 0 else 0.5 * (below + above)
    return u


@routine
def height_at(curve: Floats, steps: int, travel: float) -> float:
    place = travel * steps / (2 * pi)
    interval = floor(place)
    return value(quintic(curve, interval % steps, 2 * pi / steps), place - interval)


@routine
def turning_points(curve: Floats, steps: int, points: Floats) -> int:
    """Fill ``points`` [(travel, position), k] with the tops and bottoms in their order, and count them."""
    pitch, found = 2 * pi / steps, 0
    # One vectorised pass sets a bit for each of up to 60 blocks of intervals that deserves a closer look.
    shift, suspects = 0, 0
    while steps >> shift >= 60:
        shift += 1
    for i in range(steps):
        suspects |= _may_turn(curve, i, pitch) << (i >> shift)
    for block in range(60):
        if suspects >> block & 1:
            for i in range(block << shift, min((block + 1) << shift, steps)):
                if _may_turn(curve, i, pitch):
                    found = _turns_within(curve, steps, i, points, found)
    return found


@routine
def describe_stroke(points: Floats, found: int, band: float, summary: Record) -> None:
    """From the turning points: the dead centres, the working stroke's angle, and the ram's reversal.

    TDC is in [0, 2π), and BDC follows it. The working stroke ends at the first bottom within ``band`` of the
    lowest, or with no band, as low as a press can tell. So no tie is decided by nanometres.
    """
    lowest, highest = inf, -inf
    for k in range(found):
        lowest, highest = min(lowest, points[1, k]), max(highest, points[1, k])
    if not highest > lowest:
        return
    stroke, top = highest - lowest, 0
    while points[1, top] < highest - _EQUAL * stroke:
        top += 1
    top, bottom = _descent(points, found, top, highest - _EQUAL * stroke, lowest + _EQUAL * stroke)
    summary.bottom, summary.stroke, summary.tdc = lowest, stroke, points[0, top] % (2 * pi)
    summary.bdc = summary.tdc + (points[0, bottom] - summary.tdc) % (2 * pi)
    summary.working = summary.bdc - summary.tdc
    if found > 2:
        low = lowest + max(band if band > 0 else _AS_GOOD * stroke, _EQUAL * stroke)
        first, last = _descent(points, found, top, highest - _AS_GOOD * stroke, low)
        summary.working = (points[0, last] - points[0, first]) % (2 * pi)
        back = max(_setback(points, found, top, bottom, 1.0), _setback(points, found, bottom, top, -1.0))
        summary.reversal = back if back > _EQUAL * stroke else 0.0


@routine
def _descent(points: Floats, found: int, top: int, high: float, low: float) -> tuple[int, int]:
    """From a top on: the first bottom as low as ``low``, and the last top as high as ``high`` before it."""
    bottom = (top + 1) % found
    while points[1, bottom] > low:
        bottom = (bottom + 1) % found
        top = bottom if points[1, bottom] >= high else top
    return top, bottom


@routine
def _setback(points: Floats, found: int, start: int, end: int, sense: float) -> float:
    """The most that the ram rises (``sense`` 1) or falls (−1) again between two turning points."""
    most, farthest = 0.0, inf
    while start != end:
        farthest = min(farthest, sense * points[1, start])
        most = max(most, sense * points[1, start] - farthest)
        start = (start + 1) % found
    return most


@kernel
def crossings(
    curves: Floats, steps: int, wanted: Bools, level: Floats, points: Floats, found: Floats
) -> None:
    """Every travel at which the ram passes a height [m], as ``found`` [design, (down, up), k].

    Between two turning points it can do so only once, so no dip is too shallow to be seen.
    """
    for d in range(len(curves)):
        count, downs, ups = turning_points(curves[d], steps, points) if wanted[d] else 0, 0, 0
        for k in range(count):
            after = (k + 1) % count
            starts_above = points[1, k] > level[d]
            if starts_above == (points[1, after] > level[d]) or max(downs, ups) == found.shape[2]:
                continue
            early, late = points[0, k], points[0, k] + (points[0, after] - points[0, k]) % (2 * pi)
            for _ in range(44):
                middle = 0.5 * (early + late)
                not_yet = (height_at(curves[d], steps, middle) > level[d]) == starts_above
                early, late = (middle, late) if not_yet else (early, middle)
            if starts_above:
                found[d, 0, downs], downs = late, downs + 1
            else:
                found[d, 1, ups], ups = late, ups + 1


@routine
def _may_turn(curve: Floats, interval: int, pitch: float) -> int:
    """Whether the rate changes sign in an interval, or is small enough to do so twice."""
    start, end = curve[1, interval], curve[1, interval + 1]
    reach = pitch * (abs(curve[2, interval]) + abs(curve[2, interval + 1]))
    return int((abs(start) <= reach) | (start * end <= 0))


@routine
def _turns_within(curve: Floats, steps: int, interval: int, points: Floats, found: int) -> int:
    """Add an interval's turning points to the ``found`` ones in ``points`` [(travel, position), k]."""
    pitch = 2 * pi / steps
    start, end = curve[1, interval], curve[1, interval + 1 if interval + 1 < steps else 0]
    bend, next_bend = curve[2, interval], curve[2, interval + 1]
    monotonic = bend * next_bend > 0 and abs(end - start) > 0.45 * pitch * abs(bend + next_bend)
    c, parts = quintic(curve, interval, pitch), 1 if monotonic else _PARTS
    slope = derivative(c)
    for part in range(parts):
        left, right = part / parts, (part + 1) / parts
        after = end if part + 1 == parts else value(slope, right)
        if (start > 0) != (after > 0) and found < points.shape[1]:
            u = root(slope, 0.0, left, right) if after > 0 else root(slope, 0.0, right, left)
            points[0, found], points[1, found] = (interval + u) * pitch, value(c, u)
            found += 1
        start = after
    return found


@routine
def crossing(curve: Floats, steps: int, start: float, way: int, level: float, sense: float) -> float:
    """The next travel on (1) or back (−1) from ``start`` where it rises (1) or falls (−1) past a level.

    A hump that passes the level between two grid points counts. With no crossing, it is a whole turn away.
    """
    pitch = 2 * pi / steps
    interval = floor(start / pitch)
    near, far, i = start / pitch - interval, 0.5 + 0.5 * way, interval % steps
    for _ in range(steps + 1):
        turns = (curve[1, i] > 0) != (curve[1, i + 1] > 0)
        if turns or sense * (curve[0, i + (way > 0)] - level) > 0:
            c, end = quintic(curve, i, pitch), far
            if turns:
                falling = 1.0 * (curve[1, i] > 0)
                turning = root(derivative(c), 0.0, falling, 1 - falling)
                if way * (turning - near) > 0 and sense * (value(c, turning) - level) > 0:
                    end = turning
            if sense * (value(c, end) - level) > 0:
                u = root(c, level, near, end) if sense > 0 else root(c, level, end, near)
                return (interval + u) * pitch
        interval, near, i = interval + way, 1 - far, i + way
        i = 0 if i == steps else steps - 1 if i < 0 else i
    return start + way * 2 * pi


@kernel
def band_edges(curves: Floats, steps: int, sound: Bools, bdc: Floats, band: Floats, edges: Floats) -> None:
    """The travels [design, 2] around BDC between which the height stays within a band [m]."""
    for d in range(len(curves)):
        if sound[d]:
            edges[d, 0] = crossing(curves[d], steps, bdc[d], -1, band[d], 1.0)
            edges[d, 1] = crossing(curves[d], steps, bdc[d], 1, band[d], 1.0)


@kernel
def descend(
    curves: Floats, steps: int, sound: Bools, tdc: Floats, bdc: Floats, heights: Floats, travels: Floats
) -> None:
    """The travels [design, k] at which the working stroke first reaches heights [m]."""
    for d in range(len(curves)):
        if not sound[d]:
            continue
        start, above = tdc[d], height_at(curves[d], steps, tdc[d])
        top = above
        for k in range(heights.shape[1]):
            height = heights[d, k]
            if height > above:
                start, above = tdc[d], top
            if height <= 0:
                start, above = bdc[d], 0.0
            elif height < above:
                start, above = min(crossing(curves[d], steps, start, 1, height, -1.0), bdc[d]), height
            travels[d, k] = start


@kernel
def least_rms(curves: Floats, steps: int, sound: Bools, window: Floats, rms: Floats) -> None:
    """The root mean square height [m] over the best placed window of travel [rad].

    The mean square is least where the window's ends are equally high and the far one is gaining.
    """
    pitch = 2 * pi / steps
    for d in range(len(curves)):
        if not sound[d]:
            continue
        curve, width, least = curves[d], window[d], inf
        first = before = height_at(curve, steps, width) - curve[0, 0]
        for i in range(1, steps + 1):
            after = height_at(curve, steps, i * pitch + width) - curve[0, i] if i < steps else first
            if before <= 0 < after or i == steps:  # the last serves a window of a whole turn
                early, late = (i - 1) * pitch, i * pitch
                for _ in range(24):
                    middle = 0.5 * (early + late)
                    gaining = height_at(curve, steps, middle + width) > height_at(curve, steps, middle)
                    early, late = (early, middle) if gaining else (middle, late)
                least = min(least, _mean_square(curve, steps, early, width))
            before = after
        rms[d] = sqrt(least)


@routine
def _mean_square(curve: Floats, steps: int, start: float, width: float) -> float:
    """By Gauss's three-point rule, on panels no wider than a grid interval."""
    panels = 8 + int(width * steps / (2 * pi))
    total, offset = 0.0, 0.5 * sqrt(0.6)
    for panel in range(panels):
        for node in range(-1, 2):
            height = height_at(curve, steps, start + width * (panel + 0.5 + node * offset) / panels)
            total += height * height * (5 if node else 8)
    return total / (18 * panels)
