"""The shipped study of a whole press refuses the designs that a search finds when it is allowed to."""

from math import hypot
from pathlib import Path

import pytest
from loaded_presses import forging_press

from optisynth.study.file.reading import read_study
from optisynth.study.one_design.analysis import analyze

STUDY = read_study(Path(__file__).parents[2] / "studies" / "whole_press.toml")


def test_the_baseline_is_feasible():
    assert analyze(STUDY).feasible


@pytest.mark.parametrize(
    ("change", "broken"),
    [
        ({"bearings.diameter.O": 0.08}, "shaft_shear"),
        ({"bearings.diameter.A": 0.08}, "crank_pin_bending"),
        ({"bearings.diameter.B": 0.12}, "bearing_pressure.B"),
        ({"mechanism.rod": 0.23}, "pin_gap"),
        ({"mechanism.rod": 0.45}, "frame.stiffness"),
        ({"mechanism.offset": 0.6}, "peak_side_force"),
        ({"drive.flywheel_radius": 0.3}, "rim_thickness"),
        ({"drive.flywheel_inertia": 20.0}, "speed_fluctuation"),
    ],
)
def test_an_unsound_part_breaks_its_requirement(change, broken):
    missed = [verdict.text for verdict in analyze(STUDY, change).requirements if not verdict.met]
    assert any(text.startswith(broken) for text in missed)


def test_a_longer_link_is_a_heavier_one():
    longer = analyze(STUDY, {"mechanism.rod": 0.45}).metrics["moving_mass"]
    assert longer - analyze(STUDY).metrics["moving_mass"] == pytest.approx(0.1 * 0.05 * 7850)


def test_the_gap_between_pins_spares_the_eccentric_and_counts_the_frame():
    assert analyze(forging_press()).metrics["pin_gap"] == pytest.approx(1.075 - (0.87 + 0.62) / 2)
    overlapping = analyze(forging_press({"mechanism.rod": "700 mm"}))
    assert overlapping.metrics["pin_gap"] == pytest.approx(-0.045)
    journal = analyze(STUDY, {"bearings.diameter.O": 1.1}, names=["pin_gap"])
    assert journal.metrics["pin_gap"] == pytest.approx(hypot(0.66, 0.34) - (1.1 + 0.16) / 2)
