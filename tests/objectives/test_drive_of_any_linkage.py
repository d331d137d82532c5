"""The drive on every kind of linkage, against scipy on the loads of a grid four times as fine."""

from dataclasses import replace
from math import tau

import numpy as np
import pytest
from forging_drive import simulate_turns
from loaded_presses import TYPES, loaded

from optisynth.press import drive
from optisynth.press.designs import GRID_STEPS, Designs
from optisynth.press.running import running
from optisynth.study.one_design.analysis import analyze

SPEED, FLUCTUATION, SLOPE = 2 * tau, 0.1, 500.0
DRIVE = {"drive.fluctuation": FLUCTUATION, "motor.type": "linear", "motor.slope": f"{SLOPE} N m s/rad"}


def one_turn(load, torque, speed):
    """The speeds of a turn from ``speed``, and its duration."""
    turn = simulate_turns(load, torque, 0.0, speed, 1, tolerance=1e-7)
    return turn.sol(np.linspace(0, turn.t[-1], 5000))[1], turn.t[-1]


@pytest.mark.parametrize("name", TYPES)
def test_the_flywheel_and_the_periodic_motion_hold_when_simulated(name):
    study = loaded(name, DRIVE)
    press = analyze(study)
    press.raise_for_fault()
    fine = running(Designs(study.model, {}, 1, frozenset(drive.USES), 4 * GRID_STEPS)).load[0]
    load = replace(fine, travel=fine.travel - fine.travel[0])
    load = load.with_inertia(press.metrics["required_flywheel_inertia"])

    surplus = load.mean_torque * load.travel - load.work
    start = np.min(0.5 * load.inertia * (SPEED * (1 + FLUCTUATION / 2)) ** 2 - surplus)
    speeds, _ = one_turn(load, lambda _: load.mean_torque, np.sqrt(2 * start / load.inertia[0]))
    assert np.ptp(speeds) / SPEED == pytest.approx(FLUCTUATION, rel=1e-3)

    idle, start = press.metrics["motor_idle_speed"], drive.steady_motion(press.designs).speed[0, 0]
    speeds, period = one_turn(load, lambda speed: SLOPE * (idle - speed), start)
    assert (speeds[-1], tau / period) == pytest.approx((start, SPEED), rel=1e-4)
    swing = 2 * np.ptp(speeds) / (speeds.max() + speeds.min())
    assert press.metrics["speed_fluctuation"] == pytest.approx(swing, rel=2e-3)
