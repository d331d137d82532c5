"""The linkage's size, the room for its pins and its ram, and how well its angles pass a force."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.kinematics.extremes import crest
from optisynth.mechanics.layout import Y
from optisynth.mechanics.loads.unit_force import seat_forces
from optisynth.mechanics.planning.planner import plan_of
from optisynth.mechanics.planning.probes import Probe, hinges, only_pin, rods
from optisynth.objectives.metric import Subject
from optisynth.press.bodies import crank_axis, distance_within, neighbouring_pins
from optisynth.press.designs import Designs, Model
from optisynth.press.needs import HAS_RAM, PENDULUM, Condition
from optisynth.press.poses import pose_blocks
from optisynth.press.servo.path import over_cycle
from optisynth.press.turn import grid, room_for_statics, turn

metric = Subject("Size and angles")
_HAS_ROD = Condition(
    "a ram on a two-pin rod, or on one pin",
    lambda model: bool(model.linkage and (rods(model.linkage) or only_pin(model.linkage))),
)
_HAS_HINGE = Condition(
    "a three-pin dyad", lambda model: bool(model.linkage and hinges(plan_of(model.linkage)))
)
_HAS_NEIGHBOURS = Condition(
    "bearings.diameter for two pins of a link", lambda model: bool(_neighbours(model))
)


@metric(Kind.ANGLE, _HAS_ROD, uses=(Probe.RODS, Probe.RAM_PIN))
def max_pressure_angle(designs: Designs) -> Floats:
    """The largest angle between a rod and the ram's guide; without a rod, that of the force on its pin."""
    if rods(designs.linkage):
        return np.arcsin(_largest(designs, Probe.RODS))
    return np.arccos(1 / np.maximum(_largest_force(designs, Probe.RAM_PIN), 1.0))


@metric(Kind.ANGLE, _HAS_HINGE, uses=(Probe.HINGES,))
def min_transmission_angle(designs: Designs) -> Floats:
    """The smallest acute angle between the two links of a three-pin dyad."""
    return np.arccos(_largest(designs, Probe.HINGES))


@metric(Kind.NUMBER, HAS_RAM, uses=(Probe.BEARINGS,))
def force_ratio(designs: Designs) -> Floats:
    """The largest pin force over the turn for a unit force on the ram, static and frictionless."""
    return _largest_force(designs, Probe.BEARINGS)


def _largest_force(designs: Designs, probe: Probe) -> Floats:
    if PENDULUM.holds(designs.model):
        return _largest_in_swing(designs, only_pin(designs.linkage) if probe is Probe.RAM_PIN else "")
    return np.asarray(np.sqrt(turn(designs).extents[probe][..., 1].max(axis=1)))


def _largest_in_swing(designs: Designs, of_pin: str) -> Floats:
    """In one pin, or in any. The sweep knows the forces only over a whole turn, so the swing is replayed."""
    whole, travel, squares = turn(designs), grid(designs.steps)[0], np.zeros(designs.count)
    plan, statics = whole.plan, room_for_statics(whole.plan, len(travel))
    bearings = [plan.seats[link, pin] for pin, link, _ in plan.bearings if of_pin in ("", pin)]
    for rows, posed in pose_blocks(designs, over_cycle(designs, travel)):
        seats = np.zeros((len(posed.states), len(plan.seats), 2, len(travel)))
        seat_forces(plan.program, whole.shapes[rows], designs.ok[rows], posed.states, statics, seats)
        peaks = crest((seats[:, bearings] ** 2).sum(axis=2).reshape(-1, len(travel)))
        squares[rows] = peaks.reshape(len(seats), -1).max(axis=1)
    return np.sqrt(squares)


@metric(Kind.LENGTH, "mechanism", uses=(Probe.UPWARD,))
def height(designs: Designs) -> Floats:
    """The height of the box that holds every pin over the turn."""
    return _span(designs, Probe.UPWARD)


@metric(Kind.LENGTH, "mechanism", uses=(Probe.ACROSS,))
def width(designs: Designs) -> Floats:
    """The width of the box that holds every pin over the turn."""
    return _span(designs, Probe.ACROSS)


def _largest(designs: Designs, probe: Probe) -> Floats:
    """The greatest magnitude of some sines or cosines."""
    return np.asarray(np.minimum(np.abs(turn(designs).extents[probe]).max(axis=(1, 2)), 1.0))


def _span(designs: Designs, probe: Probe) -> Floats:
    extents = turn(designs).extents[probe]
    return np.asarray(extents[..., 1].max(axis=1) - extents[..., 0].min(axis=1))


def _neighbours(model: Model) -> list[tuple[str, str, str]]:
    """The `neighbouring_pins` that both have a diameter."""
    pairs = neighbouring_pins(model.linkage) if model.linkage else []
    return [it for it in pairs if all(f"bearings.diameter.{pin}" in model.numbers for pin in it[1:])]


@metric(Kind.LENGTH, _HAS_NEIGHBOURS)
def pin_gap(designs: Designs) -> Floats:
    """The least metal between two pins of one link or of the frame; negative if they overlap.

    The crank is exempt, because an eccentric's journals do overlap.
    """
    gaps = []
    for link, one, other in _neighbours(designs.model):
        radii = (designs[f"bearings.diameter.{one}"] + designs[f"bearings.diameter.{other}"]) / 2
        gaps.append(distance_within(designs, link, one, other) - radii)
    return np.asarray(np.min(gaps, axis=0))


@metric(Kind.LENGTH, "mechanism", uses=(Probe.SPACINGS,))
def pin_spacing(designs: Designs) -> Floats:
    """The least distance between the centres of two pins of one link or of the frame."""
    return np.asarray(turn(designs).extents[Probe.SPACINGS][..., 0].min(axis=1))


@metric(Kind.LENGTH, HAS_RAM)
def ram_depth(designs: Designs) -> Floats:
    """How far the ram's first pin lies below the crank axis at TDC. Require it to keep the ram clear."""
    whole = turn(designs)
    return np.asarray(crank_axis(designs)[:, Y] - (whole.bottom + whole.stroke))
