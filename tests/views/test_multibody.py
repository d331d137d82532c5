"""Our loads against Exudyn's, which finds the motion and the reactions by itself."""

from math import tau

import numpy as np
import pytest
from loaded_presses import TYPES, loaded

from optisynth.press.machine import joint_columns, joint_names
from optisynth.study.one_design.analysis import analyze
from optisynth.views.loads import load_curves
from optisynth.views.multibody import simulated_turn

pytest.importorskip("exudyn")

STEPS = 1080
SECONDS_A_TURN = 0.5


def assert_matches_simulation(study, steps=STEPS):
    joints, linkage = joint_names(study.model), study.model.linkage
    analysis = analyze(study, names=["drive_work", *(f"friction_work.{joint}" for joint in joints)])
    analysis.raise_for_fault()
    run = simulated_turn(analysis.designs, steps)
    assert analysis.metrics["drive_work"] == pytest.approx(run.torque.mean() * tau, rel=1e-3)
    for joint in joints:
        power = sum(run.friction_powers[column].mean() for column in joint_columns(linkage, joint))
        assert analysis.metrics[f"friction_work.{joint}"] == pytest.approx(power * SECONDS_A_TURN, rel=1e-3)

    simulated = {"torque": run.torque} | ({"side_force": run.forces[-1]} if linkage.has_ram else {})
    for pin in linkage.pins:
        simulated[f"force.{pin}"] = np.max([run.forces[k] for k in joint_columns(linkage, pin)], axis=0)
    curves = {name: series.values[0] for name, series in load_curves(analysis.designs).items()}
    travel = curves["travel"]
    jumps = np.append(travel[1:][np.diff(travel) < 1e-9], travel[[0, -1]])
    clear = abs(travel[:, None] - jumps).min(axis=1) > 1.5 * tau / STEPS
    assert clear.sum() > 100
    for name, values in simulated.items():
        expected, peak = np.interp(travel, run.travel, values, period=tau), abs(values).max()
        # A magnitude has a kink near zero, across which the steps cannot be interpolated.
        smooth = clear & (abs(expected) > 0.03 * peak)
        allowed = 5e-3 if name == "torque" else 2e-3  # its middle nodes carry the mending of those kinks
        assert curves[name][smooth] == pytest.approx(expected[smooth], abs=allowed * peak), name


@pytest.mark.parametrize("name", TYPES)
def test_every_type_agrees_in_each_joint_at_each_node(name):
    assert_matches_simulation(loaded(name))


@pytest.mark.parametrize("name", ["slider_crank", "slanted_yoke"])
def test_a_crank_that_turns_clockwise_in_a_frame_that_stretches(name):
    assert_matches_simulation(loaded(name, {"mechanism.rotation": "cw", "frame.stiffness": "4 kN/mm"}))


@pytest.mark.parametrize("frame", [{}, {"frame.stiffness": "9 kN/mm"}])
def test_stations_and_loads_on_the_way_up(frame):
    stations = {
        "left": {"x": -150, "points": [[20, "0 kN"], [0, "9 kN"]]},
        "right": {"x": 90, "points": [[6, "0 kN"], [0, "20 kN"]], "stripper": {"force": "4 kN", "end": 9}},
    }
    # The simulation sees a step in the force only at its own steps, so those must be short.
    process = {"stations": stations, "cushion": {"force": "2 kN", "start": 25}}
    assert_matches_simulation(loaded("slider_crank", {"process": process} | frame), 4 * STEPS)


def test_friction_that_falls_with_speed(tmp_path):
    (tmp_path / "oil.csv").write_text("speed [m/s],friction\n0,0.1\n0.3,0.05\n3,0.03\n")
    law = {"bearings.friction_table": str(tmp_path / "oil.csv")}
    assert_matches_simulation(
        loaded("slider_crank", law | {"bearings.friction": None, "bearings.guide_friction": None})
    )
