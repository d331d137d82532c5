"""Flat and double bottoms, on a knuckle whose motion is written out here."""

import numpy as np
import presses
import pytest
from scipy.optimize import brentq, minimize_scalar

CRANK, ROCKER, PIVOT = 0.1, 0.4, 0.7 + 0.4j


def height(angle, coupler):
    """Above the straight position. The rod equals the rocker, so the ram rises twice as far as the knee."""
    span = CRANK * np.exp(1j * angle) - PIVOT
    corner = np.arccos((ROCKER**2 + abs(span) ** 2 - coupler**2) / (2 * ROCKER * abs(span)))
    return 4 * ROCKER * np.sin((np.angle(1j * span) + corner) / 2) ** 2


def analyze(coupler, band, **mechanism):
    sizes = {"coupler": f"{coupler} m", **mechanism}
    return presses.study("knuckle", mechanism=sizes, dwell={"band": f"{band} m"}).analyze()


def extreme(function, low, high):
    return minimize_scalar(function, bounds=(low, high), method="bounded", options={"xatol": 1e-11})


@pytest.mark.parametrize("excess", [-1e-3, -1e-6, 0, 1e-7, 1e-6, 1e-5, 1e-3, 0.01])
def test_stroke_and_dwell_as_the_knuckle_comes_to_straighten_and_passes_through(excess):
    coupler, band = 0.6 + excess, 5e-4
    bottom = 0 if excess >= 0 else extreme(lambda a: height(a, coupler), -1, 1).fun
    top = -extreme(lambda a: -height(a, coupler), 2, 4.5).fun
    early, late = (brentq(lambda a: height(a, coupler) - bottom - band, 0, end) for end in (-2, 2))
    metrics = analyze(coupler, band)
    assert metrics["stroke"] == pytest.approx(top - bottom, rel=1e-10)
    assert metrics["dwell_angle"] == pytest.approx(late - early, rel=1e-8)


@pytest.mark.parametrize("excess", [1e-5, 1e-4, 0.01])
@pytest.mark.parametrize(("rotation", "sense"), [("ccw", -1), ("cw", 1)])
def test_bdc_is_the_first_of_two_equal_bottoms(excess, rotation, sense):
    # The knee is straight below the pivot, at (0.7, 0), where the triangle O-A-B gives the crank angle.
    straight = np.arccos((CRANK**2 + 0.7**2 - (0.6 + excess) ** 2) / (2 * CRANK * 0.7))
    found = analyze(0.6 + excess, 5e-4, rotation=rotation)["bdc_angle"]
    assert found == pytest.approx(sense * straight % (2 * np.pi), abs=2e-6)


def test_a_hump_that_barely_leaves_the_band_breaks_the_dwell():
    coupler = 0.612
    hump = extreme(lambda a: -height(a, coupler), -0.3, 0.3)
    broken, whole = (analyze(coupler, -hump.fun * share)["dwell_angle"] for share in (1 - 1e-7, 1 + 1e-7))
    early, late = (brentq(lambda a: height(a, coupler) + hump.fun, end / 4, end) for end in (-2, 2))
    assert whole == pytest.approx(late - early, rel=1e-6)
    assert broken == pytest.approx(hump.x - early, abs=1e-3)
