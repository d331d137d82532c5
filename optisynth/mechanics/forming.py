"""Force curves of forming jobs: idealised shapes, and the work under a curve.

The shapes take one value a design, in SI. Each is a polyline of few points, since every point is a kink
that the integration of the loads must visit.
"""

from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats


class ProcessCurve(NamedTuple):
    """Force on the ram [N] against its height above BDC [m], along the last axis.

    Heights never rise and end at 0; a repeated height is a jump. The force is linear between points,
    and zero above the first.
    """

    heights: Floats
    forces: Floats

    @property
    def work(self) -> Floats:
        """The area under the curve [J]."""
        return -np.asarray(np.trapezoid(self.forces, self.heights))


def forging(
    force: Floats, depth: Floats, start_force: Floats, flash_height: Floats, flash_force: Floats
) -> ProcessCurve:
    """Closed-die forging: a slow rise while the billet upsets, then a steep one once flash forms."""
    heights = np.column_stack([depth, flash_height, np.zeros_like(depth)])
    return ProcessCurve(heights, np.column_stack([start_force, flash_force, force]))


def coining(force: Floats, depth: Floats, start_force: Floats) -> ProcessCurve:
    """Coining: a straight rise from contact to the full force at BDC."""
    return ProcessCurve(np.column_stack([depth, np.zeros_like(depth)]), np.column_stack([start_force, force]))


def blanking(force: Floats, thickness: Floats, penetration: Floats, overtravel: Floats) -> ProcessCurve:
    """Blanking: a parabolic rise to the full force, and fracture at ``penetration`` × ``thickness``.

    At BDC the punch stands ``overtravel`` below the sheet's underside.
    """
    cut = np.linspace(0.0, 1.0, 9)
    heights = (thickness + overtravel)[:, None] - np.outer(penetration * thickness, cut)
    nothing = np.zeros_like(force)
    return ProcessCurve(
        np.column_stack([heights, heights[:, -1], nothing]),
        np.column_stack([np.outer(force, cut * (2 - cut)), nothing, nothing]),
    )


def drawing(force: Floats, depth: Floats, cushion_force: Floats) -> ProcessCurve:
    """Deep drawing: half a sine wave over the draw, on top of a die cushion's constant force."""
    drawn = np.linspace(0.0, 1.0, 17)
    wave = np.sin(np.pi * np.minimum(drawn, 1 - drawn))
    return ProcessCurve(np.outer(depth, 1 - drawn), np.outer(force, wave) + cushion_force[:, None])
