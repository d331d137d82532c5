"""The loads of a linkage whose crank speeds up, slows down and turns back.

They are solved as in `loads.cycle`, at given *instants*. A point's acceleration is p″·ω² + p′·ε, and friction
acts against the way in which each joint then moves, at the speed that it then has.
"""

from math import isnan, sqrt

from optisynth.arrays import Bools, Floats, Ints
from optisynth.mechanics.compiling.jit import kernel, routine
from optisynth.mechanics.layout import ALPHA, AX, AY, COS, OMEGA, SIN, VX, VY, Program, Record, Shape, X, Y
from optisynth.mechanics.loads import tables
from optisynth.mechanics.loads.applied import apply_loads
from optisynth.mechanics.loads.cycle import pad, pose
from optisynth.mechanics.loads.duty import Duty, record_duty
from optisynth.mechanics.loads.friction import settle
from optisynth.mechanics.loads.kinks import mend_kinks
from optisynth.mechanics.loads.nodes import AT_REST, law_at
from optisynth.mechanics.loads.statics import CRANK_LINK, FX, FY, MOMENT
from optisynth.mechanics.loads.tables import (
    GRIP,
    INWARD,
    LOSS,
    RATE,
    SHAKING_X,
    SHAKING_Y,
    TORQUE,
    WEIGHT,
    LoadSolution,
    Machine,
    Scratch,
)  # fmt: skip
from optisynth.mechanics.loads.totals import find_peaks

# The rows of a table of instants. Speed and acceleration are along the way that the crank then turns.
TRAVEL, SENSE, SPEED, ACCELERATION = range(4)
WORKING, LEVEL = 4, 5  # which stroke's force curve acts, and a height on its straight piece that does
SHARE, FORMING = 6, 7  # only in panels: the weight in an integral, and 1 in the forming phase
INSTANT_ROWS = 8


@kernel
def solve_instants(
    program: Program, shapes: Shape, sound: Bools, parallel: Bools, sides: Floats, tracks: Floats | None,
    machine: Machine, instants: Floats, counts: Ints, rates: Floats, scratch: Scratch, solution: LoadSolution,
    losses: Floats, duty: Duty | None,
) -> None:  # fmt: skip
    """Solve each sound design of a ``machine`` at rest, at its first ``counts`` instants.

    ``losses`` [design, instant] gets the torque that friction takes. Given stroke ``rates`` [rad/s], the
    instants come in threes, as Simpson panels, and are summed up. A joint's RATE and DUTY are then scaled so
    that, times the stroke rate, they are by the second, as a steady crank's are. A ``duty`` gets what each
    part bears.
    """
    for d in range(len(shapes)):
        if not sound[d]:
            continue
        operation, joints, verdict = machine.operations[d], machine.joints[d], solution.verdicts[d]
        shape, side, own = shapes[d], sides[d], instants[d]
        rows = solution.rows[min(d, len(solution.rows) - 1)]
        joint_rows = solution.joint_rows[min(d, len(solution.joint_rows) - 1)]
        count, in_panels, rubs = counts[d], len(rates) > 0, False
        _lay_out(machine, d, own, in_panels, rows, count)
        pose(program, shape, parallel[d], side, tracks, d, own[TRAVEL], count, joints, scratch, joint_rows)
        for j in range(len(joints)):
            _grip(joints[j], machine.friction[d, j], machine.speeds, own, rows, joint_rows[j], count)
            for coefficient in machine.friction[d, j]:
                rubs |= coefficient > 0
        apply_loads(operation, machine.bodies[d], scratch.state, rows, scratch.applied, count)
        for link, body in enumerate(machine.bodies[d]):
            if body.mass > 0 or body.inertia > 0:
                _add_inertia(body, link, scratch, own, rows, count)
        verdict.used = count
        verdict.growth = settle(program, shape, operation, joints, rubs, scratch, rows, joint_rows, count)
        if verdict.growth > 0:
            verdict.outcome = tables.LOCKED
            for i in range(count - 1, -1, -1):
                verdict.fault_travel = own[TRAVEL, i] if isnan(rows[TORQUE, i]) else verdict.fault_travel
            continue
        if duty is not None:
            record_duty(duty, d, own[SPEED], machine.bodies[d], joints, scratch, rows, joint_rows, count)
        _face_the_motion(own, rows, joint_rows, count)
        if in_panels:
            _sum_up(machine, d, own, rates[d], rubs, rows, joint_rows, count, solution)
        for i in range(count):
            losses[d, i] = 0.0
        for joint_row in joint_rows:
            for i in range(count):
                losses[d, i] += joint_row[LOSS, i]
        if len(solution.rows) == len(shapes):
            pad(rows[WEIGHT + 1 :], count)
        if len(solution.joint_rows) == len(shapes):
            for joint_row in joint_rows:
                pad(joint_row, count)


@routine
def _lay_out(machine: Machine, d: int, instants: Floats, in_panels: bool, rows: Floats, count: int) -> None:
    for i in range(count):
        curve = machine.working[d] if instants[WORKING, i] else machine.returning[d]
        rows[tables.RAM_FORCE, i], rows[tables.FORCE_SLOPE, i] = law_at(curve, 1, instants[LEVEL, i])
        rows[tables.RAM_MOMENT, i], rows[tables.MOMENT_SLOPE, i] = law_at(curve, 2, instants[LEVEL, i])
        rows[tables.TRAVEL, i] = instants[TRAVEL, i]
        if in_panels:
            rows[WEIGHT, i] = instants[SHARE, i]
            rows[INWARD, i], rows[tables.MIDDLE, i] = 1 - i % 3, i % 3 == 1


@routine
def _grip(
    joint: Record, friction: Floats, speeds: Floats, instants: Floats, rows: Floats, own: Floats, count: int
) -> None:
    """μ·(d/2) of a pin or μ of a guide, signed as the joint moves. One at rest moves as inside its panel."""
    for i in range(count):
        rate = own[RATE, i] if abs(own[RATE, i]) > 1e3 * AT_REST else own[RATE, i + int(rows[INWARD, i])]
        coefficient, sliding = friction[0], abs(own[RATE, i]) * joint.radius * instants[SPEED, i]
        for k in range(1, len(speeds)):
            if sliding > speeds[k - 1]:
                share = min((sliding - speeds[k - 1]) / (speeds[k] - speeds[k - 1]), 1.0)
                coefficient = friction[k - 1] + share * (friction[k] - friction[k - 1])
        own[GRIP, i] = (
            coefficient * joint.radius * instants[SENSE, i] * ((rate > AT_REST) - 1.0 * (rate < -AT_REST))
        )
        own[tables.PRESSED, i] = 0.0


@routine
def _add_inertia(
    body: Record, index: int, scratch: Scratch, instants: Floats, rows: Floats, count: int
) -> None:
    link, anchor, load = scratch.state[index], scratch.state[body.anchor], scratch.applied[index]
    for i in range(count):
        square, epsilon = instants[SPEED, i] ** 2, instants[SENSE, i] * instants[ACCELERATION, i]
        x, y = link[COS, i] * body.x - link[SIN, i] * body.y, link[SIN, i] * body.x + link[COS, i] * body.y
        spin, alpha = link[OMEGA, i] ** 2 * square, link[ALPHA, i] * square + link[OMEGA, i] * epsilon
        fx = -body.mass * (anchor[AX, i] * square + anchor[VX, i] * epsilon - alpha * y - spin * x)
        fy = -body.mass * (anchor[AY, i] * square + anchor[VY, i] * epsilon + alpha * x - spin * y)
        load[FX, i] += fx
        load[FY, i] += fy
        load[MOMENT, i] += (anchor[X, i] + x) * fy - (anchor[Y, i] + y) * fx - body.inertia * alpha
        rows[SHAKING_X, i] += fx
        rows[SHAKING_Y, i] += fy
        rows[tables.INERTIA_LOAD, i] += (index != CRANK_LINK) * sqrt(fx * fx + fy * fy)


@routine
def _face_the_motion(instants: Floats, rows: Floats, joint_rows: Floats, count: int) -> None:
    """Count torques and rates along the way that the crank turns, so that their integrals are work."""
    for i in range(count):
        rows[tables.SHAKING, i] = sqrt(rows[SHAKING_X, i] ** 2 + rows[SHAKING_Y, i] ** 2)
    for row in (TORQUE, tables.LIFTING, tables.INERTIA_SLOPE, tables.RAM_RATE):
        for i in range(count):
            rows[row, i] *= instants[SENSE, i]
    for own in joint_rows:
        for i in range(count):
            own[RATE, i] *= instants[SENSE, i]
            own[LOSS, i] *= instants[SENSE, i]


@routine
def _sum_up(
    machine: Machine, d: int, instants: Floats, rate: float, rubs: bool, rows: Floats, joint_rows: Floats,
    count: int, solution: LoadSolution,
) -> None:  # fmt: skip
    totals, joint_totals = solution.totals[d], solution.joint_totals[d]
    for own in joint_rows:
        for i in range(count):
            own[tables.DUTY, i] *= instants[SPEED, i] / rate
    find_peaks(rows, joint_rows, count, totals, joint_totals)
    for j, own in enumerate(joint_rows):
        if rubs:
            mend_kinks(machine.joints[d, j], rows, own, count)
        _integrate(own[LOSS], instants, count, joint_totals[j, LOSS])
        fastest = 0.0
        for i in range(count):
            own[RATE, i] *= instants[SPEED, i] / rate
            fastest = max(fastest, abs(own[RATE, i]))
        joint_totals[j, RATE, tables.PEAK] = fastest
    for row in (TORQUE, tables.LIFTING):
        _integrate(rows[row], instants, count, totals[row])


@routine
def _integrate(values: Floats, instants: Floats, count: int, totals: Floats) -> None:
    whole = forming = 0.0
    for i in range(count):
        whole += instants[SHARE, i] * values[i]
        forming += instants[SHARE, i] * values[i] * instants[FORMING, i]
    totals[tables.OVER_TURN], totals[tables.OVER_FORMING] = whole, forming
