"""The loop-closure equations of any Assur group, their Jacobian, and Newton's method on them.

The unknowns q are the joints of the group's tree; each tie is one equation Φ(q, t) = 0. The rates solve
the same linear system: J q′ = −Φ′ with q′ = 0, and J q″ = −Φ″ with q″ = 0.
"""

from optisynth.arrays import Floats
from optisynth.mechanics import layout
from optisynth.mechanics.compiling.jit import lanes, routine
from optisynth.mechanics.kinematics.givens import RIGHT, factor, solve
from optisynth.mechanics.kinematics.rigid import carry, place
from optisynth.mechanics.layout import ALPHA, AX, AY, COS, OMEGA, SIN, VX, VY, Record, Records, Shape, X, Y

TOLERANCE = 1e-11  # of Newton's next step: in radians, or as a share of the linkage's size


@routine
def converge(
    joints: Records, places: Records, ties: Records, shape: Shape, size: float, state: Floats, system: Floats,
    iterations: int, lo: int, hi: int,
) -> None:  # fmt: skip
    """Close the loops from the joints' present values. Leaves the factored Jacobian and each error."""
    error = state[layout.GAUGE, layout.ERROR]
    for _ in range(iterations):
        _position(joints, places, shape, state, lo, hi)
        linearise(joints, ties, shape, state, system, lo, hi)
        solve(system, lo, hi)
        for i in lanes(lo, hi):
            error[i] = 0.0
        for k in range(len(joints)):
            weight = 1 / size if joints[k].sliding else 1.0
            for i in lanes(lo, hi):
                error[i] += weight * abs(system[k, RIGHT, i])
        closed = 0
        for i in lanes(lo, hi):
            closed += error[i] < TOLERANCE
        if closed == hi - lo:
            return
        for k in range(len(joints)):
            advance(state[joints[k].slot], joints[k].sliding, system[k, RIGHT], size, lo, hi)


@routine
def advance(joint: Floats, sliding: int, step: Floats, size: float, lo: int, hi: int) -> None:
    """Move a joint by a step, cut to about a radian or the linkage's size so that a wild one does no harm."""
    if sliding:
        for i in lanes(lo, hi):
            joint[layout.SLIDE, i] += min(max(step[i], -size), size)
        return
    for i in lanes(lo, hi):
        # Cayley's form is an exact rotation, by the angle whose half has this tangent.
        half = 0.5 * min(max(step[i], -1.0), 1.0)
        tangent = half + half * half * half * (1 / 3)
        scale = 2 / (1 + tangent * tangent)
        cos, sin = scale - 1, scale * tangent
        joint[COS, i], joint[SIN, i] = (
            cos * joint[COS, i] - sin * joint[SIN, i],
            sin * joint[COS, i] + cos * joint[SIN, i],
        )


@routine
def linearise(
    joints: Records, ties: Records, shape: Shape, state: Floats, system: Floats, lo: int, hi: int
) -> None:
    """Fill a system with the Jacobian and −Φ at the present positions, and factor it."""
    for t in range(len(ties)):
        tie = ties[t]
        head, tail, row = state[tie.head], state[tie.tail], system[t]
        strut, along_x, along_y = weights(tie)
        length_squared = shape[tie.arm].real ** 2 + shape[tie.arm].imag ** 2
        for i in lanes(lo, hi):
            dx, dy = head[X, i] - tail[X, i], head[Y, i] - tail[Y, i]
            row[RIGHT, i] = 0.5 * strut * (length_squared - dx * dx - dy * dy) - along_x * dx - along_y * dy
        for k in range(len(joints)):
            joint = joints[k]
            moves_head, moves_tail = joint.carries >> tie.head_link & 1, joint.carries >> tie.tail_link & 1
            if joint.sliding:
                parent, u = state[joint.parent], shape[joint.direction] * (moves_head - moves_tail)
                for i in lanes(lo, hi):
                    nx = strut * (head[X, i] - tail[X, i]) + along_x
                    ny = strut * (head[Y, i] - tail[Y, i]) + along_y
                    cos, sin = parent[COS, i], parent[SIN, i]
                    row[k, i] = nx * (cos * u.real - sin * u.imag) + ny * (sin * u.real + cos * u.imag)
            else:
                pivot = state[joint.entry]
                for i in lanes(lo, hi):
                    nx = strut * (head[X, i] - tail[X, i]) + along_x
                    ny = strut * (head[Y, i] - tail[Y, i]) + along_y
                    x = moves_head * (head[X, i] - pivot[X, i]) - moves_tail * (tail[X, i] - pivot[X, i])
                    y = moves_head * (head[Y, i] - pivot[Y, i]) - moves_tail * (tail[Y, i] - pivot[Y, i])
                    row[k, i] = x * ny - y * nx
    factor(system, lo, hi)


@routine
def weights(tie: Record) -> tuple[float, float, float]:
    """Weights (g, eₓ, e_y) that write every tie as Φ = g (|d|² − l²)/2 + e·d, with d = head − tail."""
    return (
        1.0 * (tie.kind == layout.STRUT),
        1.0 * (tie.kind == layout.ALONG_X),
        1.0 * (tie.kind == layout.ALONG_Y),
    )


@routine
def differentiate(
    joints: Records,
    places: Records,
    ties: Records,
    shape: Shape,
    state: Floats,
    system: Floats,
    lo: int,
    hi: int,
) -> None:
    """The rates of a group's joints, links and points, after `converge`."""
    for joint in joints:
        for i in lanes(lo, hi):
            state[joint.slot, OMEGA, i] = state[joint.slot, ALPHA, i] = 0.0
    for order in range(3):
        _rates(joints, places, shape, state, lo, hi)
        if order == 2:
            return
        rate_x, rate_y = VX + 2 * order, VY + 2 * order
        for t in range(len(ties)):
            head, tail = state[ties[t].head], state[ties[t].tail]
            strut, along_x, along_y = weights(ties[t])
            for i in lanes(lo, hi):
                vx, vy = head[VX, i] - tail[VX, i], head[VY, i] - tail[VY, i]
                system[t, RIGHT, i] = (
                    (strut * (head[X, i] - tail[X, i]) + along_x) * (tail[rate_x, i] - head[rate_x, i])
                    + (strut * (head[Y, i] - tail[Y, i]) + along_y) * (tail[rate_y, i] - head[rate_y, i])
                    - order * strut * (vx * vx + vy * vy)
                )
        solve(system, lo, hi)
        for k in range(len(joints)):
            rate = state[joints[k].slot, OMEGA + order]
            for i in lanes(lo, hi):
                rate[i] = system[k, RIGHT, i]


@routine
def _position(joints: Records, places: Records, shape: Shape, state: Floats, lo: int, hi: int) -> None:
    for joint in joints:
        own, link, reference = state[joint.slot], state[joint.link], state[joint.reference]
        if joint.sliding:
            anchor, entry, u = state[joint.anchor], state[joint.entry], shape[joint.direction]
            for i in lanes(lo, hi):
                cos, sin = reference[COS, i], reference[SIN, i]
                link[COS, i], link[SIN, i] = cos, sin
                anchor[X, i] = entry[X, i] + own[layout.SLIDE, i] * (cos * u.real - sin * u.imag)
                anchor[Y, i] = entry[Y, i] + own[layout.SLIDE, i] * (sin * u.real + cos * u.imag)
        else:
            for i in lanes(lo, hi):
                cos, sin = reference[COS, i], reference[SIN, i]
                link[COS, i] = cos * own[COS, i] - sin * own[SIN, i]
                link[SIN, i] = sin * own[COS, i] + cos * own[SIN, i]
        for p in range(joint.first_place, joint.last_place):
            place(state[places[p].target], state[joint.anchor], link, shape[places[p].arm], lo, hi)


@routine
def _rates(joints: Records, places: Records, shape: Shape, state: Floats, lo: int, hi: int) -> None:
    for joint in joints:
        own, link, reference = state[joint.slot], state[joint.link], state[joint.reference]
        anchor, turns = state[joint.anchor], 1.0 - joint.sliding
        for i in lanes(lo, hi):
            link[OMEGA, i] = reference[OMEGA, i] + turns * own[OMEGA, i]
            link[ALPHA, i] = reference[ALPHA, i] + turns * own[ALPHA, i]
        if joint.sliding:
            u = shape[joint.direction]
            carry(anchor, state[joint.entry], link, lo, hi)
            for i in lanes(lo, hi):
                ux = link[COS, i] * u.real - link[SIN, i] * u.imag
                uy = link[SIN, i] * u.real + link[COS, i] * u.imag
                speed, acceleration = own[OMEGA, i], own[ALPHA, i]
                coriolis = 2 * link[OMEGA, i] * speed
                anchor[VX, i] += speed * ux
                anchor[VY, i] += speed * uy
                anchor[AX, i] += acceleration * ux - coriolis * uy
                anchor[AY, i] += acceleration * uy + coriolis * ux
        for p in range(joint.first_place, joint.last_place):
            carry(state[places[p].target], anchor, link, lo, hi)
