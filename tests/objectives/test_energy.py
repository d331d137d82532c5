"""The energy balance, and the smoothness that a search needs."""

import numpy as np
import pytest
from loaded_presses import TYPES, batch_of, forging_press, loaded, metrics_of
from scipy.integrate import quad

from optisynth.press.designs import Designs
from optisynth.press.machine import joint_names

BLANKING = {"shape": "blanking", "force": "4 MN", "thickness": "10 mm", "penetration": 0.3}
FORMING_TERMS = [f"forming_{term}_work" for term in ("friction", "elastic", "gravity", "inertia")]


def random_designs(study, count):
    """Every dimension, mass and pin within 15 % of the study's, turning either way."""
    random = np.random.default_rng(2)
    values = {
        path: number * random.uniform(0.85, 1.15, count)
        for path, number in study.model.numbers.items()
        if path.startswith(("mechanism", "masses", "bearings", "frame")) and not path.endswith("side")
    }
    return values | {"mechanism.rotation": random.choice([-1.0, 1.0], count)}


def sound_metrics(study, count, names):
    results = batch_of(study, random_designs(study, count), names)
    assert results.ok.mean() > 0.5
    assert "loads not resolved" not in {results.faults[k].status for k in results.fault[~results.ok]}
    return {name: values[results.ok] for name, values in results.metrics.items()}


@pytest.mark.parametrize("job", ["rising", "blanking"])
@pytest.mark.parametrize("name", [name for name in TYPES if name != "four_bar"])
def test_the_drive_supplies_the_useful_and_the_lost_work(name, job):
    blanking = {"process": {"shape": "blanking", "force": "20 kN", "thickness": 6}}
    study = loaded(name, {"frame.stiffness": "20 kN/mm"} | (blanking if job == "blanking" else {}))
    whole_turn = ["useful_work", "friction_work", "snap_through_work"]
    m = sound_metrics(study, 200, [*whole_turn, *FORMING_TERMS, "drive_work", "forming_drive_work"])
    assert m["drive_work"] == pytest.approx(sum(m[term] for term in whole_turn), rel=3e-4)
    forming = m["useful_work"] + sum(m[term] for term in FORMING_TERMS)
    assert (abs(m["forming_drive_work"] - forming) < 1e-4 * m["drive_work"]).all()
    assert ((m["snap_through_work"] > 0) == (job == "blanking")).all()


def test_without_a_ram_the_drive_supplies_the_friction():
    m = sound_metrics(loaded("four_bar"), 200, ["friction_work", "drive_work"])
    assert m["drive_work"] == pytest.approx(m["friction_work"], rel=1e-3)


@pytest.mark.parametrize("name", TYPES)
def test_a_grid_eight_times_as_fine_changes_little(name):
    study = loaded(name)
    works = [f"friction_work.{joint}" for joint in joint_names(study.model)]
    peaks = ["peak_torque", "shaking_force", *(f"peak_force.{pin}" for pin in study.model.linkage.pins)]
    values = random_designs(study, 40)
    usual, fine = batch_of(study, values, works + peaks), Designs(study.model, values, 40, steps=2880)
    assert usual.ok.mean() > 0.5
    for metric in works + peaks:
        with np.errstate(all="ignore"):
            expected = study.metrics[metric].function(fine)[usual.ok]
        assert usual.metrics[metric][usual.ok] == pytest.approx(
            expected, rel=1e-3 if metric in works else 5e-3
        )


def test_a_linkage_near_a_singular_position_gets_the_nodes_that_it_needs():
    study, names = loaded("knuckle"), ["friction_work.Q", "peak_force.Q", "shaking_force"]
    given = {
        name: study.model.numbers[f"mechanism.{name}"] for name in ("crank", "rocker", "pivot_x", "pivot_y")
    }
    shortest = np.hypot(given["pivot_x"], given["pivot_y"]) + given["crank"] - given["rocker"]
    values = {
        "mechanism.coupler": shortest + np.geomspace(2e-4, 2e-2, 20),
        "bearings.friction": np.full(20, 1e-3),
    }
    usual, fine = batch_of(study, values, names), Designs(study.model, values, 20, steps=23040)
    for name in names:
        allowed = 1e-3 if name == "friction_work.Q" else 5e-3
        assert usual.metrics[name] == pytest.approx(study.metrics[name].function(fine), rel=allowed)


@pytest.mark.parametrize("spike", [0.2e-3, 0.5e-3, 1e-3])
def test_the_peak_of_a_short_spike_after_a_long_light_job(spike):
    heights, forces = [0.0, spike, 0.3], [25e6, 1e4, 1e4]
    points = [[f"{height} m", f"{force} N"] for height, force in zip(heights, forces, strict=True)]
    study = forging_press({"process.points": points, "bearings.friction": 0})
    angle = np.linspace(0, 0.2, 20001)
    swing = np.arcsin(0.16 / 1.075 * np.sin(angle))
    force = np.interp(0.16 * (1 - np.cos(angle)) + 1.075 * (1 - np.cos(swing)), heights, forces)
    found = metrics_of(study, ["peak_torque", "peak_side_force"])
    torque = force * 0.16 * np.sin(angle + swing) / np.cos(swing)
    assert found["peak_torque"] == pytest.approx(torque.max(), rel=2e-3)
    assert found["peak_side_force"] == pytest.approx((force * np.tan(swing)).max(), rel=2e-3)


def test_a_design_does_not_depend_on_its_neighbours_in_a_batch():
    study, names = loaded("knuckle"), ["friction_work", "peak_torque", "forming_drive_work", "sticking_angle"]
    values = random_designs(study, 50)
    forward = batch_of(study, values, names)
    backward = batch_of(study, {path: column[::-1].copy() for path, column in values.items()}, names)
    for name in names:
        np.testing.assert_array_equal(forward.metrics[name], backward.metrics[name][::-1])


def test_weight_and_inertia_in_the_forming_phase():
    press = forging_press({"masses.ram.mass": "12000 kg", "counterbalance.force": "50 kN"})
    r, rod, depth = 0.16, 1.075, 0.045
    reach = r + rod - depth
    angle = np.arccos((r**2 + reach**2 - rod**2) / (2 * r * reach))
    speed = 70 * np.pi / 30 * r * np.sin(angle) * reach / (reach - r * np.cos(angle))
    metrics = metrics_of(press)
    assert metrics["forming_angle"] == pytest.approx(angle)
    assert metrics["forming_gravity_work"] == pytest.approx((50e3 - 12000 * 9.80665) * depth)
    assert metrics["forming_inertia_work"] == pytest.approx(-12000 * speed**2 / 2)


def test_blanking_loses_what_the_frame_held_at_fracture():
    metrics = metrics_of(
        forging_press({"process": BLANKING, "frame.stiffness": "2 MN/mm", "bearings.friction": 0})
    )
    stored = 4e6**2 / (2 * 2e9)
    assert metrics["useful_work"] == pytest.approx(2 / 3 * 4e6 * 3e-3, rel=5e-3)
    assert metrics["snap_through_work"] == pytest.approx(stored)
    assert metrics["drive_work"] == pytest.approx(metrics["useful_work"] + stored)


def test_a_rising_force_gets_the_stored_energy_back():
    metrics = metrics_of(forging_press({"frame.stiffness": "15 MN/mm", "bearings.friction": 0}))
    assert metrics["forming_elastic_work"] == pytest.approx(25e6**2 / (2 * 15e9))
    assert (metrics["snap_through_work"], metrics["efficiency"]) == pytest.approx((0, 1))


@pytest.mark.parametrize("depth", [0.3e-3, 3e-6])
def test_a_short_coining_stroke_has_the_friction_of_the_closed_form(depth):
    """With friction in the main journal alone, the loss is μ·(d/2)·∫F/cos β dα."""
    job = {"shape": "coining", "force": "10 MN", "start_force": "4 MN", "depth": f"{depth} m"}
    press = forging_press(
        {"process": job, "bearings.diameter.A": "1e-9 mm", "bearings.diameter.C": "1e-9 mm"}
    )
    r, rod = 0.16, 1.075

    def rod_force(angle):
        cos_lean = np.sqrt(1 - (r * np.sin(angle) / rod) ** 2)
        return (10e6 - 6e6 * (r + rod - r * np.cos(angle) - rod * cos_lean) / depth) / cos_lean

    contact = np.arccos((r**2 + (r + rod - depth) ** 2 - rod**2) / (2 * r * (r + rod - depth)))
    expected = 0.03 * 0.27 * quad(rod_force, 0, contact)[0]
    assert metrics_of(press, ["friction_work"])["friction_work"] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("name", "path"),
    [
        ("slider_crank", "mechanism.offset"),
        ("slider_crank", "process.depth"),
        ("link_drive", "mechanism.arm"),
    ],
)
def test_metrics_are_smooth_for_a_coining_stroke_of_three_tenths_of_a_millimetre(name, path):
    study = loaded(
        name, {"process": {"shape": "coining", "force": "2 MN", "depth": 0.3, "start_force": "1 MN"}}
    )
    names = ["friction_work", "forming_friction_work.A", "drive_work", "peak_torque", "sticking_angle"]
    sweep = np.linspace(-1, 1, 401)
    results = batch_of(study, {path: study.model.numbers[path] * (1 + 0.03 * sweep)}, names)
    for metric, values in results.metrics.items():
        smooth = np.polynomial.Polynomial.fit(sweep, values, 6)(sweep)
        assert values == pytest.approx(smooth, rel=1e-5), metric
