"""Whether the pins fit in their links."""

from itertools import combinations

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.linkage import CRANK
from optisynth.objectives.designs import Designs, Model
from optisynth.objectives.masses import link_points
from optisynth.objectives.registry import Condition, metric


def _neighbours(model: Model) -> list[tuple[str, str, str]]:
    """Each link but the crank, with each pair of its pins that have a diameter."""
    links = model.linkage.links if model.linkage else {}
    return [
        (link, *pair)
        for link, points in links.items()
        if link != CRANK
        for pair in combinations([pin for pin in points if f"bearings.diameter.{pin}" in model.numbers], 2)
    ]


_HAS_NEIGHBOURS = Condition(
    "bearings.diameter for two pins of a link", lambda model: bool(_neighbours(model))
)


@metric(Kind.LENGTH, _HAS_NEIGHBOURS)
def pin_gap(designs: Designs) -> Floats:
    """The least metal between two pins of one link or of the frame; negative if they overlap.

    The crank is exempt, because an eccentric's journals do overlap.
    """
    points, gaps = link_points(designs), []
    for link, one, other in _neighbours(designs.model):
        (x0, y0), (x1, y1) = points[link][one], points[link][other]
        radii = (designs[f"bearings.diameter.{one}"] + designs[f"bearings.diameter.{other}"]) / 2
        gaps.append(np.hypot(x1 - x0, y1 - y0) - radii)
    return np.asarray(np.min(gaps, axis=0))
