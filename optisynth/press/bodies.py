"""The links as bodies: where their points are, and what they weigh."""

from itertools import combinations

import numpy as np

from optisynth.arrays import Floats
from optisynth.catalogue.measuring import crank_pivot
from optisynth.mechanics.linkage import CRANK, FRAME, Linkage, place_of
from optisynth.mechanics.loads.masses import Mass, bars, combined
from optisynth.mechanics.planning.planner import plan_of
from optisynth.press.designs import Designs, stage
from optisynth.press.fitted import fitted_parts

COUNTERWEIGHT = "counterweight"


@stage
def link_points(designs: Designs) -> dict[str, dict[str, Floats]]:
    """Each link's points in its own frame, as [(x, y), design] in m."""
    return {
        link: {name: place_of(spot, designs.dimension, designs.count) for name, spot in spots.items()}
        for link, spots in designs.linkage.links.items()
    }


def crank_axis(designs: Designs) -> Floats:
    """Where it is in the frame's axes, as [design, (x, y)] in m. An own linkage may have it anywhere."""
    linkage = designs.linkage
    return place_of(linkage.links[FRAME][crank_pivot(linkage)], designs.dimension, designs.count).T


def neighbouring_pins(linkage: Linkage) -> list[tuple[str, str, str]]:
    """Each link, with each pair of its pins. The crank is exempt, because an eccentric's journals overlap."""
    return [
        (link, *pair)
        for link, points in linkage.links.items()
        if link != CRANK
        for pair in combinations([point for point in points if point in linkage.pins], 2)
    ]


def distance_within(designs: Designs, link: str, one: str, other: str) -> Floats:
    """Between two points of a link [m]."""
    points = link_points(designs)[link]
    return np.asarray(np.hypot(*(points[one] - points[other])))


@stage
def link_masses(designs: Designs) -> dict[str, Mass]:
    """The links that have mass, each as one body in its own frame. The counterweight is part of the crank."""
    if not designs.model.has("parts"):
        return stated_masses(designs)
    links, masses = fitted_parts(designs).links, {}
    for link, place in plan_of(designs.linkage).links.items():
        if link != FRAME:
            masses[link] = Mass(*(links[column][:, place] for column in Mass._fields))
            mass, x, y, inertia = (links[f"carried_{column}"][:, place] for column in Mass._fields)
            # A load case or a build has the drawn parts, but they carry what it states itself.
            if designs.drawn is not None and (own := stated_masses(designs).get(link)) is not None:
                masses[link] = combined([masses[link], Mass(-mass, x, y, -inertia), own])
    return masses


@stage
def stated_masses(designs: Designs) -> dict[str, Mass]:
    """The same as far as ``[masses]`` gives them. Sized parts carry these, and have sections of their own."""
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
    if f"{path}.section" in given and not designs.model.has("parts"):
        parts += bars(points, designs[f"{path}.section"] * designs[f"{path}.density"])
    return parts
