"""How long, and how closely, the ram stays at the bottom."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics import ram
from optisynth.objectives.designs import Designs
from optisynth.objectives.registry import HAS_RAM, metric
from optisynth.objectives.turn import RAM_CURVE, ram_curve, turn


@metric(Kind.ANGLE, HAS_RAM, "dwell.band", uses=(RAM_CURVE,))
def dwell_angle(designs: Designs) -> Floats:
    """The unbroken crank interval around BDC in which the ram is no higher than `dwell.band`."""
    curves, edges = ram_curve(designs), np.zeros((designs.count, 2))
    ram.band_edges(curves, designs.steps, designs.ok, turn(designs).bdc, designs["dwell.band"], edges)
    return np.minimum(edges[:, 1] - edges[:, 0], 2 * np.pi)


@metric(Kind.LENGTH, HAS_RAM, "dwell.window", uses=(RAM_CURVE,))
def dwell_rms(designs: Designs) -> Floats:
    """The root mean square height over the best placed crank interval of width `dwell.window`."""
    curves, rms = ram_curve(designs), np.zeros(designs.count)
    ram.least_rms(curves, designs.steps, designs.ok, designs["dwell.window"], rms)
    return rms
