"""How exactly a press that is built with tolerances finds its bottom dead centre."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.linkage import RAM
from optisynth.objectives.metric import Metric, Subject
from optisynth.objectives.tolerance.builds import scatter_of
from optisynth.objectives.tolerance.scatter import STATISTIC, BuildRunner
from optisynth.press.bodies import link_points
from optisynth.press.designs import Designs
from optisynth.press.needs import HAS_RAM, Condition
from optisynth.press.turn import turn

metric = Subject("Tolerances")
HAS_TOLERANCES = Condition("a tolerance or a clearance", lambda model: scatter_of(model) is not None)


def _bdc_position(designs: Designs) -> Floats:
    """The turn follows the ram's first pin, but the tool is fixed to the ram, which has play on that pin."""
    _, y = next(iter(link_points(designs)[RAM].values()))
    return np.asarray(turn(designs).bottom - y)


BDC_POSITION = Metric("bdc_position", Kind.LENGTH, "The ram's y at BDC.", _bdc_position)


@metric(Kind.LENGTH, HAS_RAM, HAS_TOLERANCES, uses=(STATISTIC,))
def bdc_error(designs: Designs) -> Floats:
    """The farthest that tolerances and pin clearances can move the ram's lowest position, up or down."""
    turn(designs)  # rejects the designs that do not work as drawn
    bottom = BuildRunner(designs).extremes([BDC_POSITION])[BDC_POSITION.name]
    return np.maximum(bottom.highest - bottom.nominal, bottom.nominal - bottom.lowest)
