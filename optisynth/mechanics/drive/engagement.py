"""A quick, compiled estimate of a single stroke: does the crank get round?

It steps from node to node by the balance of energy, with the clutch's torque constant in each step. It is
good to a few per cent of the load; `histories.single_stroke` is exact, and a thousand times slower.
"""

from math import inf, pi, sqrt

from optisynth.arrays import Bools, Floats
from optisynth.mechanics.compiling.jit import kernel, routine

SLOPE, TIME_CONSTANT, BREAKDOWN_SLIP, NO_LOAD_SPEED, FLYWHEEL, CLUTCH, IDLE_SPEED, DRAG = range(8)
_LONGEST_TIME = 10 * 2 * pi  # in radians of the idling flywheel; a crank that takes longer has stalled


@kernel
def find_stalls(
    wanted: Bools, travel: Floats, inertia: Floats, work: Floats, drives: Floats, stalls: Floats
) -> None:
    """The travel at which each crank stops, from rest at the first node; infinite if it gets round.

    ``inertia`` and the resisting ``work`` are [design, node]. ``drives`` has the columns named above, all at
    the crank and in SI; the flywheel's inertia includes the rotor's, and a constant drag resists it.
    """
    for d in range(len(travel)):
        stalls[d] = _stall(travel[d], inertia[d], work[d], drives[d]) if wanted[d] else inf


@routine
def _stall(travel: Floats, inertia: Floats, work: Floats, drive: Floats) -> float:
    energy = crank = time = 0.0
    flywheel, driving = drive[IDLE_SPEED], drive[DRAG]
    for i in range(1, len(travel)):
        step = travel[i] - travel[i - 1]
        if step <= 0:
            continue
        own = inertia[i] + 1e-6 * drive[FLYWHEEL]  # at a dead centre, a ram alone has no inertia at all
        left = energy - (work[i] - work[i - 1])
        # The clutch gives its full torque, unless less brings the crank to the flywheel's speed.
        low, high = max(-drive[CLUTCH], -left / step), drive[CLUTCH]
        if low >= high or time * drive[IDLE_SPEED] > _LONGEST_TIME:
            return float(travel[i])
        for _ in range(30):
            torque = 0.5 * (low + high)
            speed = sqrt(2 * (left + torque * step) / own)
            duration = 2 * step / (crank + speed)
            slowed, given = _flywheel_after(drive, flywheel, driving, torque + drive[DRAG], duration)
            low, high = (low, torque) if speed > slowed else (torque, high)
        if slowed < 1e-3 * drive[IDLE_SPEED]:
            return float(travel[i])
        energy, crank, flywheel, driving, time = left + torque * step, speed, slowed, given, time + duration
    return inf


@routine
def _flywheel_after(
    drive: Floats, speed: float, driving: float, load: float, duration: float
) -> tuple[float, float]:
    """The flywheel's speed and the motor's torque, by an implicit step, so that a stiff motor is stable."""
    slope = drive[SLOPE] / (1 + ((drive[NO_LOAD_SPEED] - speed) / drive[BREAKDOWN_SLIP]) ** 2)
    follows, gain = duration / (duration + drive[TIME_CONSTANT]), duration / drive[FLYWHEEL]
    held = (1 - follows) * driving + follows * slope * drive[NO_LOAD_SPEED]
    after = (speed + gain * (held - load)) / (1 + gain * follows * slope)
    return after, held - follows * slope * after
