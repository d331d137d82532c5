"""How long, and how closely, the ram stays at the bottom.

`dwell_error` and `dwell_residual` are the criteria of Tuleshov, Halicioglu, Shadymanova and Kumatova (2021).
"""

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.kinematics import ram
from optisynth.mechanics.layout import Y
from optisynth.mechanics.linkage import RAM
from optisynth.mechanics.planning.probes import rods
from optisynth.objectives.metric import Subject
from optisynth.press.designs import Designs, stage
from optisynth.press.needs import HAS_RAM, Condition
from optisynth.press.poses import Poses, poses
from optisynth.press.turn import RAM_CURVE, ram_curve, turn

metric = Subject("Dwell")
_HANGS_ON_ROD = Condition(
    "a ram that hangs on a rod", lambda model: bool(model.linkage and rods(model.linkage))
)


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


@stage
def _positions(designs: Designs) -> tuple[Poses, Floats]:
    """The poses and the ram's heights [m] at the positions."""
    whole, spread = turn(designs), np.linspace(-0.5, 0.5, designs.model.settings["dwell.positions"])
    posed = poses(designs, whole.bdc[:, None] + designs["dwell.window"][:, None] * spread)
    return posed, posed.ram[Y] - whole.bottom[:, None]


@metric(Kind.LENGTH, HAS_RAM, "dwell.window")
def dwell_error(designs: Designs) -> Floats:
    """Root mean square height at dwell.positions crank angles, spread over dwell.window centred on BDC."""
    return np.asarray(np.sqrt(np.mean(_positions(designs)[1] ** 2, axis=1)))


@metric(Kind.AREA, _HANGS_ON_ROD, "dwell.window")
def dwell_residual(designs: Designs) -> Floats:
    """Root mean square, at the same angles, of the rod's loop-closure residual with the ram held at BDC.

    The residual is (distance between the rod's pins)² − (rod's length)². With the ram's pin moved down by
    its height h, and the other pin d above where it was, that is (d + h)² − d².
    """
    posed, heights = _positions(designs)
    ends = sorted(rods(designs.linkage)[0], key=lambda pin: pin in designs.linkage.links[RAM])
    upper, lower = (posed.point(pin)[Y] for pin in ends)
    return np.asarray(np.sqrt(np.mean((heights * (2 * (upper - lower) + heights)) ** 2, axis=1)))
