from dataclasses import replace
from math import log, pi, tau

import numpy as np
import pytest
from forging_drive import FLYWHEEL, IDLE, INDUCTION, LINEAR, forging_load

from optisynth.mechanics.drive.histories import continuous_run, run_up, single_stroke, under_constant_load
from optisynth.mechanics.drive.load import CrankLoad
from optisynth.mechanics.drive.motor import Motor
from optisynth.mechanics.drive.periodic import periodic_motion

RPM, KGF = pi / 30, 9.80665
LOAD = forging_load().with_inertia(500.0)
PROMPT = replace(LINEAR, time_constant=0.0)


def plain(inertia, travel=(0, tau), torque=(0, 0)):
    travel = np.array(travel, dtype=float)
    return CrankLoad(travel, np.full_like(travel, inertia), 0 * travel, np.array(torque, dtype=float))


def test_theraja_45_17_a_motor_with_slip():
    motor = Motor(slope=50 * KGF / (60 * RPM))
    history = under_constant_load(motor, 1200.0, 1000 * RPM, 100 * KGF, 10.0)
    assert history.motor_torque[-1] / KGF == pytest.approx(47.8, abs=0.1)
    assert history.flywheel_speed[-1] / RPM == pytest.approx(942.6, abs=0.1)


def test_a_linear_motor_runs_up_exponentially():
    history = run_up(Motor(100.0, 2.0), 48.0, 150.0)
    assert history.time[-1] == pytest.approx(0.5 * log(20), rel=1e-6)
    assert history.flywheel_speed == pytest.approx(150 * (1 - np.exp(-2 * history.time)), abs=1e-4)


def test_an_induction_motor_runs_up_in_the_time_of_kloss_and_loses_the_kinetic_energy():
    motor = Motor.induction(55e3, 1440 * RPM, 1500 * RPM, 2.5)
    history, idle = run_up(motor, 40.0, 1500 * RPM), 1500 * RPM
    slip, breakdown = 0.04 * (2.5 + np.sqrt(5.25)), 2.5 * 55e3 / (1440 * RPM)
    expected = 40 * idle / (2 * breakdown) * ((1 - 0.05**2) / (2 * slip) + slip * log(20))
    assert history.time[-1] == pytest.approx(expected, rel=1e-6)
    assert history.heat[-1] == pytest.approx(0.5 * 40 * idle**2 * (1 - 0.05**2), rel=1e-6)


def test_the_whole_press_settles_from_rest_on_the_periodic_motion():
    history = continuous_run(LOAD, LINEAR, FLYWHEEL, IDLE, 9.0)
    motion = periodic_motion(LOAD.with_inertia(FLYWHEEL), LINEAR, no_load_speed=IDLE)
    late = history.time > 8
    expected = np.interp(history.travel[late] % tau, LOAD.travel, motion.speed)
    assert history.crank_speed[late] == pytest.approx(expected, rel=3e-4)


def test_a_run_ends_at_a_stall():
    history = continuous_run(LOAD, LINEAR, 500.0, IDLE, 5.0, speed=IDLE)
    stall = periodic_motion(LOAD.with_inertia(500.0), LINEAR, no_load_speed=IDLE).stall_travel
    assert history.travel[-1] == pytest.approx(stall, abs=2e-3)


def test_engagement_shares_the_momentum_and_the_flywheel_recovers_exponentially():
    """With a feeble motor, each phase has a closed form."""
    stroke = single_stroke(plain(10.0), Motor(1e-3), 90.0, 10.0, clutch=1000.0, brake=500.0)
    engaging, braking = 0.09, 0.18
    assert stroke.slowdown == pytest.approx(0.1, rel=1e-4)
    assert stroke.clutch_heat == pytest.approx(0.5 * 9 * 10**2, rel=1e-4)
    assert stroke.stroke_time == pytest.approx(tau / 9 + (engaging + braking) / 2, rel=1e-4)
    assert stroke.cycle_time == pytest.approx(90 / 1e-3 * log(0.1 / 0.01), rel=1e-4)


def test_a_lighter_job_allows_a_higher_rate_up_to_stroke_after_stroke():
    loads = forging_load(), forging_load(1, 0.5), plain(10.0)
    strokes = [single_stroke(load, PROMPT, FLYWHEEL, IDLE, 1e6, 1e5) for load in loads]
    assert strokes[0].cycle_time > strokes[1].cycle_time > strokes[2].cycle_time == strokes[2].stroke_time


@pytest.mark.parametrize("clutch", [1e6, 3e5], ids=["holds", "slips in the job"])
def test_a_single_stroke_keeps_its_energy_account(clutch):
    stroke = single_stroke(LOAD, PROMPT, FLYWHEEL, IDLE, clutch, brake=1e5)
    history = stroke.history
    assert not stroke.stalled
    assert history.travel[-1] == pytest.approx(tau, abs=1e-3)
    supplied = np.trapezoid(history.motor_torque * history.flywheel_speed, history.time)
    released = 0.5 * (FLYWHEEL + PROMPT.inertia) * (IDLE**2 - history.flywheel_speed[-1] ** 2)
    opened = np.flatnonzero(np.abs(history.crank_speed - history.flywheel_speed) < 1e-6)[-1]
    braked = 1e5 * (tau - history.travel[opened])
    assert supplied + released == pytest.approx(LOAD.work[-1] + stroke.clutch_heat + braked, rel=2e-3)
    assert (stroke.clutch_heat > 5e4) == (clutch < LOAD.torque.max())


def test_a_short_job_is_not_stepped_over_and_a_slow_stroke_is_no_stall():
    """The crank is as heavy as the flywheel, so it turns at half speed, with 2500 J for a job of 100 J."""
    load = plain(100.0, [0, 3, 3, 3.001, 3.001, tau], [0, 0, 1e5, 1e5, 0, 0])
    stroke = single_stroke(load, Motor(1e-3), 100.0, 10.0, clutch=2e5, brake=1e4)
    assert not stroke.stalled
    assert stroke.slowdown == pytest.approx(1 - np.sqrt(2400 / 100) / 10, rel=1e-4)


def test_a_weak_clutch_stalls_in_the_job():
    stroke = single_stroke(LOAD, LINEAR, FLYWHEEL, IDLE, clutch=1e5, brake=1e5)
    assert stroke.stalled
    assert 2.4 < stroke.history.travel[-1] < pi


def test_a_small_rating_lengthens_the_cycle_until_the_mean_heat_is_the_rated_one():
    motor = replace(INDUCTION, rated_torque=INDUCTION.rated_torque / 4)
    stroke = single_stroke(LOAD, motor, FLYWHEEL, IDLE, 1e6, 1e5)
    assert stroke.cycle_time > 2 * stroke.history.time[-1]
    assert stroke.history.heat[-1] / stroke.cycle_time == pytest.approx(motor.rated_loss)
