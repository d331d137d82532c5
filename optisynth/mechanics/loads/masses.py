"""The mass, centre and inertia of a link, from its parts."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats

GRAVITY = 9.80665  # m/s²


class Mass(NamedTuple):
    """A rigid mass [kg], its centre [m] and its inertia about the centre [kg m²], one value a design."""

    mass: Floats
    x: Floats
    y: Floats
    inertia: Floats


def bars(points: Sequence[Floats], mass_per_length: Floats) -> list[Mass]:
    """Slender uniform bars, I = m·l²/12: one between two points, or a closed outline through more."""
    ends = [*points[1:], points[0]] if len(points) > 2 else points[1:]
    parts = []
    for (x0, y0), (x1, y1) in zip(points, ends, strict=False):
        length = np.hypot(x1 - x0, y1 - y0)
        mass = mass_per_length * length
        parts.append(Mass(mass, (x0 + x1) / 2, (y0 + y1) / 2, mass * length**2 / 12))
    return parts


def combined(parts: Iterable[Mass]) -> Mass:
    """Several masses as one body, by the parallel axis theorem."""
    mass, x, y, inertia = np.array(list(parts)).swapaxes(0, 1)
    total = mass.sum(axis=0)
    share = np.divide(mass, total, out=np.zeros_like(mass), where=total > 0)
    centre_x, centre_y = (share * x).sum(axis=0), (share * y).sum(axis=0)
    about_centre = inertia + mass * ((x - centre_x) ** 2 + (y - centre_y) ** 2)
    return Mass(total, centre_x, centre_y, about_centre.sum(axis=0))
