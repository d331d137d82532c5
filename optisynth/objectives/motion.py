"""The ram's stroke, timing and peak rates."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.kinematics.extremes import crest
from optisynth.mechanics.planning.probes import Probe
from optisynth.objectives.metric import Subject
from optisynth.press.designs import Designs, stage
from optisynth.press.needs import HAS_RAM, HAS_SPEED
from optisynth.press.poses import ram_rates
from optisynth.press.running import running
from optisynth.press.speed import DrivenCrank, crank_motion
from optisynth.press.turn import RAM_CURVE, crank_angle, grid, ram_curve, turn

metric = Subject("Ram motion")


@metric(Kind.LENGTH, HAS_RAM)
def stroke(designs: Designs) -> Floats:
    """The height of TDC above BDC."""
    return turn(designs).stroke


@metric(Kind.ANGLE, HAS_RAM, periodic=True)
def bdc_angle(designs: Designs) -> Floats:
    """The crank angle at BDC, counter-clockwise from +x."""
    return crank_angle(designs, turn(designs).bdc)


@metric(Kind.ANGLE, HAS_RAM)
def working_angle(designs: Designs) -> Floats:
    """The crank's travel from TDC to the first bottom that is as good as the lowest: within `dwell.band`, or
    without one within 0.01 % of the stroke."""
    return turn(designs).working


@metric(Kind.NUMBER, HAS_RAM)
def time_ratio(designs: Designs) -> Floats:
    """K: the working angle over the rest of the turn, and so the ratio of their times on a steady crank."""
    working = working_angle(designs)
    return working / (2 * np.pi - working)


@metric(Kind.LENGTH, HAS_RAM)
def ram_reversal(designs: Designs) -> Floats:
    """The most that the ram rises on its way from TDC to BDC, or falls on its way back; 0 for a plain
    stroke."""
    return turn(designs).reversal


@metric(Kind.SPEED, HAS_RAM, HAS_SPEED, uses=(Probe.RAM_RATES,))
def peak_speed(designs: Designs) -> Floats:
    """The ram's greatest speed, either way."""
    return _peak_rate(designs, 1)


@metric(Kind.ACCELERATION, HAS_RAM, HAS_SPEED, uses=(Probe.RAM_RATES,))
def peak_acceleration(designs: Designs) -> Floats:
    """The ram's greatest acceleration, either way."""
    return _peak_rate(designs, 2)


@metric(Kind.JERK, HAS_RAM, HAS_SPEED, uses=(RAM_CURVE,))
def peak_jerk(designs: Designs) -> Floats:
    """The greatest rate of change of the ram's acceleration, without that which comes from the crank's own.

    It is the five-point difference of the exact acceleration, with the peak refined by a parabola.
    """
    a = ram_curve(designs)[:, 2]
    jerk = np.abs(a[:, :-4] - 8 * a[:, 1:-3] + 8 * a[:, 3:-1] - a[:, 4:]) * designs.steps / (24 * np.pi)
    omega, _ = crank_motion(designs).rates(np.tile(grid(designs.steps)[0][2:-2], (designs.count, 1)))
    return crest(jerk * omega**3)


def _peak_rate(designs: Designs, order: int) -> Floats:
    crank = crank_motion(designs)
    if isinstance(crank, DrivenCrank):
        return np.asarray(_driven_peaks(designs)[order - 1])
    low, high = turn(designs).extents[Probe.RAM_RATES][:, order - 1].T
    return np.asarray(np.maximum(-low, high) * crank.speed**order)


@stage
def _driven_peaks(designs: Designs) -> Floats:
    """On the grid, and on the load's own nodes, which crowd where the job brakes the crank."""
    even = np.tile(grid(designs.steps)[0], (designs.count, 1))
    travel = np.hstack([even, running(designs).load.travel])
    rate, second_rate = ram_rates(designs, travel)
    omega, epsilon = crank_motion(designs).rates(travel)
    return np.asarray(np.abs([rate * omega, second_rate * omega**2 + rate * epsilon]).max(axis=2))
