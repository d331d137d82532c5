"""The problem of the best motion: a cap on the speed at each node, and two linear laws in each cell."""

from math import inf

from optisynth.arrays import Floats
from optisynth.mechanics.compiling.jit import routine
from optisynth.mechanics.layout import Record
from optisynth.mechanics.servo import tables
from optisynth.mechanics.servo.tables import CAP, HEIGHT, INERTIA, RAM_AHEAD, RAM_BEHIND, RATE, STOP

_MOST_UNEVEN = 1.25  # of the caps' mean, where the ram's bend all but vanishes at a dead centre


@routine
def pose_problem(
    path: Floats, cells: int, limits: Record, friction: Floats, gearing: Floats, problem: Floats
) -> None:
    """A cell's torque is τ = (E₊ − E + ΔW)/Δs, with E = J·x: so J′ drops out."""
    cap, rotor = problem[CAP], limits.rotor
    for i in range(cells + 1):
        stands = path[STOP, i] == tables.BOTTOM and limits.hold > 0
        stands |= limits.parts == 2 and tables.FIRST_TOP <= path[STOP, i] <= tables.SECOND_TOP
        cap[i] = 0.0 if stands else min(0.5 * limits.speed**2, tables.NO_CAP)
    for i in range(cells):
        width = path[tables.PROGRESS, i + 1] - path[tables.PROGRESS, i]
        gear, lost = (gearing[0, i], friction[0, i]) if len(friction) else (1.0, 0.0)
        inverse, rise = 1 / width, path[HEIGHT, i + 1] - path[HEIGHT, i]
        problem[tables.WIDTH, i], problem[tables.WINDOW, i] = width, path[tables.OPENING, i]
        problem[tables.AHEAD, i] = (rotor + gear * path[INERTIA, i + 1]) * inverse
        problem[tables.BEHIND, i] = (rotor + gear * path[INERTIA, i]) * inverse
        problem[tables.LOAD, i] = gear * (path[tables.WORK, i] + lost) * inverse
        # The ram's acceleration is h″·ω² + h′·ε, in the middle of the cell.
        bend, slope = path[tables.SENSE, i] * (path[RATE, i + 1] - path[RATE, i]) * inverse, rise * inverse**2
        problem[RAM_AHEAD, i], problem[RAM_BEHIND, i] = slope + bend, slope - bend
        if abs(slope) < abs(bend) and limits.acceleration < inf:
            _cap_beside_dead_centre(path, i, limits.acceleration, problem)
        if rise < 0 and limits.zone_end < path[HEIGHT, i] + rise / 2 < limits.zone_start:
            for node in (i, i + 1):
                cap[node] = min(cap[node], 0.5 * (limits.zone_speed / path[RATE, node]) ** 2)
    cap[0] = cap[cells] = min(cap[0], cap[cells])


@routine
def _cap_beside_dead_centre(path: Floats, cell: int, acceleration: float, problem: Floats) -> None:
    """There the crank's ε hardly moves the ram, and the limit on its acceleration is one on speed.

    The node at the dead centre gets the cap of its own h″, and the other what that leaves. With the cell's
    mean h″ for both, two cells would disagree, and a narrow one between them would show a spike of torque.
    """
    ahead, behind, cap = abs(problem[RAM_AHEAD, cell]), abs(problem[RAM_BEHIND, cell]), problem[CAP]
    near, far = (cell, cell + 1) if behind < ahead else (cell + 1, cell)
    most = acceleration * min(0.5 / abs(path[tables.BEND, near]), _MOST_UNEVEN / (ahead + behind))
    cap[near] = min(cap[near], most)
    cap[far] = min(cap[far], (acceleration - min(ahead, behind) * most) / max(ahead, behind))
