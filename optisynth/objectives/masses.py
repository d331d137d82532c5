"""The links as bodies: where their points are, and what they weigh."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.linkage import CRANK, FRAME
from optisynth.mechanics.loads.masses import Mass, bars, combined
from optisynth.objectives.designs import Designs, stage
from optisynth.objectives.registry import metric

COUNTERWEIGHT = "counterweight"


@stage
def link_points(designs: Designs) -> dict[str, dict[str, tuple[Floats, Floats]]]:
    """Each link's points in its own frame [m]."""
    zero = np.zeros(designs.count)
    return {
        link: {
            name: (zero + x(designs.dimension), zero + y(designs.dimension)) for name, (x, y) in held.items()
        }
        for link, held in designs.linkage.links.items()
    }


@stage
def link_masses(designs: Designs) -> dict[str, Mass]:
    """The links that have mass, each as one body in its own frame. The counterweight is part of the crank."""
    links = designs.linkage.links
    parts = {link: _parts(designs, link, link) for link in links if link != FRAME}
    if COUNTERWEIGHT not in links:
        parts[CRANK] += _parts(designs, COUNTERWEIGHT, CRANK)
    return {link: combined(own) if len(own) > 1 else own[0] for link, own in parts.items() if own}


def _parts(designs: Designs, name: str, link: str) -> list[Mass]:
    path, given = f"masses.{name}", designs.model.numbers
    points = list(link_points(designs)[link].values())
    parts = []
    if f"{path}.mass" in given or f"{path}.inertia" in given:
        x, y = (sum(point[axis] for point in points) / len(points) for axis in range(2))
        centre = designs.get(f"{path}.centre.x", x), designs.get(f"{path}.centre.y", y)
        parts.append(Mass(designs.get(f"{path}.mass", 0.0), *centre, designs.get(f"{path}.inertia", 0.0)))
    if f"{path}.section" in given:
        parts += bars(points, designs[f"{path}.section"] * designs[f"{path}.density"])
    return parts


@metric(Kind.MASS, "mechanism", "masses")
def moving_mass(designs: Designs) -> Floats:
    """The mass of all links, with the ram and the counterweight."""
    return sum((body.mass for body in link_masses(designs).values()), np.zeros(designs.count))
