"""Logs as a tonnage monitor would write them, from closed forms alone."""

from math import pi
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar


class Press(NamedTuple):
    """A slider-crank, in mm and kN/mm."""

    crank: float = 140
    rod: float = 950
    offset: float = 0
    stiffness: float = 9000
    rotation: str = "ccw"

    def tables(self, frame=True):
        sizes = {name: f"{getattr(self, name)!r} mm" for name in ("crank", "rod", "offset")}
        tables = {"mechanism": {"type": "slider_crank", "rotation": self.rotation, **sizes}}
        return tables | ({"frame": {"stiffness": f"{self.stiffness!r} kN/mm"}} if frame else {})

    def height(self, travel):
        """The rigid ram's height at travels from BDC."""

        def y(angle):
            return self.crank * np.sin(angle) - np.sqrt(
                self.rod**2 - (self.offset - self.crank * np.cos(angle)) ** 2
            )

        lowest = minimize_scalar(y, bounds=(pi, 2 * pi), options={"xatol": 1e-12})
        return y(lowest.x + (1 if self.rotation == "ccw" else -1) * travel) - lowest.fun

    def forces(self, parts, travel):
        """Each part's force at travels from BDC. A part is points of (height, force), whose force rises."""
        x = np.linspace(0, 2 * self.crank, 200_001)
        own = np.array([np.interp(x, *np.array(part, float)[::-1].T, right=0) for part in parts])
        total, height = own.sum(axis=0), self.height(travel)
        rigid = x + (total[0] - total) / self.stiffness
        down = np.array([np.interp(height, rigid, forces) for forces in own])
        up = own[:, :1] * np.maximum(1 - height * self.stiffness / total[0], 0)
        return np.where(travel <= 0, down, up)


def work(part):
    """In J."""
    heights, forces = np.array(part, float).T
    return -np.trapezoid(forces, heights)


def write(file, columns):
    np.savetxt(
        file, np.column_stack(list(columns.values())), "%.7e", ",", header=",".join(columns), comments=""
    )
    return file.name
