"""How the ram moves through the working zone of a drawing or forging job, at a steady crank speed."""

from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.faults import Fault
from optisynth.mechanics.kinematics.extremes import crest
from optisynth.mechanics.layout import VY
from optisynth.objectives.metric import Subject
from optisynth.press.designs import Designs, Series, stage
from optisynth.press.needs import HAS_RAM, HAS_SPEED
from optisynth.press.poses import pose_blocks
from optisynth.press.speed import crank_motion
from optisynth.press.turn import RAM_CURVE, travel_at_height, turn

metric = Subject("Working zone")
_USES = (RAM_CURVE,)
_GRID_STEPS_A_NODE = 3  # so that even a zone as deep as the stroke has a node every two degrees

TOO_DEEP = Fault(
    "zone above the stroke",
    "zone.start is {0} above BDC, but the stroke is only {1}. Lengthen the stroke, or lower the zone.",
    bad_input=True,
)


class Passage(NamedTuple):
    """The crank's travel [rad] through the zone, and the ram's downward rates by travel [m/rad]."""

    angle: Floats
    contact: Floats
    mean: Floats
    fastest: Floats
    slowest: Floats


@stage
def passage(designs: Designs) -> Passage:
    whole, start, end = turn(designs), designs["zone.start"], designs["zone.end"]
    figures = Series(start, Kind.LENGTH), Series(whole.stroke, Kind.LENGTH)
    designs.reject(start > whole.stroke * (1 + 1e-12), TOO_DEEP, 1 - whole.stroke / start, figures=figures)
    enters, leaves = travel_at_height(designs, np.stack([start, end], axis=1)).T
    travel = np.linspace(enters, leaves, designs.steps // _GRID_STEPS_A_NODE, axis=1)
    rates = np.empty(travel.shape)
    for rows, posed in pose_blocks(designs, travel):
        rates[rows] = -posed.ram[VY]
    angle = leaves - enters
    return Passage(angle, rates[:, 0], (start - end) / angle, crest(rates), -crest(-rates))


@metric(Kind.ANGLE, HAS_RAM, "zone", uses=_USES)
def zone_angle(designs: Designs) -> Floats:
    """The crank's travel while the ram comes down from `zone.start` to `zone.end`."""
    return passage(designs).angle


@metric(Kind.TIME, HAS_RAM, "zone", HAS_SPEED, uses=_USES)
def zone_time(designs: Designs) -> Floats:
    """The time that the ram takes through the zone."""
    return passage(designs).angle / crank_motion(designs).mean


@metric(Kind.SPEED, HAS_RAM, "zone", HAS_SPEED, uses=_USES)
def contact_speed(designs: Designs) -> Floats:
    """The ram's speed as it enters the zone, where the tool meets the work."""
    return passage(designs).contact * crank_motion(designs).mean


@metric(Kind.SPEED, HAS_RAM, "zone", HAS_SPEED, uses=_USES)
def zone_peak_speed(designs: Designs) -> Floats:
    """The ram's greatest speed downward in the zone."""
    return passage(designs).fastest * crank_motion(designs).mean


@metric(Kind.SPEED, HAS_RAM, "zone", HAS_SPEED, uses=_USES)
def zone_mean_speed(designs: Designs) -> Floats:
    """The zone's depth over the time in it."""
    return passage(designs).mean * crank_motion(designs).mean


@metric(Kind.NUMBER, HAS_RAM, "zone", uses=_USES)
def zone_speed_variation(designs: Designs) -> Floats:
    """The greatest less the least speed in the zone, over the mean. It is above 1 if the zone ends at BDC."""
    through = passage(designs)
    return (through.fastest - through.slowest) / through.mean
