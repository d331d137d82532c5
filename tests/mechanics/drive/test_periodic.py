from dataclasses import replace
from functools import partial
from math import tau

import numpy as np
import pytest
from forging_drive import FLYWHEEL, IDLE, INDUCTION, LINEAR, forging_load, simulate_turns
from hypothesis import given
from hypothesis import strategies as st

from optisynth.mechanics.drive import shooting
from optisynth.mechanics.drive.flywheel import energy_swing
from optisynth.mechanics.drive.load import CrankLoad
from optisynth.mechanics.drive.motor import Motor
from optisynth.mechanics.drive.periodic import periodic_motion

LOAD = forging_load()


def simulate(load, motor, turns):
    static = partial(motor.torque, no_load_speed=IDLE)
    return simulate_turns(load.with_inertia(motor.inertia), static, motor.time_constant, IDLE, turns, 1e-8)


def test_the_forging_press_agrees_with_a_multibody_model():
    motion = periodic_motion(forging_load(8).with_inertia(FLYWHEEL), LINEAR, no_load_speed=IDLE)
    assert motion.mean_speed == pytest.approx(6.944949, rel=5e-5)
    assert motion.fluctuation == pytest.approx(0.1739103, rel=3e-4)
    assert motion.rms_torque / 20 == pytest.approx(1919.605, rel=3e-4)


@pytest.mark.parametrize(
    ("motor", "flywheel", "scale", "turns"),
    [
        (LINEAR, FLYWHEEL, 1.0, 10),
        (replace(LINEAR, time_constant=0.0), 6000.0, 1.0, 4),
        (replace(LINEAR, time_constant=0.002), 0.0, 0.3, 2),
        (replace(LINEAR, slope=4e6, time_constant=0.0), 0.0, 1.0, 2),
        (INDUCTION, FLYWHEEL, 1.0, 6),
        (INDUCTION, 3000.0, 1.0, 4),
    ],
    ids=["lag", "no lag", "no flywheel", "stiff servo", "induction", "past breakdown"],
)
def test_it_agrees_with_a_long_integration_in_time(motor, flywheel, scale, turns):
    load = forging_load(2, scale).with_inertia(flywheel)
    motion, turn = periodic_motion(load, motor, no_load_speed=IDLE), simulate(load, motor, turns)
    time = np.linspace(0, turn.t[-1], 20000)
    travel, speed, torque, square = turn.sol(time)
    torque = torque if motor.time_constant else motor.torque(speed, IDLE)
    assert motion.mean_speed == pytest.approx(tau / time[-1], rel=5e-5)
    assert (motion.slowest, motion.fastest) == pytest.approx((speed.min(), speed.max()), rel=2e-4)
    assert motion.peak_torque == pytest.approx(np.abs(torque).max(), rel=1e-3)
    assert motion.rms_torque == pytest.approx(np.sqrt(square[-1] / time[-1]), rel=2e-4)
    assert motion.mean_loss == pytest.approx(motor.loss(torque, speed, IDLE)[1:].mean(), rel=5e-4)
    assert motion.speed == pytest.approx(np.interp(load.travel, travel, speed), rel=5e-4)


@pytest.mark.parametrize(
    ("motor", "flywheel", "scale", "number"),
    [(LINEAR, 1000.0, 1.0, 1), (INDUCTION, 0.0, 1.0, 1), (INDUCTION, FLYWHEEL, 3.5, 2)],
)
def test_a_stall_is_found_where_and_when_a_simulation_stops(motor, flywheel, scale, number):
    load = forging_load(2, scale).with_inertia(flywheel)
    motion, turn = periodic_motion(load, motor, no_load_speed=IDLE), simulate(load, motor, number)
    assert (motion.outcome, motion.stall_turn) == (shooting.STALLS, number)
    assert len(turn.t_events[1]) == 1
    assert number == 1 or len(simulate(load, motor, number - 1).t_events[1]) == 0
    assert motion.stall_travel == pytest.approx(turn.y[0, -1], abs=2e-3)
    assert np.isnan([motion.mean_speed, motion.fluctuation, motion.rms_torque]).all()


@given(st.sampled_from([LINEAR, INDUCTION]), st.floats(4.2, 8), st.floats(0, 1), st.floats(0.7, 1.1))
def test_the_motor_does_the_loads_work_and_the_control_holds_the_speed(motor, size, scale, control):
    load = forging_load(1, scale).with_inertia(10**size)
    motion = periodic_motion(load, motor, no_load_speed=control * IDLE)
    assert np.trapezoid(motion.motor_torque, load.travel) == pytest.approx(load.work[-1], abs=30)
    held = periodic_motion(load, motor, mean_speed=motion.mean_speed)
    assert held.no_load_speed == pytest.approx(control * IDLE, rel=1e-6)


@pytest.mark.parametrize("control", [0.99 * IDLE, IDLE])
@pytest.mark.parametrize(("share", "flywheel"), [(0.88, 3e4), (0.92, 1e5), (0.99, 1e8)])
def test_a_speed_is_held_close_to_breakdown(control, share, flywheel):
    scale = float(share * INDUCTION.greatest_torque(control) / LOAD.mean_torque)
    load = forging_load(1, scale).with_inertia(flywheel)
    reached = periodic_motion(load, INDUCTION, no_load_speed=control).mean_speed
    assert periodic_motion(load, INDUCTION, mean_speed=reached).no_load_speed == pytest.approx(control)


@pytest.mark.parametrize("flywheel", [1e9, 1e12, 1e14])
def test_a_huge_flywheel_turns_as_under_a_constant_torque(flywheel):
    motion = periodic_motion(LOAD.with_inertia(flywheel), LINEAR, mean_speed=7.0)
    assert motion.no_load_speed == pytest.approx(7.0 + LOAD.mean_torque / LINEAR.slope)
    assert motion.fluctuation * flywheel * 7.0**2 == pytest.approx(energy_swing(LOAD, 7.0), rel=1e-3)


def test_a_batch_is_its_designs_one_by_one():
    flywheels, slopes = np.array([FLYWHEEL, 0.0, 9e3, 5e4]), np.array([4e4, 4e4, 6e4, 2e4])
    where = np.array([True, True, True, False])
    motors = replace(LINEAR, slope=slopes)
    batch = periodic_motion(LOAD.with_inertia(flywheels), motors, no_load_speed=IDLE, where=where)
    for design in range(3):
        alone = periodic_motion(LOAD.with_inertia(flywheels[design]), motors[design], no_load_speed=IDLE)
        np.testing.assert_array_equal(batch[design].speed, alone.speed)
    assert np.isnan(batch.mean_speed).tolist() == [False, True, False, True]


def test_a_crank_without_inertia_is_refused():
    travel = np.linspace(0, tau, 91)
    load = CrankLoad(travel, np.sin(travel) ** 2, np.sin(2 * travel), np.ones(91))
    assert periodic_motion(load, Motor(100.0), no_load_speed=5.0).outcome == shooting.TOO_LIGHT


def test_one_of_the_two_speeds_must_be_given():
    with pytest.raises(TypeError, match="either"):
        periodic_motion(LOAD, LINEAR)
