"""The loads that do not depend on friction: job, counterbalance, weight, and inertia as −m·a and −I·ε."""

from math import sqrt

from optisynth.arrays import Floats
from optisynth.mechanics.compiling.jit import routine
from optisynth.mechanics.layout import ALPHA, AX, AY, COS, OMEGA, SIN, VX, VY, Record, Records, X, Y
from optisynth.mechanics.loads import tables
from optisynth.mechanics.loads.masses import GRAVITY
from optisynth.mechanics.loads.statics import CRANK_LINK, FX, FY, MOMENT
from optisynth.mechanics.loads.tables import (
    HEIGHT,
    INERTIA_LOAD,
    LIFTING,
    RAM_FORCE,
    SHAKING_X,
    SHAKING_Y,
)  # fmt: skip


@routine
def apply_loads(
    operation: Record, bodies: Records, state: Floats, rows: Floats, loads: Floats, count: int
) -> None:
    """Fill the loads on the links, and the rows of results that need no joint force."""
    for row in range(LIFTING, INERTIA_LOAD + 1):
        for i in range(count):
            rows[row, i] = 0.0
    for link in range(len(bodies) - 1, 0, -1):
        body, load = bodies[link], loads[link]
        if body.mass > 0 or body.inertia > 0:
            driven = 1.0 * (link != CRANK_LINK)
            _weigh(body, state[link], state[body.anchor], operation.speed, driven, rows, load, count)
        else:
            for row in range(3):
                for i in range(count):
                    load[row, i] = 0.0
    for i in range(count):
        rows[tables.SHAKING, i] = sqrt(rows[SHAKING_X, i] ** 2 + rows[SHAKING_Y, i] ** 2)

    ram, load = state[bodies[operation.ram].anchor], loads[operation.ram]
    bottom, lift, arm, middle = (
        operation.bottom,
        operation.counterbalance,
        operation.load_arm,
        operation.guide_arm,
    )
    least = operation.least_force
    for i in range(count):
        rows[HEIGHT, i], rows[tables.RAM_RATE, i] = ram[Y, i] - bottom, ram[VY, i]
        rows[RAM_FORCE, i] = max(rows[RAM_FORCE, i] + rows[tables.FORCE_SLOPE, i] * rows[HEIGHT, i], least)
        rows[LIFTING, i] -= lift * ram[VY, i]
    for i in range(count):
        load[FY, i] += rows[RAM_FORCE, i] + lift
        load[MOMENT, i] += rows[RAM_FORCE, i] * (ram[X, i] + arm) + lift * (ram[X, i] + middle)
    for i in range(count):
        rows[tables.RAM_MOMENT, i] += rows[tables.MOMENT_SLOPE, i] * rows[HEIGHT, i]
        load[MOMENT, i] += rows[tables.RAM_MOMENT, i]


@routine
def _weigh(
    body: Record, link: Floats, anchor: Floats, speed: float, driven: float,
    rows: Floats, load: Floats, count: int,
) -> None:  # fmt: skip
    mass, inertia, own_x, own_y, square = body.mass, body.inertia, body.x, body.y, speed * speed
    for i in range(count):
        x, y = link[COS, i] * own_x - link[SIN, i] * own_y, link[SIN, i] * own_x + link[COS, i] * own_y
        omega, alpha = link[OMEGA, i], link[ALPHA, i]
        vx, vy = anchor[VX, i] - omega * y, anchor[VY, i] + omega * x
        ax = anchor[AX, i] - alpha * y - omega * omega * x
        ay = anchor[AY, i] + alpha * x - omega * omega * y
        fx, fy = -mass * square * ax, -mass * square * ay
        upward = fy - mass * GRAVITY
        load[FX, i], load[FY, i] = fx, upward
        load[MOMENT, i] = (anchor[X, i] + x) * upward - (anchor[Y, i] + y) * fx - inertia * square * alpha
        rows[LIFTING, i] += mass * GRAVITY * vy
        rows[tables.INERTIA, i] += mass * (vx * vx + vy * vy) + inertia * omega * omega
        rows[tables.INERTIA_SLOPE, i] += 2 * (mass * (vx * ax + vy * ay) + inertia * omega * alpha)
        rows[SHAKING_X, i] += fx
        rows[SHAKING_Y, i] += fy
        rows[INERTIA_LOAD, i] += driven * sqrt(fx * fx + fy * fy)
