"""Follow one assembly of a group around the turn, a block of lanes at a time."""

from math import pi

from optisynth.arrays import Floats
from optisynth.mechanics import layout
from optisynth.mechanics.compiling.jit import lanes, routine
from optisynth.mechanics.kinematics.assembly import change
from optisynth.mechanics.kinematics.givens import RIGHT
from optisynth.mechanics.kinematics.loops import TOLERANCE, advance, converge, differentiate
from optisynth.mechanics.layout import ALPHA, COS, DETERMINANT, OMEGA, SIN, SINGULAR, SOUND, Records, Shape

_BLOCK = 32
_ITERATIONS = 8


@routine
def follow(
    joints: Records, places: Records, ties: Records, shape: Shape, size: float, state: Floats, system: Floats,
    steps: int,
) -> tuple[int, int]:  # fmt: skip
    """Solve a turn of equal steps, from the assembly in lane 0. Gives the outcome and the lane at fault.

    Each block starts from a Taylor series at the last good lane, and is kept as far as it is converged,
    continuous, and of one sign in the Jacobian's determinant, whose square becomes the group's margin.
    """
    gauge, count, pitch = state[layout.GAUGE], state.shape[2], 2 * pi / steps
    lo = 0
    while lo < count:
        hi, last = min(lo + _BLOCK, count), max(lo - 1, 0)
        for k in range(len(joints)):
            own, step = state[joints[k].slot], system[k, RIGHT]
            cos, sin = own[COS, last], own[SIN, last]
            # The rates at lane 0 are not known yet, so the first block starts from a standstill.
            rate, bend = (own[OMEGA, last], own[ALPHA, last]) if lo else (0.0, 0.0)
            for i in lanes(lo, hi):
                ahead = (float(i) - last) * pitch
                own[COS, i], own[SIN, i], step[i] = cos, sin, ahead * (rate + 0.5 * ahead * bend)
            advance(own, joints[k].sliding, step, size, lo, hi)
        converge(joints, places, ties, shape, size, state, system, _ITERATIONS, lo, hi)
        differentiate(joints, places, ties, shape, state, system, lo, hi)

        outcome, lane = SOUND, lo
        while lane < hi and outcome == SOUND:
            determinant = 1.0
            for k in range(len(joints)):
                determinant *= system[k, k, lane]
            gauge[DETERMINANT, lane], gauge[layout.MARGIN, lane] = determinant, determinant * determinant
            if not gauge[layout.ERROR, lane] < TOLERANCE:
                outcome = layout.APART
            elif lane and not _continuous(joints, state, size, pitch, lane):
                outcome = layout.JUMP
            elif not determinant * gauge[DETERMINANT, 0] > 0:
                outcome = SINGULAR
            else:
                lane += 1
        if lane == lo:
            return outcome, lane
        lo = lane

    for joint in joints:
        if change(state[joint.slot], joint.sliding, size, 0, steps) > 1e-7:
            return layout.OPEN, steps
    return SOUND, 0


@routine
def _continuous(joints: Records, state: Floats, size: float, pitch: float, lane: int) -> bool:
    """By the mean value theorem, no joint moves further in a step than its rates at the two ends allow."""
    for joint in joints:
        own = state[joint.slot]
        rate = max(abs(own[OMEGA, lane - 1]), abs(own[OMEGA, lane]))
        bend = max(abs(own[ALPHA, lane - 1]), abs(own[ALPHA, lane]))
        reach = pitch * (1.5 * rate + pitch * bend) / (size if joint.sliding else 1.0)
        if not change(own, joint.sliding, size, lane - 1, lane) <= reach + 1e-6:
            return False
    return True
