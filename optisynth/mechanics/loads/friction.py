"""Joint forces with Coulomb friction.

A pin resists the relative rotation of its links with the moment μ·(d/2)·|R|, and a guide resists sliding with
μ·|N|. Friction changes the reactions that cause it, so the statics are solved again until they settle. Where
they do not, friction feeds on itself: no finite torque moves the linkage, and it locks.
"""

from math import inf, nan, sqrt

from optisynth.arrays import Floats
from optisynth.mechanics import layout
from optisynth.mechanics.compiling.jit import finite_routine, routine
from optisynth.mechanics.layout import COS, OMEGA, SIN, VX, VY, Program, Record, Records, Shape, X, Y
from optisynth.mechanics.loads import tables
from optisynth.mechanics.loads.nodes import AT_REST
from optisynth.mechanics.loads.statics import FX, FY, MOMENT, NORMAL, TILTING, prepare, react
from optisynth.mechanics.loads.tables import (
    FORCE,
    GRIP,
    INWARD,
    PRESSED,
    RATE,
    SECOND,
    STEP,
    TORQUE,
    Scratch,
)  # fmt: skip

_SETTLED = 1e-7  # of the largest joint force
_PATIENCE = 40  # rounds in which a change may grow before it falls
_MOST_ROUNDS = 400  # enough for friction that multiplies the joint forces by 25


@routine
def find_rates(joint: Record, state: Floats, rates: Floats, count: int) -> None:
    """A pin's relative rotation or a guide's sliding, for each radian of the crank."""
    link, other = state[joint.link], state[joint.other]
    if joint.sliding:
        shoe, rail, ux, uy = state[joint.shoe], state[joint.rail], joint.along_x, joint.along_y
        for i in range(count):
            x, y = other[COS, i] * ux - other[SIN, i] * uy, other[SIN, i] * ux + other[COS, i] * uy
            rates[i] = (shoe[VX, i] - rail[VX, i]) * x + (shoe[VY, i] - rail[VY, i]) * y
    else:
        for i in range(count):
            rates[i] = link[OMEGA, i] - other[OMEGA, i]


@routine
def find_grip(
    operation: Record, joint: Record, friction: Floats, speeds: Floats, rows: Floats, own: Floats, count: int
) -> None:
    """μ·(d/2) of a pin or μ of a guide, signed as the joint moves. At a piece's end, it moves as inside."""
    scale = joint.radius * operation.direction
    for i in range(count):
        own[GRIP, i] = scale * ((own[RATE, i] > AT_REST) - 1.0 * (own[RATE, i] < -AT_REST))
        own[PRESSED, i] = 0.0
    for i in range(count):
        if rows[INWARD, i]:
            own[GRIP, i] = own[GRIP, i + int(rows[INWARD, i])]
    if len(speeds) == 1:
        constant = friction[0]
        for i in range(count):
            own[GRIP, i] *= constant
        return
    k = 0
    for i in range(count):
        speed = min(max(abs(own[RATE, i]) * joint.radius * operation.speed, speeds[0]), speeds[-1])
        while speed < speeds[k]:
            k -= 1
        while speed > speeds[k + 1]:
            k += 1
        share = (speed - speeds[k]) / (speeds[k + 1] - speeds[k])
        own[GRIP, i] *= friction[k] + share * (friction[k + 1] - friction[k])


@routine
def settle(
    program: Program, shape: Shape, operation: Record, joints: Records, rubs: bool,
    scratch: Scratch, rows: Floats, joint_rows: Floats, count: int,
) -> float:  # fmt: skip
    """Solve for the torque and the joints' rows, and return 0.

    Where the linkage locks the torque is NaN, and the result is the last round's change over the one before.
    """
    state, system, loads, change = scratch.state, scratch.system, scratch.loads, scratch.change
    prepare(program, shape, state, system, count)
    before, growth, allowed = inf, 0.0, inf
    for attempt in range(_MOST_ROUNDS):
        for link in range(len(loads)):
            for row in range(3):
                for i in range(count):
                    loads[link, row, i] = scratch.applied[link, row, i]
        if attempt > 0:  # the first round is without friction
            for j in range(len(joints)):
                _resist(joints[j], state, joint_rows[j], loads, count)
        react(program, shape, state, system, loads, scratch.seats, scratch.guides, rows[TORQUE], count)
        for i in range(count):
            change[i] = 0.0
        for j in range(len(joints)):
            _feel(joints[j], scratch, joint_rows[j], rows[tables.TILT], count)
        now = _largest(change, count)
        allowed = allowed if attempt else _SETTLED * now
        before, growth = now, max(now / before, 1e-9)
        to_come = now * min(growth, 1.0) if attempt > 1 else now
        if to_come <= allowed or not rubs:
            growth = 0.0
            break
        if (attempt > _PATIENCE and growth >= 1) or now > 1e100:
            break

    rotation = shape[layout.ROTATION].real
    for i in range(count):
        rows[TORQUE, i] = nan if growth > 0 and change[i] > allowed else rotation * rows[TORQUE, i]
    for j, own in enumerate(joint_rows):
        if not joints[j].sliding:
            seat = scratch.seats[joints[j].row]
            for i in range(count):
                own[FORCE, i], own[tables.FIRST, i], own[SECOND, i] = (
                    own[PRESSED, i],
                    seat[FX, i],
                    seat[FY, i],
                )
        for i in range(count):
            own[tables.DUTY, i] = own[FORCE, i] * abs(own[RATE, i])
            own[tables.LOSS, i] = own[GRIP, i] * own[PRESSED, i] * own[RATE, i]
        for i in range(count):  # the torque is a round behind, and catches up by virtual work
            rows[TORQUE, i] += own[GRIP, i] * own[STEP, i] * own[RATE, i]
    return growth


@routine
def _resist(joint: Record, state: Floats, own: Floats, loads: Floats, count: int) -> None:
    """Put a joint's friction on both of its links."""
    other, shoe, ux, uy = state[joint.other], state[joint.shoe], joint.along_x, joint.along_y
    for end in range(2):
        link, sense = (joint.other, 1.0) if end else (joint.link, -1.0)
        load = loads[link]
        if link and joint.sliding:
            for i in range(count):
                drag = sense * own[GRIP, i] * own[PRESSED, i]
                fx = drag * (other[COS, i] * ux - other[SIN, i] * uy)
                fy = drag * (other[SIN, i] * ux + other[COS, i] * uy)
                load[FX, i] += fx
                load[FY, i] += fy
                load[MOMENT, i] += shoe[X, i] * fy - shoe[Y, i] * fx
        elif link:
            for i in range(count):
                load[MOMENT, i] += sense * own[GRIP, i] * own[PRESSED, i]


@routine
def _feel(joint: Record, scratch: Scratch, own: Floats, tilt: Floats, count: int) -> None:
    """Take a joint's force from the reactions, and add how far it moved to each node's change."""
    change = scratch.change
    if joint.sliding:
        # The two ends of a guide of length l bear N/2 ± M/l.
        guide, leverage, arm = scratch.guides[joint.row], joint.leverage, joint.centre * joint.along_y
        for i in range(count):
            own[FORCE, i], tilt[i] = abs(guide[NORMAL, i]), guide[TILTING, i] - arm * guide[NORMAL, i]
            half, couple = 0.5 * guide[NORMAL, i], leverage * tilt[i]
            own[tables.FIRST, i], own[SECOND, i] = half + couple, half - couple
            pressed = abs(half + couple) + abs(half - couple)
            own[STEP, i], own[PRESSED, i] = pressed - own[PRESSED, i], pressed
            change[i] += abs(own[STEP, i])
    else:
        seat = scratch.seats[joint.row]
        for i in range(count):
            force = sqrt(seat[FX, i] * seat[FX, i] + seat[FY, i] * seat[FY, i])
            own[STEP, i], own[PRESSED, i] = force - own[PRESSED, i], force
            change[i] += abs(own[STEP, i])


@finite_routine
def _largest(values: Floats, count: int) -> float:
    largest = 0.0
    for i in range(count):
        largest = max(largest, values[i])
    return largest
