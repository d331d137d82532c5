from math import pi, tau

import numpy as np
import pytest
from forging_drive import forging_load, simulate_turns
from hypothesis import given
from hypothesis import strategies as st

from optisynth.mechanics.drive.flywheel import energy_swing, inertia_for_fluctuation, rim, usable_energy
from optisynth.mechanics.drive.load import CrankLoad, fit_to_panels, running_integral

RPM = pi / 30


def rigid(travel, torque):
    return CrankLoad(travel, np.zeros_like(travel), np.zeros_like(travel), torque)


def test_khurmi_16_19_a_punching_press():
    """15 kJ in 2 s of every 5 s, between 225 and 200 rpm, at a radius of gyration of 0.5 m: 3 kW, 618 kg."""
    load = rigid(tau * np.array([0, 0.4, 0.4, 1]), 15e3 / (0.4 * tau) * np.array([1, 1, 0, 0]))
    speed = 212.5 * RPM
    inertia = inertia_for_fluctuation(load, speed, 25 / 212.5)
    assert load.mean_torque * tau / 5 == pytest.approx(3e3)
    assert energy_swing(load, speed) == pytest.approx(9e3)
    assert usable_energy(inertia, 225 * RPM, 25 / 225) == pytest.approx(9e3)
    assert rim(inertia, 0.5, speed, 7200.0).mass == pytest.approx(618, abs=0.5)


def test_a_rim_has_its_mass_in_its_section_and_its_stress_from_its_speed():
    ring = rim(100.0, 0.5, 60.0, 7200.0)
    assert (ring.mass, ring.speed, ring.stress) == pytest.approx((400, 30, 6.48e6))
    assert ring.section * pi * 7200 == pytest.approx(400)


def test_the_forging_press_agrees_with_a_multibody_model():
    assert inertia_for_fluctuation(forging_load(4), 70 * RPM, 0.15) == pytest.approx(23048.315, rel=2e-5)


@pytest.mark.parametrize(("fluctuation", "scale"), [(0.02, 1.0), (0.3, 1.0), (1.0, 1.0), (0.1, 0.0)])
def test_the_flywheel_for_a_fluctuation_gives_it_when_simulated(fluctuation, scale):
    load, speed = forging_load(2, scale), 70 * RPM
    load = load.with_inertia(inertia_for_fluctuation(load, speed, fluctuation))
    # Energy fixes the starting speed at which the turn's fastest is the permitted one.
    surplus = load.mean_torque * load.travel - load.work
    start = np.min(0.5 * load.inertia * (speed * (1 + fluctuation / 2)) ** 2 - surplus)
    turn = simulate_turns(load, lambda _: load.mean_torque, 0.0, np.sqrt(2 * start / load.inertia[0]), 1)
    speeds = turn.sol(np.linspace(0, turn.t[-1], 20000))[1]
    assert (speeds.max() + speeds.min()) / 2 == pytest.approx(speed, rel=1e-4)
    assert (speeds.max() - speeds.min()) / speed == pytest.approx(fluctuation, rel=2e-4)


@given(st.floats(0, tau), st.integers(1, 3))
def test_a_sine_of_torque_swings_the_energy_by_its_integral_wherever_the_nodes_fall(phase, order):
    travel = np.linspace(0, tau, 121)
    torque = fit_to_panels(5 + np.sin(order * travel + phase), travel)
    assert energy_swing(rigid(travel, torque), 1.0) == pytest.approx(2 / order, rel=1e-4)


def test_panels_integrate_a_parabola_exactly_at_every_node():
    nodes = np.concatenate([np.linspace(0, 1, 5), np.linspace(1, 4, 3), [4, 4]])
    values = np.where(np.arange(10) < 5, 3 * nodes**2, -3 * nodes**2)
    expected = np.where(np.arange(10) < 5, nodes**3, 2 - nodes**3)
    assert running_integral(fit_to_panels(values, nodes), nodes) == pytest.approx(expected)
