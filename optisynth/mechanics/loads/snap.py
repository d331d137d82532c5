"""The ringing of the ram after a snap-through, and the pull that it puts on the drive.

The ram's mass m hangs on the press's stiffness k, with ω = √(k/m). The job's force falls evenly, and the
drive, compressed by u, gives k·u + 2ζ√(km)·u̇. Between pushing and pulling, the ram crosses the bearings'
clearance freely. Without damping, clearance or a force that remains, the pull is F·|sin(ωt/2)|/(ωt/2).

Below, time is in units of 1/ω, forces in units of the force before the snap, and travels in that over k.
"""

from math import pi, sqrt

from optisynth.arrays import Bools, Floats
from optisynth.mechanics.compiling.jit import kernel, routine

_STEP = 0.01
_SLOWEST_FALL = 400.0  # it leaves under 0.5 % of the force, and a slower one is taken as this


@kernel
def largest_pulls(
    curves: Floats,
    wanted: Bools,
    stiffness: Floats,
    falls: Floats,
    damping: Floats,
    clearance: Floats,
    found: Floats,
) -> None:
    """Each design's largest pull [N] and the height of its snap [m], as ``found`` [design, 2].

    ``curves`` are the working strokes of a `RamLoad`, in which a snap is a step down. ``falls`` is ω·t, and
    ``damping`` is ζ.
    """
    for d in range(len(curves)):
        heights, forces, fall, start = curves[d, 0], curves[d, 1], min(falls[d], _SLOWEST_FALL), 0
        while wanted[d] and start < len(heights):
            end, before = _step_end(heights, start), forces[start]
            if forces[end] < before * (1 - 1e-9):
                left = _force_left(heights, forces, stiffness[d], start, _pull(0.0, fall, damping[d], 0.0))
                pull = before * _pull(left / before, fall, damping[d], stiffness[d] * clearance[d] / before)
                if pull > found[d, 0]:
                    found[d, 0], found[d, 1] = pull, heights[start]
            start = end + 1


@routine
def _step_end(heights: Floats, point: int) -> int:
    while point + 1 < len(heights) and heights[point + 1] >= heights[point]:
        point += 1
    return point


@routine
def _force_left(heights: Floats, forces: Floats, stiffness: float, start: int, swing: float) -> float:
    """The least force [N] that the ram meets as it overshoots, by ``swing`` times the fall.

    It may carry on through the next punch of a staggered die, and then that one holds nothing back. Its
    energy goes into the part's force above the drive's, which is k times the rigid travel still to come.
    """
    point = _step_end(heights, start)
    left, spent = forces[point], 0.0
    while point + 1 < len(heights):
        near, far = (
            stiffness * (heights[start] - heights[point]),
            stiffness * (heights[start] - heights[point + 1]),
        )
        spent += (near + far) * (far - near - forces[point + 1] + forces[point])
        if spent >= (swing * (forces[start] - left)) ** 2:
            break
        point = _step_end(heights, point + 1)
        left = min(left, forces[point])
    return float(left)


@routine
def _pull(left: float, fall: float, damping: float, gap: float) -> float:
    """To the end of the first swing after the force has fallen to ``left``, by the midpoint rule."""
    position, speed, time, least = 1.0, 0.0, 0.0, 0.0
    while time < fall + 3 * pi:
        if time >= fall and -gap < position <= 0 and speed < 0:  # free flight may be long, and is known
            square = speed * speed - 2 * left * (position + gap)
            if square <= 0:
                break
            position, speed = -gap, -sqrt(square)
        step = min(_STEP, fall - time) if time < fall else _STEP
        force = left + (1 - left) * (1 - (time + step / 2) / fall) if time < fall else left
        middle = position + 0.5 * step * speed
        spring = middle if middle > 0 else min(middle + gap, 0.0)
        drag = damping * step if spring != 0 else 0.0
        speed = (speed * (1 - drag) + step * (force - spring)) / (1 + drag)
        position, time = middle + 0.5 * step * speed, time + step
        least = min(least, position + gap)
    return -least
