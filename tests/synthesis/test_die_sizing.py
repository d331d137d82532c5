"""Sizing a lever die: the published example, and the gain and travel that were asked for."""

import json
from math import degrees

import pytest
from commands import optisynth
from hypothesis import given
from hypothesis import strategies as st

from optisynth.api import synthesize
from optisynth.study.one_design.analysis import analyze


def sized(*flags):
    result = optisynth("synthesize", "die", "--travel", "5mm", "--json", *flags)
    assert result.status == 0, result.err
    found = json.loads(result.out)
    return found["dimensions"] | found["metrics"]


@pytest.mark.parametrize("flags", [(), ("--gain", "10"), ("--press-force", "1t", "--forming-force", "10t")])
def test_the_published_example(flags):
    die = sized("--angle", "5.35deg", *flags)
    assert die["punch_length"] == pytest.approx(1.14777, abs=5e-6)
    assert die["die_stroke"] == pytest.approx(0.10702, abs=5e-6)


def test_a_gain_of_exactly_ten():
    die = sized("--gain", "10")
    assert degrees(die["start_angle"]) == pytest.approx(5.360, abs=5e-4)
    assert die["punch_length"] == pytest.approx(1.14345, abs=5e-6)


def test_punches_share_the_press():
    die = sized("--press-force", "40kN", "--forming-force", "100kN", "--punches", "4")
    assert (die["die_gain"], die["die_press_force"]) == pytest.approx((10, 40e3))


@given(st.floats(1e-4, 0.01), st.floats(0.5, 30), st.floats(0, 0.3), st.floats(0.5, 1), st.floats(0, 0.5))
def test_the_brief_is_met(travel, gain, friction, arm_ratio, pusher_angle):
    solution = synthesize.die(
        travel=travel,
        gain=gain,
        friction=friction,
        pin_diameter=0.03,
        arm_ratio=arm_ratio,
        pusher_angle=pusher_angle,
    )
    assert (solution.metrics["die_gain"], solution.metrics["die_travel"]) == pytest.approx((gain, travel))
    assert analyze(solution._definition).feasible


def test_the_written_study_is_accepted(tmp_path):
    die = sized("--gain", "10", "--forming-force", "10t", "--out", tmp_path / "die.toml")
    again = json.loads(optisynth("analyze", tmp_path / "die.toml", "--json").out)
    assert again["metrics"].items() <= die.items()
    assert "Search:" in optisynth("check", tmp_path / "die.toml").out


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        (
            ("--gain", "10", "--angle", "7deg"),
            3,
            "At 7° the gain is 7.596. A gain of 10 needs a start angle of at most 5.36°",
        ),
        (("--gain", "1000"), 3, "more than 100 m long"),
        (("--angle", "85deg"), 3, "moment arm"),
        ((), 2, "Give the gain"),
        (("--press-force", "1t"), 2, "goes with the forming force"),
        (("--gain", "10", "--friction", "0.1"), 2, "pin diameter"),
    ],
)
def test_briefs_that_cannot_be_met(flags, status, message):
    result = optisynth("synthesize", "die", "--travel", "5mm", *flags)
    assert result.status == status
    assert message in " ".join(result.err.split())
