"""A study that says what it can hardly mean is read, with a warning."""

import pytest
from study_tables import crank_press

JOB = {"process": {"shape": "coining", "force": "1 MN", "depth": "2 mm"}, "drive": {"speed": "60 spm"}}


@pytest.mark.parametrize(
    ("text", "warns"),
    [
        ("drive_work * drive.speed * 8 h", True),
        ("drive_work * 60 spm * 8 h * 0.2 EUR/kWh", True),
        ("drive_work * drive.speed * 8 h / 1 turn", False),
        ("peak_torque * drive.speed * 8 h", False),
        ("drive_work / peak_torque", False),
        ("500 N m * working_angle", False),
    ],
)
def test_an_energy_for_each_radian(text, warns):
    warnings = crank_press(JOB | {"metrics.shift": text}).warnings
    assert [it.startswith("metrics.shift") and "(1 turn)" in it for it in warnings] == [True] * warns


def test_the_same_in_a_requirement():
    (warning,) = crank_press(JOB | {"goals.require": ["drive_work * drive.speed * 8 h <= 9 kWh"]}).warnings
    assert "2π times too much" in warning


@pytest.mark.parametrize(
    ("goal", "parts", "warns"),
    [
        ("parts_mass", {}, True),
        ("parts_height", {}, False),
        ("parts_mass", {"construction": "auto"}, False),
        ("parts_mass", {"construction": {"choices": ["auto", "eccentric"]}}, False),
    ],
)
def test_the_lightest_parts_with_no_word_on_their_construction(goal, parts, warns):
    warnings = crank_press(JOB | {"parts": parts, "goals.minimize": [goal]}).warnings
    assert [it.startswith("parts.construction") for it in warnings] == [True] * warns
