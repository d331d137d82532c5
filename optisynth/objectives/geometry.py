"""The linkage's size, and how well its angles pass a force."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.linkage import RAM
from optisynth.mechanics.planner import plan_of
from optisynth.mechanics.probes import Probe, hinges, rods
from optisynth.mechanics.replay import largest_pin_force
from optisynth.objectives.designs import Designs
from optisynth.objectives.poses import pose_blocks
from optisynth.objectives.registry import HAS_RAM, Condition, metric
from optisynth.objectives.turn import grid, turn

_HAS_ROD = Condition("a ram on a two-pin rod", lambda model: bool(model.linkage and rods(model.linkage)))
_HAS_HINGE = Condition(
    "a three-pin dyad", lambda model: bool(model.linkage and hinges(plan_of(model.linkage)))
)


@metric(Kind.ANGLE, _HAS_ROD, uses=(Probe.RODS,))
def max_pressure_angle(designs: Designs) -> Floats:
    """The largest angle between a rod and the ram's guide."""
    return np.arcsin(_largest(designs, Probe.RODS))


@metric(Kind.ANGLE, _HAS_HINGE, uses=(Probe.HINGES,))
def min_transmission_angle(designs: Designs) -> Floats:
    """The smallest acute angle between the two links of a three-pin dyad."""
    return np.arccos(_largest(designs, Probe.HINGES))


@metric(Kind.NUMBER, HAS_RAM)
def force_ratio(designs: Designs) -> Floats:
    """The largest pin force over the turn for a unit force on the ram, static and frictionless."""
    whole, travel, ratios = turn(designs), grid(designs.steps)[0], np.zeros(designs.count)
    plan, lanes = whole.plan, len(travel)
    bearings = np.array([plan.seats[link, pin] for pin, link, _ in plan.bearings])
    system, loads = plan.new_system(lanes), np.empty((len(plan.links), 3, lanes))
    seats, guides = np.empty((len(plan.seats), 2, lanes)), np.empty((len(plan.linkage.sliders), 2, lanes))
    for rows, posed in pose_blocks(designs, travel):
        largest_pin_force(
            plan.program, whole.shapes[rows], designs.ok[rows], posed.states, designs.steps, plan.links[RAM],
            bearings, system, loads, seats, guides, ratios[rows],
        )  # fmt: skip
    return ratios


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
