"""Each design's best motion: the shortest cycle, or the least heat in a given one.

The fastest motion is the answer unless it is too hot, leaves a feeder too little time, or a rate is given.
A pendulum can then pause at its ends, which makes its problem convex. A turning crank cannot wait without
stopping, so it has three candidates: to keep moving, to pause at TDC, or to pause at BDC. The last is the
coolest when there is much time, since the job may then use up all the speed that a whole turn has gathered.
"""

from math import inf, sqrt

from optisynth.arrays import Bools, Floats, Ints
from optisynth.mechanics.compiling.jit import kernel, routine
from optisynth.mechanics.layout import Record, Records
from optisynth.mechanics.servo import tables
from optisynth.mechanics.servo.fastest import least_torque, sweep_fastest
from optisynth.mechanics.servo.interior import CONSTANT, FAILED, GLOBAL, LOCAL, MotionSpace, descend
from optisynth.mechanics.servo.problem import pose_problem
from optisynth.mechanics.servo.tables import AHEAD, CAP, LOAD, NO_CAP, RAM_AHEAD, RAM_BEHIND, STOP, WIDTH
from optisynth.mechanics.servo.terms import HEAT, SPEED, TIME, TORQUE, measure

_CALM = 1e-5  # the weight of heat beside time, which chooses among motions that are equally fast
_AMPLE = 1.001
_INSIDE = 1 - 1e-6  # so that the method's last error leaves a limit kept
_KEEPS_MOVING, _WAITS_AT_TDC, _WAITS_AT_BDC = range(3)
_AT_BDC = 2  # a turn has no second opening, so that one's pause serves


@kernel
def best_motions(
    paths: Floats, counts: Ints, wanted: Bools, limits: Records, friction: Floats, gearing: Floats,
    space: MotionSpace, motions: Floats, findings: Records,
) -> None:  # fmt: skip
    """Fill each ``wanted`` design's motion and finding. One that fails gets the nearest possible motion.

    ``friction`` [design, cell] is the work [J] lost in the joints, and ``gearing`` the factor by which the
    gear's loss changes the links' torque. Without rows, there is neither.
    """
    for d in range(len(paths)):
        if not wanted[d]:
            continue
        path, cells, own, finding = paths[d], counts[d], limits[d], findings[d]
        pose_problem(path, cells, own, friction[d : d + 1], gearing[d : d + 1], space.problem)
        stall = sweep_fastest(space.problem, cells, own, own.torque, space.energies[0])
        if stall >= 0:
            finding.outcome, finding.place = tables.STALLS, path[tables.TRAVEL, stall]
            finding.torque = _AMPLE * least_torque(space.problem, cells, own, space.energies[0])
            space.pauses[0, 1] = space.pauses[0, 2] = 0.0
            if sweep_fastest(space.problem, cells, own, finding.torque, space.energies[0]) >= 0:
                continue
        else:
            finding.outcome = _choose(space, path, cells, own, finding)
        _write(space, path, cells, own, motions[d])


@routine
def _choose(space: MotionSpace, path: Floats, cells: int, limits: Record, finding: Record) -> int:
    """From the fastest motion in the first row of energies, put the best one there. Gives the outcome."""
    period, outcome, bottom = limits.parts * limits.period, tables.FOUND, 0
    for i in range(cells):
        bottom = i if path[STOP, i] == tables.BOTTOM else bottom
    if period > 0:
        if _best(space, cells, bottom, limits, period, inf):
            finding.rms = _rms(space, cells, limits, 0)
            outcome = tables.TOO_HOT if finding.rms * _INSIDE > limits.rms else tables.FOUND
        else:
            outcome = tables.TOO_SLOW
        if outcome == tables.FOUND:
            return outcome
        sweep_fastest(space.problem, cells, limits, limits.torque, space.energies[0])
    if not _best(space, cells, bottom, limits, 0.0, limits.rms):
        sweep_fastest(space.problem, cells, limits, limits.torque, space.energies[0])
        space.pauses[0, 1] = space.pauses[0, 2] = 0.0
        if outcome != tables.TOO_HOT:
            finding.rms = _rms(space, cells, limits, 0)
        return tables.NEVER_COOL if finding.rms > limits.rms and limits.parts == 1 else tables.NOT_FOUND
    finding.period = _cycle(space, cells, limits, 0) / limits.parts
    if outcome == tables.TOO_SLOW and finding.period * _INSIDE <= limits.period:
        # So near the shortest cycle that there is nothing to choose from.
        return tables.FOUND if finding.period > (1 - 1e-4) * limits.period else tables.NOT_FOUND
    for i in range(cells):
        if space.energies[0, i] > 0.9 * NO_CAP:
            return tables.UNBOUNDED
    return outcome


@routine
def _best(space: MotionSpace, cells: int, bottom: int, limits: Record, period: float, rms: float) -> bool:
    """The best of a turning crank's candidates, or a pendulum's only one. ``bottom`` is the node at BDC."""
    cap, moving, kept = space.problem[CAP], FAILED, inf
    for candidate in range(3 if limits.parts == 1 else 1):
        row = min(candidate, 1)
        if candidate == _KEEPS_MOVING:
            result = moving = _improve(space, cells, limits, period, rms, row, False)
        elif moving == GLOBAL or (moving == LOCAL and candidate == _WAITS_AT_BDC):
            break
        else:
            node = bottom if candidate == _WAITS_AT_BDC else 0
            free, cap[node] = cap[node], 0.0
            cap[cells], result = cap[0], FAILED
            if sweep_fastest(space.problem, cells, limits, limits.torque, space.energies[row]) < 0:
                result = _improve(space, cells, limits, period, rms, row, node > 0)
            cap[node] = free
            cap[cells] = cap[0]
        if result != FAILED:
            cost = _rms(space, cells, limits, row) if period > 0 else _cycle(space, cells, limits, row)
            if cost < kept:
                kept = cost
                for i in range(cells + 1):
                    space.energies[0, i] = space.energies[row, i]
                space.pauses[0, 1], space.pauses[0, 2] = space.pauses[row, 1], space.pauses[row, 2]
    return kept < inf


@routine
def _improve(
    space: MotionSpace, cells: int, limits: Record, period: float, rms: float, row: int, pauses_at_bdc: bool
) -> int:
    """From the fastest motion in a row of energies to the best one with the same stops."""
    problem, totals, energy, pauses = space.problem, space.totals, space.energies[row], space.pauses[row]
    openings, pauses_at_top = limits.parts, problem[CAP, 0] == 0
    measure(problem, cells, energy, space.terms, totals)
    wanting = 0.0
    for opening in range(1, 3):
        short = max(limits.feed_time - totals[opening], 0.0) if opening <= openings else 0.0
        pauses[opening], wanting = short * pauses_at_top, wanting + short
    shortest = totals[0] + totals[1] + totals[2] + wanting + limits.parts * limits.hold
    if period > 0 and period * _INSIDE < shortest:
        return FAILED
    heat = totals[HEAT] / shortest
    if period == 0 and heat <= rms * rms and (pauses_at_top or wanting == 0):
        return GLOBAL

    share = 0.9 * max((shortest / period) ** 2 if period > 0 else min(rms / sqrt(heat), 1.0), 0.2)
    _slow_down(problem, cells, period, rms, pauses_at_top or pauses_at_bdc, share, energy)
    measure(problem, cells, energy, space.terms, totals)
    moving = totals[0] + totals[1] + totals[2]
    spare = period - moving if period > 0 else 0.5 * (totals[HEAT] / rms**2 - moving)
    if pauses_at_top:
        for opening in range(1, openings + 1):
            pauses[opening] = max(limits.feed_time - totals[opening], spare / openings, 0.0) + 0.05 * moving
    if pauses_at_bdc:
        pauses[_AT_BDC] = max(spare, 0.0) + 0.05 * moving
    scale = period if period > 0 else moving + wanting + limits.parts * limits.hold + pauses[1] + pauses[2]
    rules = _set_sums(space.sums, limits, period, rms, scale, totals[HEAT])
    return descend(space, cells, limits, rules, int(period > 0), energy, pauses)


@routine
def _slow_down(
    problem: Floats, cells: int, period: float, rms: float, may_pause: bool, share: float, energy: Floats
) -> None:
    """A start for the search: a share of the fastest motion's energy, and no more than the task suggests."""
    span = inertia = work = 0.0
    for i in range(cells):
        span, inertia = span + problem[WIDTH, i], inertia + problem[AHEAD, i] * problem[WIDTH, i] ** 2
        work += abs(problem[LOAD, i]) * problem[WIDTH, i]
    inertia /= span
    most = (rms * span + work) / inertia
    if period > 0:
        most = max((span / period) ** 2, 0.5 * work / inertia * may_pause)
    for i in range(cells + 1):
        energy[i] = min(share * energy[i], most)
        if problem[CAP, i] > 0:
            energy[i] = max(energy[i], 1e-6 * min(most, problem[CAP, i]))


@routine
def _set_sums(sums: Floats, limits: Record, period: float, rms: float, time: float, heat: float) -> int:
    """The goal and the rules, scaled by a ``time`` and a ``heat`` to be near 1. Gives the number of rules."""
    for row in range(len(sums)):
        for column in range(CONSTANT + 1):
            sums[row, column] = 0.0
    held, rules = limits.parts * limits.hold, int(period > 0 or rms < inf)
    sums[0, HEAT] = (1.0 if period > 0 else _CALM) / max(heat, 1e-12)
    for window in range(3):
        sums[0, window] = 0.0 if period > 0 else 1 / time
        sums[1, window] = (1.0 if period > 0 else -1.0) * rules / time
    if period > 0:
        sums[1, CONSTANT] = (held - period) / time
    elif rms < inf:
        sums[1, HEAT], sums[1, CONSTANT] = 1 / (time * _INSIDE * rms**2), -held / time
    if limits.feed_time > 0:
        for opening in range(1, limits.parts + 1):
            rules += 1
            sums[rules, opening], sums[rules, CONSTANT] = -1 / time, limits.feed_time / (_INSIDE * time)
    return rules


@routine
def _cycle(space: MotionSpace, cells: int, limits: Record, row: int) -> float:
    totals, pauses = space.totals, space.pauses[row]
    measure(space.problem, cells, space.energies[row], space.terms, totals)
    return float(totals[0] + totals[1] + totals[2] + pauses[1] + pauses[2] + limits.parts * limits.hold)


@routine
def _rms(space: MotionSpace, cells: int, limits: Record, row: int) -> float:
    cycle = _cycle(space, cells, limits, row)
    return sqrt(space.totals[HEAT] / cycle)


@routine
def _write(space: MotionSpace, path: Floats, cells: int, limits: Record, motion: Floats) -> None:
    problem, terms, energy = space.problem, space.terms, space.energies[0]
    measure(problem, cells, energy, terms, space.totals)
    at_bdc = limits.hold + (space.pauses[0, _AT_BDC] if limits.parts == 1 else 0.0)
    for i in range(cells):
        stop = int(path[STOP, i])
        motion[tables.WAIT, i] = at_bdc if stop == tables.BOTTOM else space.pauses[0, stop]
        motion[tables.SPEED, i], motion[tables.DURATION, i] = terms[SPEED, i], terms[TIME, i]
        motion[tables.TORQUE, i] = terms[TORQUE, i]
        motion[tables.RAM_ACCELERATION, i] = (
            problem[RAM_AHEAD, i] * energy[i + 1] - problem[RAM_BEHIND, i] * energy[i]
        )
    for i in range(cells, motion.shape[1]):
        motion[tables.SPEED, i] = terms[SPEED, cells]
