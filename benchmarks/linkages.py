"""The peers of our kinematics: pylinkage by its fastest route, and a kernel written for the knuckle alone.

Each gives every design's stroke, peak speed and peak acceleration, from 360 positions at 1 rad/s.
"""

from math import pi, sqrt

import numba
import numpy as np
from pylinkage.actuators import Crank
from pylinkage.components import Ground
from pylinkage.dyads import RRPDyad, RRRDyad
from pylinkage.simulation import Linkage

STEPS = 360


def pylinkage_slider_crank(designs: np.ndarray) -> np.ndarray:
    """For rows of (crank, rod, offset)."""
    axis, top, bottom = Ground(0, 0), Ground(0, 1), Ground(0, -1)
    crank = Crank(axis, 1, angular_velocity=2 * pi / STEPS)
    linkage = Linkage([axis, top, bottom, crank, RRPDyad(crank.output, top, bottom, 3)])
    linkage.set_input_velocity(crank, 1.0)
    found = []
    for radius, rod, offset in designs.tolist():
        start = [(0, 0), (offset, 1), (offset, -1), (radius, 0), (offset, -rod)]
        linkage.set_completely([radius, rod], start)
        found.append(_ram_figures(linkage))
    return np.array(found)


def pylinkage_knuckle(designs: np.ndarray) -> np.ndarray:
    """For rows of (crank, coupler, rocker, pivot_x, pivot_y, rod, offset)."""
    axis, pivot, top, bottom = Ground(0, 0), Ground(4, 2), Ground(4, 1), Ground(4, -1)
    crank = Crank(axis, 1, angular_velocity=2 * pi / STEPS)
    knee = RRRDyad(crank.output, pivot, 3, 2)
    linkage = Linkage([axis, pivot, top, bottom, crank, knee, RRPDyad(knee, top, bottom, 2)])
    linkage.set_input_velocity(crank, 1.0)
    found = []
    for radius, coupler, rocker, x, y, rod, offset in designs.tolist():
        fixed = [(0, 0), (x, y), (offset, 1), (offset, -1)]
        moving = [(radius, 0), (x, y - rocker), (offset, y - rocker - rod)]
        linkage.set_completely([radius, coupler, rocker, rod], fixed + moving)
        found.append(_ram_figures(linkage))
    return np.array(found)


def _ram_figures(linkage: Linkage) -> tuple[float, float, float]:
    y, speed, acceleration = (series[:, -1, 1] for series in linkage.step_fast_with_kinematics(STEPS))
    return y.max() - y.min(), abs(speed).max(), abs(acceleration).max()


def dedicated_knuckle(designs: np.ndarray) -> np.ndarray:
    """As `pylinkage_knuckle`. It neither checks the assembly nor refines between positions."""
    angle, found = np.arange(STEPS) * 2 * pi / STEPS, np.empty((len(designs), 3))
    _knuckle(np.ascontiguousarray(designs), np.cos(angle), np.sin(angle), np.empty((3, STEPS)), found)
    return found


@numba.njit(error_model="numpy")
def _knuckle(designs, cos, sin, ram, found):
    for d in range(len(designs)):
        radius, coupler, rocker, qx, qy, rod, offset = designs[d]
        for i in range(STEPS):
            ax, ay = radius * cos[i], radius * sin[i]
            dx, dy = qx - ax, qy - ay
            span = dx * dx + dy * dy
            along = 0.5 * (coupler * coupler - rocker * rocker + span)
            area = -sqrt(coupler * coupler * span - along * along)
            shared = 1 / (span * area)
            per_span, per_area = shared * area, shared * span
            ux, uy = (along * dx - area * dy) * per_span, (along * dy + area * dx) * per_span
            wx, wy = ux - dx, uy - dy
            turn, swing = (wx * ay - wy * ax) * per_area, (ux * ay - uy * ax) * per_area
            pull_x, pull_y = ax + turn * turn * ux, ay + turn * turn * uy
            bend = (ux * pull_x + uy * pull_y - swing * swing * (ux * wx + uy * wy)) * per_area
            off, off_rate, off_bend = qx + wx - offset, -swing * wy, -bend * wy - swing * swing * wx
            drop = sqrt(rod * rod - off * off)
            per_drop = 1 / drop
            drop_rate = -off * off_rate * per_drop
            drop_bend = -(off * off_bend + off_rate * off_rate + drop_rate * drop_rate) * per_drop
            ram[0, i] = qy + wy - drop
            ram[1, i] = swing * wx - drop_rate
            ram[2, i] = bend * wx - swing * swing * wy - drop_bend
        found[d, 0], found[d, 1], found[d, 2] = _figures(ram)


@numba.njit(fastmath={"nnan", "nsz"})
def _figures(ram):
    low, high, speed, acceleration = ram[0, 0], ram[0, 0], 0.0, 0.0
    for i in range(STEPS):
        low, high = min(low, ram[0, i]), max(high, ram[0, i])
        speed, acceleration = max(speed, abs(ram[1, i])), max(acceleration, abs(ram[2, i]))
    return high - low, speed, acceleration
