"""How exactly a press that is built with tolerances finds its bottom dead centre."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.linkage import RAM
from optisynth.objectives.builds import scatter_of
from optisynth.objectives.designs import Designs
from optisynth.objectives.poses import local_point
from optisynth.objectives.registry import HAS_RAM, Condition, Metric, metric
from optisynth.objectives.scatter import STATISTIC, Trial
from optisynth.objectives.turn import turn

HAS_TOLERANCES = Condition("a tolerance or a clearance", lambda model: scatter_of(model) is not None)


def _bdc_position(designs: Designs) -> Floats:
    """The turn follows the ram's first pin, but the tool is fixed to the ram, which has play on that pin."""
    pin = next(iter(designs.linkage.links[RAM]))
    return turn(designs).bottom - local_point(designs, RAM, pin)[:, 1]


BDC_POSITION = Metric("bdc_position", Kind.LENGTH, "The ram's y at BDC.", _bdc_position)


@metric(Kind.LENGTH, HAS_RAM, HAS_TOLERANCES, uses=(STATISTIC,))
def bdc_error(designs: Designs) -> Floats:
    """The farthest that tolerances and pin clearances can move the ram's lowest position, up or down."""
    turn(designs)  # rejects the designs that do not work as drawn
    bottom = Trial(designs).extremes([BDC_POSITION])[BDC_POSITION.name]
    return np.maximum(bottom.highest - bottom.nominal, bottom.nominal - bottom.lowest)
