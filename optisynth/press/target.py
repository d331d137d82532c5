"""Where each design is when the points of the study's ``[target]`` are due."""

from collections.abc import Iterator

import numpy as np

from optisynth.arrays import Floats
from optisynth.mechanics.kinematics.curve_alignment import best_shifts, ordered_travels
from optisynth.mechanics.layout import VX, VY, X, Y
from optisynth.press.bodies import crank_axis
from optisynth.press.designs import Designs, stage
from optisynth.press.poses import pose_blocks
from optisynth.press.turn import travel_of, turn

_NODES = np.linspace(0, 2 * np.pi, 360, endpoint=False)


@stage
def deviations(designs: Designs) -> Floats:
    """The design less the target [m], as [design, point, dimension]: a height, or x and y.

    Interpolation only finds the timing. The mechanism is then solved at those very crank angles.
    """
    wanted = designs.model.settings["target.positions"]
    errors = np.empty((designs.count, *wanted.shape))
    for rows, values, _ in _traced(designs, timing(designs)[1]):
        errors[rows] = values.transpose(0, 2, 1) - wanted
    return errors


@stage
def timing(designs: Designs) -> tuple[Floats, Floats]:
    """The travel of the target's start [design], and that of each of its points [design, point]."""
    settings = designs.model.settings
    wanted, weights, angles = (settings.get(f"target.{key}") for key in ("positions", "weights", "angles"))
    assert wanted is not None and weights is not None
    if angles is None:
        travels = np.zeros((designs.count, len(wanted)))
        for rows, values, slopes in _traced(designs, _NODES):
            ordered_travels(values, slopes, designs.ok[rows], wanted, weights, travels[rows])
        return travels[:, 0], travels
    # Crank angles fall as a clockwise crank travels.
    sense = designs.get("mechanism.rotation", 1.0) if settings["target.axis"] == "angle" else np.ones(1)
    if designs.model.has("target.phase"):
        start = travel_of(designs, designs["target.phase"][:, None])[:, 0]
    else:
        worst, shifts = settings["target.criterion"] == "worst", np.zeros(designs.count)
        of_squares = weights**2 if worst else weights
        backward = bool((sense < 0).any())
        for rows, values, slopes in _traced(designs, sense[:, None] * _NODES if backward else _NODES):
            slopes *= sense[rows, None, None] if backward else 1.0
            best_shifts(values, slopes, designs.ok[rows], angles, wanted, of_squares, worst, shifts[rows])
        start = sense * shifts
    return start, start[:, None] + sense[:, None] * angles


def target_tracer(designs: Designs) -> str:
    """The tracer that is to follow the target's path."""
    return str(designs.model.settings.get("target.tracer") or designs.linkage.tracers[0])


def path_origin(designs: Designs) -> Floats:
    """Where the target's path has its (0, 0), in the frame's axes: [design, (x, y)] in m. Without one, 0."""
    positions = designs.model.settings.get("target.positions")
    if positions is None or positions.shape[1] == 1:
        return np.zeros((designs.count, 2))
    on_path = np.column_stack([designs.get(f"target.crank_axis.{axis}", 0.0) for axis in "xy"])
    return crank_axis(designs) - on_path


def _traced(designs: Designs, travel: Floats) -> Iterator[tuple[slice, Floats, Floats]]:
    """Blocks of rows, with what the target describes and its rate, as [design, dimension, travel]."""
    whole = turn(designs)
    if designs.model.settings["target.positions"].shape[1] == 1:
        point, axes, rates, zero = whole.plan.ram_point, [Y], [VY], whole.bottom[:, None]
    else:
        point, axes, rates = whole.plan.points[target_tracer(designs)], [X, Y], [VX, VY]
        zero = path_origin(designs)
    for rows, posed in pose_blocks(designs, travel):
        state = posed.states[:, point]
        yield rows, state.take(axes, axis=1) - zero[rows, :, None], state.take(rates, axis=1)
