"""Guides, locking, sticking, bearings, shaking and the rating, against closed forms for a slider-crank."""

import numpy as np
import pytest
from loaded_presses import batch_of, forging_press, metrics_of
from scipy.optimize import brentq

from optisynth.errors import InfeasibleError, InputError
from optisynth.study.one_design.analysis import analyze
from optisynth.views.loads import tonnage_curves

CRANK, ROD, SPEED = 0.16, 1.075, 70 * np.pi / 30
CIRCLE_O, CIRCLE_A, CIRCLE_C = 0.03 * np.array([0.27, 0.435, 0.31])
RATING = {"rating": {"force": "25 MN", "height": "13 mm"}}


def arm(angle, direction=1):
    """Torque for each newton on the ram: the rod's force runs along a tangent of its two friction circles."""
    lean = np.arcsin(CRANK * np.sin(angle) / ROD) + direction * np.arcsin((CIRCLE_A + CIRCLE_C) / ROD)
    return (CRANK * np.sin(angle + lean) + direction * (CIRCLE_A + CIRCLE_O)) / np.cos(lean)


def angle_at(height):
    reach = CRANK + ROD - height
    return np.arccos((CRANK**2 + reach**2 - ROD**2) / (2 * CRANK * reach))


def steady_force(force, depth):
    return {"process": {"points": [[depth, force], ["0 mm", force]]}}


def test_the_press_sticks_until_the_rods_force_clears_the_friction_circles():
    expected = brentq(arm, 0, 1, args=(-1,))
    assert metrics_of(forging_press())["sticking_angle"] == pytest.approx(expected, rel=1e-8)
    assert metrics_of(forging_press({"bearings.friction": 0}))["sticking_angle"] == 0


def test_an_eccentric_inside_its_friction_circles_sticks_everywhere():
    press = forging_press({"mechanism.crank": "15 mm", **steady_force("1 MN", "1 mm")})
    assert metrics_of(press)["sticking_angle"] == pytest.approx(np.pi)


def test_the_tonnage_curve_with_friction():
    analysis = analyze(forging_press(RATING))
    heights, _, forces = (series.values[0] for series in tonnage_curves(analysis.designs).values())
    needed = 25e6 * arm(angle_at(0.013))
    assert analysis.metrics["rated_torque_with_friction"] == pytest.approx(needed)
    lower = (heights > 0) & (heights < 0.14)
    afforded = 25e6 * arm(angle_at(0.013), 0) / arm(angle_at(heights[lower]))
    assert forces[lower] == pytest.approx(np.minimum(afforded, 25e6))


def test_the_margin_under_the_tonnage_curve():
    job, contact = steady_force("10 MN", "60 mm"), angle_at(0.06)
    rated = 25e6 * arm(angle_at(0.013), 0)
    metrics = metrics_of(forging_press(RATING | job))
    assert metrics["tonnage_margin"] == pytest.approx(1 - 10e6 * arm(contact) / rated)
    assert metrics["frictionless_tonnage_margin"] == pytest.approx(1 - 10e6 * arm(contact, 0) / rated)
    weak = metrics_of(forging_press(RATING | job | {"rating.torque": "1 MN m"}))
    assert weak["tonnage_margin"] == pytest.approx(1 - 10e6 * arm(contact) / 1e6)
    heavy = metrics_of(forging_press(RATING | steady_force("30 MN", "0.1 mm")))
    assert heavy["tonnage_margin"] == pytest.approx(-0.2)


def test_the_frames_stretch_counts_against_the_margin():
    press = forging_press(RATING | steady_force("10 MN", "60 mm") | {"frame.stiffness": "2 MN/mm"})
    # Contact is 5 mm earlier, and the force is in full when the frame has stretched by as much.
    assert metrics_of(press)["forming_angle"] == pytest.approx(angle_at(0.065))
    expected = 1 - 10 * arm(angle_at(0.06)) / (25 * arm(angle_at(0.013), 0))
    assert metrics_of(press)["tonnage_margin"] == pytest.approx(expected)


def test_an_off_centre_load_presses_on_both_ends_of_the_guide():
    guide = {"friction": 0, "guide_friction": 0.1, "guide_length": "800 mm", "load_offset": "200 mm"}
    metrics = metrics_of(forging_press({"bearings": guide}))
    assert metrics["peak_guide_moment"] == pytest.approx(25e6 * 0.2)
    assert metrics["friction_work.guide"] == pytest.approx(0.1 * 2 * 0.2 / 0.8 * 225e3)


def test_a_guide_below_the_pin_is_tilted_by_the_side_force():
    guide = {"friction": 0, "guide_friction": 0, "guide_length": "800 mm", "guide_centre": "-600 mm"}
    metrics = metrics_of(forging_press({"bearings": guide}))
    assert metrics["peak_guide_moment"] == pytest.approx(0.6 * metrics["peak_side_force"])


def test_the_guide_locks_where_friction_times_the_tangent_of_the_lean_reaches_one():
    press = forging_press(
        {"bearings": {"friction": 0, "guide_friction": 0.8}, **steady_force("1 MN", "300 mm")}
    )
    rods = CRANK / np.sin(np.arctan(np.array([0.5, 0.9, 1.05, 1.5]) / 0.8))
    results = batch_of(press, {"mechanism.rod": rods}, ["drive_work"])
    assert results.ok.tolist() == [True, True, False, False]
    assert results.faults[results.fault[2]].status == "locked by friction"
    assert 0 < results.violation[2] < results.violation[3]
    with pytest.raises(InfeasibleError, match=r"crank angle of 1\d\d.* deg friction feeds on itself"):
        analyze(press, {"mechanism.rod": rods[2]}).raise_for_fault()


def test_bearing_pressure_and_its_product_with_speed():
    widths = {"O": "700 mm", "C": "500 mm"}
    metrics = metrics_of(forging_press({"bearings.width": widths, "bearings.friction": 0}))
    assert metrics["bearing_pressure.O"] == pytest.approx(25e6 / (0.54 * 0.7))
    assert metrics["max_bearing_pressure"] == pytest.approx(25e6 / (0.62 * 0.5))
    assert metrics["max_bearing_pv"] == pytest.approx(25e6 / (0.54 * 0.7) * 0.27 * SPEED)
    assert metrics["bearing_pv.C"] == pytest.approx(25e6 / (0.62 * 0.5) * 0.31 * SPEED * CRANK / ROD)
    assert "bearing_pressure.A" not in metrics


def test_the_ram_shakes_the_frame_most_at_bdc():
    metrics = metrics_of(
        forging_press({"masses.ram.mass": "12000 kg", "rating": {"force": "20 MN", "height": "1 mm"}})
    )
    expected = 12000 * CRANK * SPEED**2 * (1 + CRANK / ROD)
    assert metrics["shaking_force"] == pytest.approx(expected)
    assert metrics["inertia_share"] == pytest.approx(expected / 20e6)


def test_a_counterweight_balances_a_mass_on_the_crank_pin():
    on_pin = {"masses.rod": {"mass": "1000 kg", "centre": ["0 mm", "0 mm"]}}
    weight = {"masses.counterweight": {"mass": "500 kg", "centre": ["-320 mm", "0 mm"]}}
    assert metrics_of(forging_press(on_pin))["shaking_force"] == pytest.approx(1000 * CRANK * SPEED**2)
    assert metrics_of(forging_press(on_pin | weight))["shaking_force"] == pytest.approx(0, abs=1e-6)


def test_a_rod_with_a_section_is_a_uniform_bar_of_its_own_length():
    names, rods = ["moving_mass", "friction_work", "shaking_force"], np.array([0.8, 1.4])
    bar = forging_press({"masses.rod": {"section": "0.5 m^2", "density": "8000 kg/m^3"}})
    given = forging_press({"masses.rod": {"mass": "1 kg", "centre": ["0 m", "0 m"], "inertia": "1 kg m^2"}})
    by_hand = {"mass": 4000 * rods, "centre.x": rods / 2, "inertia": 4000 * rods**3 / 12}
    expected = batch_of(
        given, {"mechanism.rod": rods} | {f"masses.rod.{k}": v for k, v in by_hand.items()}, names
    )
    for name, values in batch_of(bar, {"mechanism.rod": rods}, names).metrics.items():
        assert values == pytest.approx(expected.metrics[name])


def test_without_a_speed_the_loads_are_those_at_the_motors_steady_speed():
    motor = {"type": "linear", "no_load_speed": "80 rpm", "slope": "50000 N m s/rad", "inertia": "1e5 kg m^2"}
    metrics = metrics_of(forging_press({"drive": None, "motor": motor, "masses.ram.mass": "12000 kg"}))
    speed = 80 * np.pi / 30 - metrics["drive_work"] / (2 * np.pi) / 50000
    assert metrics["shaking_force"] == pytest.approx(12000 * CRANK * speed**2 * (1 + CRANK / ROD), rel=1e-4)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (
            {"rating": {"force": "25 MN", "height": "400 mm"}},
            "rating.height is 400 mm, but the stroke is only 320",
        ),
        ({"frame.stiffness": "15 kN/mm"}, "With the frame's stretch the job needs"),
    ],
)
def test_what_does_not_fit_the_stroke_is_explained(overrides, message):
    with pytest.raises(InputError, match=message):
        metrics_of(forging_press(overrides))
