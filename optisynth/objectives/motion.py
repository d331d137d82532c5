"""The ram's stroke, timing and peak rates."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.kinematics.extremes import crest
from optisynth.mechanics.planning.probes import Probe
from optisynth.objectives.metric import Subject
from optisynth.press.designs import Designs
from optisynth.press.needs import HAS_RAM, HAS_SPEED
from optisynth.press.speed import crank_motion
from optisynth.press.turn import RAM_CURVE, crank_angle, ram_curve, turn

metric = Subject("Ram motion")
DRAWN_BDC_ANGLE = "tolerances.drawn_bdc_angle"
"""An input of the builds of a design: their BDC angles stay near it, and so scatter evenly across zero."""


@metric(Kind.LENGTH, HAS_RAM)
def stroke(designs: Designs) -> Floats:
    """The height of TDC above BDC."""
    return turn(designs).stroke


@metric(Kind.ANGLE, HAS_RAM)
def bdc_angle(designs: Designs) -> Floats:
    """The crank angle at BDC, counter-clockwise from +x."""
    angle = crank_angle(designs, turn(designs).bdc)
    if DRAWN_BDC_ANGLE in designs.given:
        return angle - 2 * np.pi * np.round((angle - designs[DRAWN_BDC_ANGLE]) / (2 * np.pi))
    return angle


@metric(Kind.ANGLE, HAS_RAM)
def working_angle(designs: Designs) -> Floats:
    """The crank's travel from TDC to BDC."""
    return turn(designs).bdc - turn(designs).tdc


@metric(Kind.NUMBER, HAS_RAM)
def time_ratio(designs: Designs) -> Floats:
    """K: the time of the working stroke over that of the return."""
    working = working_angle(designs)
    return working / (2 * np.pi - working)


@metric(Kind.SPEED, HAS_RAM, HAS_SPEED, uses=(Probe.RAM_RATES,))
def peak_speed(designs: Designs) -> Floats:
    """The ram's greatest speed, either way, with the crank at a steady speed."""
    return _peak_rate(designs, 1)


@metric(Kind.ACCELERATION, HAS_RAM, HAS_SPEED, uses=(Probe.RAM_RATES,))
def peak_acceleration(designs: Designs) -> Floats:
    """The ram's greatest acceleration, either way, with the crank at a steady speed."""
    return _peak_rate(designs, 2)


@metric(Kind.JERK, HAS_RAM, HAS_SPEED, uses=(RAM_CURVE,))
def peak_jerk(designs: Designs) -> Floats:
    """The greatest rate of change of the ram's acceleration, with the crank at a steady speed.

    It is the five-point difference of the exact acceleration, with the peak refined by a parabola.
    """
    a = ram_curve(designs)[:, 2]
    jerk = np.abs(a[:, :-4] - 8 * a[:, 1:-3] + 8 * a[:, 3:-1] - a[:, 4:]) * designs.steps / (24 * np.pi)
    return crest(jerk) * crank_motion(designs).mean ** 3


def _peak_rate(designs: Designs, order: int) -> Floats:
    low, high = turn(designs).extents[Probe.RAM_RATES][:, order - 1].T
    return np.asarray(np.maximum(-low, high) * crank_motion(designs).mean ** order)
