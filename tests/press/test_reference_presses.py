import tomllib
from pathlib import Path

import presses
import pytest

from optisynth import Study, catalogue

CASES = tomllib.loads(Path(__file__).with_name("reference_presses.toml").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_a_press_matches_an_independent_multibody_model(case):
    metrics = Study.from_dict(case["study"]).analyze()
    for group, tolerance in (("exact", 1e-6), ("sampled", 1e-3)):
        assert {name: metrics[name] for name in case[group]} == pytest.approx(case[group], rel=tolerance)


def test_the_slotted_lever_gives_the_quick_return_of_khurmi_5_2():
    sizes = {"centres": "240 mm", "crank": "120 mm", "lever": "450 mm"}
    metrics = presses.study("slotted_lever", mechanism=sizes).analyze()
    assert (metrics["time_ratio"], metrics["stroke"]) == pytest.approx((2, 0.45), rel=1e-9)


def test_a_slanted_yoke_moves_harmonically():
    metrics = presses.study("yoke", mechanism={"slant": "60 deg"}, drive={"speed": "3 rad/s"}).analyze()
    amplitude = 0.05 / 0.5
    found = [metrics[name] for name in ("stroke", "peak_speed", "peak_acceleration", "peak_jerk")]
    assert found == pytest.approx([2 * amplitude, 3 * amplitude, 9 * amplitude, 27 * amplitude], rel=1e-7)


@pytest.mark.parametrize("name", catalogue.names())
def test_each_example_of_the_catalogue_is_a_sensible_machine(name):
    metrics = presses.study(name).analyze()
    if name != "four_bar":  # it has no ram
        assert metrics["force_ratio"] < 4.1
    if name not in ("slider_crank", "slotted_lever", "stephenson"):  # they have no three-pin dyad
        assert metrics["min_transmission_angle"] > 0.4
