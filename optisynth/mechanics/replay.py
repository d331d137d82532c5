"""Solve sound designs again: for their whole state at any travels, and for their static pin forces."""

from math import sqrt

from optisynth.arrays import Bools, Floats, Ints
from optisynth.mechanics.extremes import extent
from optisynth.mechanics.jit import kernel
from optisynth.mechanics.layout import Program, Shape
from optisynth.mechanics.solver import solve_at
from optisynth.mechanics.statics import FX, FY, MOMENT, prepare, react


@kernel
def replay(
    program: Program, shapes: Shape, sound: Bools, parallel: Bools, sides: Floats, tracks: Floats | None,
    travels: Floats, circles: Floats, system: Floats, states: Floats,
) -> None:  # fmt: skip
    """Fill each design's state at its own row of travels, or at the only row."""
    for d in range(len(shapes)):
        if sound[d]:
            row = min(d, len(travels) - 1)
            solve_at(
                program,
                shapes[d],
                parallel[d],
                sides[d],
                tracks,
                d,
                travels[row],
                circles[row],
                states[d],
                system,
            )


@kernel
def largest_pin_force(
    program: Program, shapes: Shape, sound: Bools, states: Floats, steps: int, ram: int,
    bearings: Ints, system: Floats, loads: Floats, seats: Floats, guides: Floats, ratios: Floats,
) -> None:  # fmt: skip
    """The largest force in the seats ``bearings`` for a unit force that pushes up on the link ``ram``."""
    count = states.shape[3]
    for d in range(len(shapes)):
        if not sound[d]:
            continue
        for link in range(len(loads)):
            for i in range(count):
                loads[link, FX, i] = loads[link, MOMENT, i] = 0.0
                loads[link, FY, i] = 1.0 if link == ram else 0.0
        spare = guides[0, 0]
        prepare(program, shapes[d], states[d], system, count)
        react(program, shapes[d], states[d], system, loads, seats, guides, spare, count)
        largest = 0.0
        for seat in bearings:
            for i in range(count):
                spare[i] = seats[seat, FX, i] * seats[seat, FX, i] + seats[seat, FY, i] * seats[seat, FY, i]
            largest = max(largest, extent(spare, steps)[1])
        ratios[d] = sqrt(largest)
