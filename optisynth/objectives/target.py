"""How far the ram's motion, or the tracer's path, is from the study's ``[target]``."""

from collections.abc import Iterator

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.layout import VX, VY, X, Y
from optisynth.mechanics.timing import best_shifts, ordered_travels
from optisynth.objectives.designs import Designs, Series, stage
from optisynth.objectives.poses import pose_blocks
from optisynth.objectives.registry import metric
from optisynth.objectives.turn import crank_angle, travel_of, turn

_NODES = np.linspace(0, 2 * np.pi, 360, endpoint=False)


@stage
def deviations(designs: Designs) -> Floats:
    """The design less the target [m], as [design, point, dimension]: a height, or x and y.

    Interpolation only finds the timing. The mechanism is then solved at those very crank angles.
    """
    wanted = designs.model.settings["target.positions"]
    errors = np.empty((designs.count, *wanted.shape))
    for rows, values, _ in _traced(designs, _timing(designs)[1]):
        errors[rows] = values.transpose(0, 2, 1) - wanted
    return errors


@metric(Kind.LENGTH, "target")
def target_rms(designs: Designs) -> Floats:
    """Weighted root mean square distance of the ram, or the tracer, from the target's points."""
    weights = designs.model.settings["target.weights"]
    return np.asarray(np.sqrt(((deviations(designs) ** 2).sum(axis=2) * weights).sum(axis=1) / weights.sum()))


@metric(Kind.LENGTH, "target")
def target_worst(designs: Designs) -> Floats:
    """Largest distance from a point of the target, each multiplied by its share of the largest weight."""
    weights = designs.model.settings["target.weights"]
    return np.asarray((np.linalg.norm(deviations(designs), axis=2) * weights).max(axis=1) / weights.max())


@metric(Kind.ANGLE, "target")
def target_phase(designs: Designs) -> Floats:
    """The crank angle at the target's angle 0, or at the first point of a path without angles."""
    return crank_angle(designs, _timing(designs)[0])


def target_points(designs: Designs) -> dict[str, Series]:
    """The target's points, for plots: when each is due, where it is, and where the design then is.

    The keys are ``travel``, ``crank_angle``, and ``height`` or else ``x`` and ``y`` (in the target's own
    frame), each of the last also as ``reached_height`` and so on. There are none without a target.
    """
    if "target" not in designs.model.sections:
        return {}
    travel, errors = _timing(designs)[1], deviations(designs)
    wanted = np.broadcast_to(designs.model.settings["target.positions"], errors.shape)
    points = {
        "travel": Series(travel % (2 * np.pi), Kind.ANGLE),
        "crank_angle": Series(crank_angle(designs, travel), Kind.ANGLE),
    }
    for axis, name in enumerate(["height"] if errors.shape[2] == 1 else ["x", "y"]):
        points[name] = Series(wanted[..., axis], Kind.LENGTH)
        points[f"reached_{name}"] = Series(wanted[..., axis] + errors[..., axis], Kind.LENGTH)
    return points


@stage
def _timing(designs: Designs) -> tuple[Floats, Floats]:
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


def _traced(designs: Designs, travel: Floats) -> Iterator[tuple[slice, Floats, Floats]]:
    """Blocks of rows, with what the target describes and its rate, as [design, dimension, travel]."""
    whole = turn(designs)
    if designs.model.settings["target.positions"].shape[1] == 1:
        point, axes, rates, zero = whole.plan.ram_point, [Y], [VY], whole.bottom[:, None]
    else:
        point, axes, rates = whole.plan.points[str(designs.linkage.tracer)], [X, Y], [VX, VY]
        zero = -np.column_stack([designs.get(f"target.crank_axis.{axis}", 0.0) for axis in "xy"])
    for rows, posed in pose_blocks(designs, travel):
        state = posed.states[:, point]
        yield rows, state.take(axes, axis=1) - zero[rows, :, None], state.take(rates, axis=1)
