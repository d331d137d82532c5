"""The loads of a batch of designs over a turn, one design at a time so that its tables stay in the cache."""

from math import floor, isnan

from optisynth.arrays import Bools, Floats
from optisynth.mechanics.compiling.jit import kernel, lanes, routine
from optisynth.mechanics.kinematics.solver import solve_at
from optisynth.mechanics.layout import AY, VY, Program, Records, Shape, Y
from optisynth.mechanics.loads import tables
from optisynth.mechanics.loads.applied import apply_loads
from optisynth.mechanics.loads.duty import Duty, record_duty
from optisynth.mechanics.loads.friction import find_grip, find_rates, settle
from optisynth.mechanics.loads.kinks import mend_kinks
from optisynth.mechanics.loads.nodes import TURN, cut_at_curve, cut_at_reversals, fill_pieces, is_resolved
from optisynth.mechanics.loads.tables import RATE, TRAVEL, VECTOR, WEIGHT, LoadSolution, Machine, Scratch
from optisynth.mechanics.loads.totals import find_peaks, sum_up


@kernel
def solve_loads(
    program: Program, shapes: Shape, sound: Bools, parallel: Bools, sides: Floats, tracks: Floats | None,
    machine: Machine, steps: int, scratch: Scratch, solution: LoadSolution, duty: Duty | None,
) -> None:  # fmt: skip
    """Solve each sound design on nodes of its own, as fine as a grid of ``steps`` asks.

    With 0 steps, the solution's tables hold the nodes and the ram's force already, and nothing is summed.
    Nor is it with a ``duty``, which gets what each part must bear.
    """
    for d in range(len(shapes)):
        if not sound[d]:
            continue
        operation, joints, verdict = machine.operations[d], machine.joints[d], solution.verdicts[d]
        rows = solution.rows[min(d, len(solution.rows) - 1)]
        joint_rows = solution.joint_rows[min(d, len(solution.joint_rows) - 1)]
        travel, used, count = rows[TRAVEL], rows.shape[1], rows.shape[1]
        shape, side = shapes[d], sides[d]
        if steps > 0:  # a survey at equal steps shows where the nodes must go
            count, pitch = _whole_vectors(scratch.survey.shape[1]), TURN / (scratch.survey.shape[1] - 1)
            for i in range(count):
                travel[i] = operation.tdc + i * pitch
            pose(program, shape, parallel[d], side, tracks, d, travel, count, joints, scratch, joint_rows)
            used = _place_nodes(machine, d, steps, scratch, rows, joint_rows)
            count = _whole_vectors(used)
        if used == 0:
            verdict.outcome = tables.TOO_COARSE
            continue
        pose(program, shape, parallel[d], side, tracks, d, travel, count, joints, scratch, joint_rows)

        rubs = False
        for j in range(len(joints)):
            find_grip(
                operation, joints[j], machine.friction[d, j], machine.speeds, rows, joint_rows[j], count
            )
            for coefficient in machine.friction[d, j]:
                rubs |= coefficient > 0
        apply_loads(operation, machine.bodies[d], scratch.state, rows, scratch.applied, count)
        verdict.used = used
        verdict.growth = settle(program, shape, operation, joints, rubs, scratch, rows, joint_rows, count)
        if verdict.growth > 0:
            verdict.outcome = tables.LOCKED
            for i in range(count - 1, -1, -1):
                verdict.fault_travel = travel[i] if isnan(rows[tables.TORQUE, i]) else verdict.fault_travel
            continue
        if duty is not None:
            speeds = scratch.change
            for i in range(count):
                speeds[i] = operation.speed
            record_duty(duty, d, speeds, machine.bodies[d], joints, scratch, rows, joint_rows, count)
        elif steps > 0:
            totals, joint_totals = solution.totals[d], solution.joint_totals[d]
            find_peaks(rows, joint_rows, used, totals, joint_totals)
            if rubs:
                for j in range(len(joints)):
                    mend_kinks(joints[j], rows, joint_rows[j], used)
            depth = machine.working[d, 0, 0]
            verdict.contact = sum_up(rows, joint_rows, used, depth, operation.bdc, totals, joint_totals)
            if len(solution.rows) == len(shapes):
                pad(rows[WEIGHT + 1 :], used)
            if len(solution.joint_rows) == len(shapes):
                for j in range(len(joints)):
                    pad(joint_rows[j], used)


@routine
def pose(
    program: Program, shape: Shape, parallel: bool, sides: Floats, tracks: Floats | None, d: int,
    travel: Floats, count: int, joints: Records, scratch: Scratch, joint_rows: Floats,
) -> None:  # fmt: skip
    """The state, and each joint's rate, at the first ``count`` travels."""
    circle = scratch.circle[: 2 * count].reshape(2, count)
    _go_round(travel, circle)
    solve_at(program, shape, parallel, sides, tracks, d, travel, circle, scratch.state, scratch.system)
    for j in range(len(joints)):
        find_rates(joints[j], scratch.state, joint_rows[j, RATE], count)


@routine
def _whole_vectors(count: int) -> int:
    return (count + VECTOR - 1) // VECTOR * VECTOR


@routine
def _go_round(travel: Floats, circle: Floats) -> None:
    """Cosines and sines to 1e-15, from the series for a quarter of each angle. Unlike libm, it vectorises."""
    for i in range(circle.shape[1]):
        x = 0.25 * (travel[i] - TURN * floor(travel[i] / TURN + 0.5))
        cos = sin = 1.0
        for n in range(16, 0, -2):
            cos, sin = 1 - cos * x * x * (1 / (n * (n - 1))), 1 - sin * x * x * (1 / (n * (n + 1)))
        cos, sin = 1 - 2 * (x * sin) ** 2, 2 * x * sin * cos
        circle[0, i], circle[1, i] = (cos - sin) * (cos + sin), 2 * sin * cos


@routine
def _place_nodes(
    machine: Machine, d: int, steps: int, scratch: Scratch, rows: Floats, joint_rows: Floats
) -> int:
    """Nodes from the state at equal steps of the turn. Return their number, or 0 on too coarse a grid."""
    operation, survey, cuts = machine.operations[d], scratch.survey, scratch.cuts
    ram, bdc = scratch.state[machine.bodies[d, operation.ram].anchor], operation.bdc - operation.tdc
    for i in range(survey.shape[1]):
        survey[0, i], survey[1, i], survey[2, i] = ram[Y, i] - operation.bottom, ram[VY, i], ram[AY, i]
    cuts[0], cuts[1], cuts[2], count = 0.0, bdc, TURN, 3
    for own in joint_rows:
        if not is_resolved(own[RATE], survey.shape[1] - 1):
            return 0
        count = cut_at_reversals(cuts, count, own[RATE], survey.shape[1] - 1)
    piece = 0
    while piece + 1 < count <= len(cuts):
        curve, before = machine.working[d] if cuts[piece] < bdc else machine.returning[d], count
        count = cut_at_curve(cuts, count, survey, cuts[piece], cuts[piece + 1], curve)
        piece += 1 + count - before
    if count > len(cuts):
        return 0
    used = fill_pieces(rows, cuts[:count], survey, operation, machine.working[d], machine.returning[d], steps)
    for i in range(used):
        rows[TRAVEL, i] += operation.tdc
    for row in range(len(rows)):
        for i in range(used, _whole_vectors(used)):
            rows[row, i] = 0.0 if row == WEIGHT else rows[row, used - 1]
    return used


@routine
def pad(rows: Floats, used: int) -> None:
    """Repeat the last node to the end of a table."""
    for row in range(len(rows)):
        last = rows[row, used - 1]
        for i in lanes(used, rows.shape[1]):
            rows[row, i] = last
