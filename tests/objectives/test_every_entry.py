"""A limit on a range of heights holds all through it, however often the ram comes in."""

from math import pi, radians

import numpy as np
import presses
import pytest

from optisynth import Study
from optisynth.notation.units import Units
from optisynth.study.file.reading import from_tables
from optisynth.study.one_design.analysis import analyze, cautions

DENSE = np.linspace(0, 2 * pi, 400_001)


def knuckle(overtravel, **sections):
    """A toggle whose knee goes past the straight line, and so has two bottoms with a hump between."""
    sizes = {"crank": 100, "coupler": 600 + overtravel, "rocker": 300, "rod": 300}
    mechanism = {"type": "knuckle", "side": "right", "pivot_x": 700, "pivot_y": 300, "offset": 700} | sizes
    return {"units": {"length": "mm"}, "mechanism": mechanism, "drive": {"speed": "1 rad/s"}} | sections


def heights(tables):
    """The ram's height [mm] from TDC on, by intersecting circles."""
    size = tables["mechanism"]
    crank, pivot = size["crank"] * np.exp(1j * DENSE[:-1]), complex(size["pivot_x"], size["pivot_y"])
    gap = abs(pivot - crank)
    along = (size["coupler"] ** 2 - size["rocker"] ** 2 + gap**2) / (2 * gap)
    knee = crank + (pivot - crank) / gap * (along - 1j * np.sqrt(size["coupler"] ** 2 - along**2))
    ram = knee.imag - np.sqrt(size["rod"] ** 2 - (size["offset"] - knee.real) ** 2)
    return np.roll(ram, -ram.argmax()) - ram.min()


def test_the_reversal_of_a_toggle_is_its_hump():
    height = heights(tables := knuckle(60))
    turning = height[1:-1][np.diff(np.sign(np.diff(height))) != 0]
    assert Study.from_dict(tables).analyze()["ram_reversal"] == pytest.approx(1e-3 * turning.max(), rel=1e-6)
    assert "The ram reverses by" in cautions(analyze(from_tables(tables)).designs, Units())[0]


def test_a_plain_stroke_has_no_reversal():
    analysis = analyze(from_tables(presses.tables("link_drive")))
    assert (analysis.metrics["ram_reversal"], cautions(analysis.designs, Units())) == (0, [])


@pytest.mark.parametrize("start", [0.5, 5, 11.5, 30])
def test_the_contact_speed_is_that_of_the_fastest_entry(start):
    height = heights(tables := knuckle(60, zone={"start": start}))
    entries = np.flatnonzero((height[:-1] > start) & (height[1:] <= start))
    assert len(entries) == (1 if start == 30 else 2)
    fastest = (height[entries] - height[entries + 1]).max() / DENSE[1]
    assert Study.from_dict(tables).analyze()["contact_speed"] == pytest.approx(1e-3 * fastest, rel=1e-3)


def test_the_working_stroke_ends_at_the_first_of_two_bottoms():
    height = heights(tables := knuckle(60))
    first = DENSE[np.argmax(np.diff(height) > 0)]
    assert Study.from_dict(tables).analyze()["working_angle"] == pytest.approx(first, abs=1e-4)


# A Stephenson press whose second bottom is 27 nm lower than its first.
TWO_BOTTOMS = {"crank": 62.40344397487616, "rod": 389.923666645723, "offset": 3.3903261168928556}
TWO_BOTTOMS |= {
    "link_height": 138.23179926219117,
    "link_width": 62.77321966505028,
    "rod_2": 399.89731348548874,
}
TWO_BOTTOMS |= {
    "link_shift": -0.9419310737197595,
    "ram_width": 399.9934857472087,
    "ram_step": -7.887075862160031,
}
TWO_BOTTOMS |= {"type": "stephenson", "link_tilt": "3.0702847546956367 rad"}


def stephenson(changes=None, **sections):
    return Study.from_dict({"units": {"length": "mm"}, "mechanism": TWO_BOTTOMS | (changes or {})} | sections)


def from_tdc(study):
    """The ram's heights [m] at every degree from the highest on."""
    height = study.curves()["height"].to_numpy()[:-1]
    return np.roll(height, -height.argmax())


@pytest.mark.parametrize("sections", [{}, {"dwell": {"band": 0.5}}])
@pytest.mark.parametrize("step", [-0.002, 0, 0.002])
def test_micrometres_do_not_decide_the_time_ratio(sections, step):
    """0.7372 is from a separate multibody model. To the second bottom it would be 1.355."""
    study = stephenson({"link_shift": TWO_BOTTOMS["link_shift"] + step}, **sections)
    assert study.analyze()["time_ratio"] == pytest.approx(0.7372, rel=1e-3)


def test_a_ram_that_lifts_out_of_the_zone_spends_no_time_in_it():
    study = stephenson(zone={"start": 0.05}, drive={"speed": "1 rad/s"})
    height, metrics = from_tdc(study), study.analyze()
    bottoms = 1 + np.flatnonzero(np.diff(np.sign(np.diff(height))) > 0)
    assert len(bottoms) == 2
    inside = np.count_nonzero(height[: bottoms[1]] < 0.05e-3)
    assert np.count_nonzero(height[bottoms[0] : bottoms[1]] > 0.05e-3) > 10
    assert metrics["zone_angle"] == metrics["zone_time"] == pytest.approx(radians(inside), abs=radians(2))


@pytest.mark.parametrize("name", [name for name in presses.TYPES if name != "four_bar"])
def test_the_rated_torque_is_the_largest_below_the_rated_height(name):
    stroke = presses.study(name).analyze()["stroke"]
    study = presses.study(name, rating={"force": "1 MN", "height": f"{0.8 * stroke} m"})
    curves = study.curves()
    steepest = -curves["height_rate"][curves["height"] <= 0.8 * stroke].min()
    assert 1e6 * steepest <= study.analyze()["rated_torque"] * (1 + 1e-4) <= 1.03e6 * steepest


def test_a_gib_carries_half_the_side_force_and_the_couple():
    """At BDC the rod is upright, and 1 MN at 150 mm from the centre is borne by gibs 600 mm apart."""
    mechanism = {"type": "slider_crank", "crank": 50, "rod": 5000, "offset": 0}
    bearings = {"friction": 0, "guide_length": 600, "load_offset": 150}
    process = {"points": [[0.001, "0 N"], [0, "1 MN"]]}
    tables = {"units": {"length": "mm"}, "mechanism": mechanism, "bearings": bearings, "process": process}
    metrics = Study.from_dict(tables).analyze()
    assert metrics["peak_gib_force"] == pytest.approx(250e3, rel=1e-3)
    assert metrics["peak_side_force"] < 100
