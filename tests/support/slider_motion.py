"""The slider-crank and the four-bar in closed form, in mm and degrees, as targets and as checks of fits."""

import numpy as np

UNITS = {"length": "mm", "angle": "deg"}
FOUR_BAR = {
    "crank": 100,
    "coupler": 250,
    "rocker": 250,
    "pivot_x": 200,
    "pivot_y": 40,
    "arm": 450,
    "arm_angle": 20,
}


def heights(angles, crank=50.0, rod=200.0, offset=30.0):
    """The ram's heights above BDC at crank angles."""
    angles = np.radians(angles)
    y = crank * np.sin(angles) - np.sqrt(rod**2 - (offset - crank * np.cos(angles)) ** 2)
    return y + np.sqrt((rod + crank) ** 2 - offset**2)


def coupler_points(angles, crank, coupler, rocker, pivot_x, pivot_y, arm, arm_angle, side="left"):
    """The tracer of a four-bar as complex numbers."""
    a = crank * np.exp(1j * np.radians(angles))
    span = complex(pivot_x, pivot_y) - a
    opening = np.arccos((coupler**2 + abs(span) ** 2 - rocker**2) / (2 * coupler * abs(span)))
    turn = np.angle(span) + (opening if side == "left" else -opening) + np.radians(arm_angle)
    return a + arm * np.exp(1j * turn)


def study(mechanism, target, **sections):
    return {"units": UNITS, "mechanism": mechanism, "target": target, **sections}


def slider(**changes):
    return {"type": "slider_crank", "crank": 50, "rod": 200, "offset": 30} | changes


def rows(*columns):
    return np.column_stack(columns).tolist()
