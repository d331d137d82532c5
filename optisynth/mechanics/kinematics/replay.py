"""Solve sound designs again, for their whole state at any travels."""

from optisynth.arrays import Bools, Floats
from optisynth.mechanics.compiling.jit import kernel
from optisynth.mechanics.kinematics.solver import solve_at
from optisynth.mechanics.layout import Program, Shape


@kernel
def replay(
    program: Program, shapes: Shape, sound: Bools, parallel: Bools, sides: Floats, tracks: Floats | None,
    travels: Floats, circles: Floats, system: Floats, states: Floats,
) -> None:  # fmt: skip
    """Fill each design's state at its own row of travels, or at the only row."""
    for d in range(len(shapes)):
        if sound[d]:
            row = min(d, len(travels) - 1)
            travel, circle = travels[row], circles[row]
            solve_at(program, shapes[d], parallel[d], sides[d], tracks, d, travel, circle, states[d], system)
