"""The reverse force, against its closed form and an integration by scipy."""

from math import exp, pi, sin, sqrt

import numpy as np
import pytest
from monitor_logs import Press
from scipy.integrate import solve_ivp

from optisynth import Study

FORCE, STIFFNESS, MASS = 3e6, 2e9, 2500.0
OMEGA = sqrt(STIFFNESS / MASS)


def analyzed(time, damping=0.0, clearance=0.0, left=0.0):
    points = [[8e-3, 0], [6e-3, FORCE], [6e-3, left], [0, left]]
    tables = Press().tables() | {
        "units": {"length": "m", "force": "N", "time": "s", "stiffness": "N/m", "mass": "kg"},
        "process": {"points": points, "fracture_time": time},
        "frame": {"stiffness": STIFFNESS, "damping": damping, "clearance": clearance},
        "masses": {"ram": {"mass": MASS}},
        "rating": {"force": 2 * FORCE, "height": 6e-3},
        "drive": {"speed": "40 spm"},
    }
    return Study.from_dict(tables).analyze()


@pytest.mark.parametrize("phase", [0.01, 1, 3, 2 * pi, 9, 40])
def test_an_even_fall_without_damping(phase):
    found, expected = analyzed(phase / OMEGA), FORCE * abs(sin(phase / 2)) / (phase / 2)
    assert found["reverse_force"] == pytest.approx(expected, abs=2e-4 * FORCE)
    assert found["reverse_force_share"] == pytest.approx(expected / (2 * FORCE), abs=1e-4)


def test_a_sudden_fall_with_damping():
    assert analyzed(0, 0.2)["reverse_force"] == pytest.approx(FORCE * exp(-pi * 0.2 / sqrt(0.96)), rel=1e-4)


def test_a_force_that_stays_at_half_leaves_no_pull():
    assert analyzed(0, left=0.5 * FORCE)["reverse_force"] == 0


@pytest.mark.parametrize("seed", range(8))
def test_against_an_integration(seed):
    time, damping, clearance, left = (
        np.random.default_rng(seed).uniform(0, [3e-3, 0.2, 1e-3, 0.1 * FORCE]).tolist()
    )

    def spring(squeeze):
        return STIFFNESS * (np.maximum(squeeze, 0) + np.minimum(squeeze + clearance, 0))

    def rates(now, state):
        held = spring(state[0])
        drag = 2 * damping * OMEGA * MASS * state[1] if held else 0.0
        return state[1], (np.interp(now, [0, time], [FORCE, left]) - held - drag) / MASS

    run = solve_ivp(rates, (0, 0.02), [FORCE / STIFFNESS, 0], max_step=2e-5, rtol=1e-8, atol=1e-12)
    found = analyzed(time, damping, clearance, left)["reverse_force"]
    assert found == pytest.approx(-spring(run.y[0]).min(), abs=2e-3 * FORCE)


def staggered(stagger):
    """The pull from two blanks that break after 1 mm: as we find it, and as scipy integrates it."""
    blank = np.array([[9e-3, 0], [8e-3, FORCE], [8e-3, 0], [0, 0]])
    stations = {"first": {"points": blank}, "second": {"points": (blank - [stagger, 0]).clip(0)}}
    tables = Press(stiffness=STIFFNESS / 1e6).tables() | {"units": {"length": "m", "force": "N"}}
    found = Study.from_dict(tables | {"process": {"stations": stations}}).analyze()["reverse_force"]

    def second(travel):
        cut = (travel + 1e-3 - stagger) / 1e-3
        return FORCE * cut if 0 < cut < 1 else 0.0

    def rates(_, state):
        return state[1], (FORCE + second(0) - STIFFNESS * state[0] - second(state[0])) / MASS

    run = solve_ivp(rates, (0, 3 * pi / OMEGA), [0, 0], max_step=5e-6)
    return found, STIFFNESS * run.y[0].max() - FORCE - second(0)


@pytest.mark.parametrize("stagger", [0.1e-3, 0.4e-3, 0.9e-3, 1.6e-3, 4e-3])
def test_staggered_punches_pull_no_harder_than_is_said(stagger):
    found, swing = staggered(stagger)
    assert swing * 0.999 <= found == pytest.approx(FORCE * max(2 - stagger / 1e-3, 1), rel=1e-3)


def test_a_punch_that_the_overshoot_breaks_holds_nothing_back():
    """A small punch would still carry its load if the ram came gently to rest after the large one."""
    stations = {
        "large": {"points": [[9e-3, 0], [8e-3, FORCE], [8e-3, 0], [0, 0]]},
        "small": {"points": [[9e-3, 0.1 * FORCE], [6.4e-3, 0.1 * FORCE], [6.4e-3, 0], [0, 0]]},
    }
    tables = Press(stiffness=STIFFNESS / 1e6).tables() | {"units": {"length": "m", "force": "N"}}
    found = Study.from_dict(tables | {"process": {"stations": stations}}).analyze()["reverse_force"]
    by_energy = sqrt((1.1 * FORCE) ** 2 - 2 * STIFFNESS * 0.1 * FORCE * 1.6e-3)
    assert 0.9 * FORCE < by_energy <= found <= 1.101 * FORCE
