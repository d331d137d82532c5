from dataclasses import replace
from itertools import islice, pairwise
from math import pi, tau

import numpy as np
import pytest
from forging_drive import FLYWHEEL, IDLE, INDUCTION, LINEAR, forging_load
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

from optisynth.mechanics.drive.approximations import fourier_solution, successive_approximations
from optisynth.mechanics.drive.harmonics import harmonics, quietest_flywheel, transmissibility
from optisynth.mechanics.drive.load import CrankLoad
from optisynth.mechanics.drive.motor import Motor
from optisynth.mechanics.drive.periodic import periodic_motion

LOAD = forging_load()


def distance(approximation, load, motor):
    """The largest error in speed, as a share of the swing of the full solution."""
    full = periodic_motion(load, motor, no_load_speed=IDLE)
    return np.abs(approximation.speed_at(load.travel) - full.speed).max() / (full.fastest - full.slowest)


@given(st.floats(0.01, 5), st.floats(1e-4, 1))
def test_a_pulse_has_its_exact_harmonics_however_narrow(start, width):
    angle = np.array([0, start, start, start + width, start + width, tau])
    order = np.arange(1, 201)
    exact = 2 * np.sin(order * width / 2) / (pi * order) * np.exp(-1j * order * (start + width / 2))
    assert harmonics(np.array([0.0, 0, 1, 1, 0, 0]), angle, 200) == pytest.approx(exact, abs=1e-12)


def test_a_sawtooth_has_its_exact_harmonics():
    angle = np.array([0, 0.3, 4, tau])
    assert harmonics(angle, angle, 9) == pytest.approx(2j / np.arange(1, 10))


def test_one_harmonic_gives_the_amplitudes_of_equation_20():
    travel = np.linspace(0, tau, 2001)
    load = CrankLoad(travel, np.full(2001, 32.0), np.zeros(2001), 900 + 400 * np.cos(3 * travel))
    motion = fourier_solution(load, Motor(900.0), 8.33, load_slope=50.0)
    amplitude = 400 / np.hypot(32 * 3 * 7.33, 950)
    assert motion.mean_speed == pytest.approx(7.33)
    assert motion.speed_error.max() == pytest.approx(amplitude, rel=1e-4)
    assert motion.angle_error.max() == pytest.approx(amplitude / (3 * 7.33), rel=1e-4)


@pytest.mark.parametrize("motor", [LINEAR, replace(LINEAR, time_constant=0.0), INDUCTION])
def test_the_fourier_solution_converges_as_the_flywheel_grows(motor):
    loads = [LOAD.with_inertia(FLYWHEEL * factor) for factor in (1, 4, 16, 64)]
    errors = [distance(fourier_solution(load, motor, IDLE), load, motor) for load in loads]
    assert all(later < earlier / 2.5 for earlier, later in pairwise(errors))
    assert errors[-1] < 0.004


@pytest.mark.parametrize("motor", [LINEAR, INDUCTION])
def test_successive_approximations_start_at_the_fourier_solution_and_reach_the_full_one(motor):
    load = LOAD.with_inertia(FLYWHEEL)
    first, second, *_, sixth = islice(successive_approximations(load, motor, IDLE), 6)
    assert first.speed_error == pytest.approx(fourier_solution(load, motor, IDLE).speed_error, abs=1e-4)
    assert distance(first, load, motor) > 5 * distance(second, load, motor)
    assert distance(sixth, load, motor) < 0.0015
    assert sixth.mean_speed == pytest.approx(
        periodic_motion(load, motor, no_load_speed=IDLE).mean_speed, 1e-5
    )


def test_successive_approximations_end_when_the_crank_would_turn_back():
    assert list(islice(successive_approximations(LOAD, LINEAR, IDLE), 50)) == []


def test_equations_27_and_28():
    assert quietest_flywheel(7.33, 900.0, 2.0, 30.0, 50.0) == pytest.approx(84.632, abs=5e-4)
    assert quietest_flywheel(7.33, 900.0, 2.0, 30.0) == pytest.approx(-2 - 15 + np.hypot(15, 900 / 7.33))


@given(st.floats(2, 50), st.floats(50, 5000), st.floats(1, 100), st.floats(0, 100))
def test_the_quietest_flywheel_minimises_the_transmitted_torque(frequency, slope, load_side, load_slope):
    def share(total):
        return transmissibility(frequency, slope, total, load_side, load_slope)

    found = minimize_scalar(share, bounds=(0, 2 * slope / frequency), options={"xatol": 1e-9})
    best = quietest_flywheel(frequency, slope, 2.0, load_side, load_slope) + 2
    assert best == pytest.approx(found.x, rel=1e-3)


def test_the_transmitted_share_is_that_of_the_full_motion():
    """The transmission carries the motor's torque, less what accelerates the motor's side."""
    travel = np.linspace(0, tau, 1441)
    load = CrankLoad(travel, np.full(1441, 30.0), np.zeros(1441), np.cos(2 * travel))
    motion = periodic_motion(load, Motor(900.0, 12.0, 0.03), no_load_speed=7.33)
    carried = motion.motor_torque - 12 * (motion.motor_torque - load.torque) / 42
    expected = transmissibility(2 * 7.33, 900.0, 12.0, 30.0, time_constant=0.03)
    assert abs(harmonics(carried, travel, 2)[1]) == pytest.approx(expected, rel=1e-4)
