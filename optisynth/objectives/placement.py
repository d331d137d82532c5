"""Where the ram lies in the press. Links may cross in the model, so a study must keep the ram clear."""

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.objectives.designs import Designs
from optisynth.objectives.registry import HAS_RAM, metric
from optisynth.objectives.turn import turn


@metric(Kind.LENGTH, HAS_RAM)
def ram_depth(designs: Designs) -> Floats:
    """How far the ram's first pin lies below the crank axis at TDC. Require it to keep the ram clear."""
    whole = turn(designs)
    return -(whole.bottom + whole.stroke)
