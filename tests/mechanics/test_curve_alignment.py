"""The timing kernels against brute force on curves that are known in closed form."""

from itertools import combinations_with_replacement

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optisynth.mechanics.kinematics.curve_alignment import best_shifts, ordered_travels

NODES = np.arange(360) * np.pi / 180
ONE = np.ones(1, dtype=bool)
seeds = st.integers(0, 2**32 - 1)


def random_curve(random, dimensions):
    """Three harmonics: a function from travels to [travel, dimension], and its values and slopes."""
    harmonics = np.arange(1, 4)
    sizes = (random.normal(size=(3, dimensions)) + 1j * random.normal(size=(3, dimensions))) / harmonics[
        :, None
    ]

    def curve(travel, order=0):
        return ((1j * harmonics) ** order * np.exp(1j * travel[..., None] * harmonics) @ sizes).real

    return curve, *(np.ascontiguousarray(curve(NODES, order).T[None]) for order in (0, 1))


@given(seeds, st.sampled_from([1, 2]), st.booleans())
def test_no_phase_is_better_than_the_one_found(seed, dimensions, worst):
    random = np.random.default_rng(seed)
    curve, values, slopes = random_curve(random, dimensions)
    angles = np.sort(random.uniform(0, 2 * np.pi, 20))
    points = curve(angles + random.uniform(0, 7)) + random.normal(0, 0.1, (20, dimensions))
    weights, found = random.uniform(0.1, 1, 20), np.zeros(1)
    best_shifts(values, slopes, ONE, angles, points, weights, worst, found)

    def cost(shifts):
        squares = weights * ((curve(angles + shifts[:, None]) - points) ** 2).sum(axis=-1)
        return squares.max(axis=1) if worst else squares.sum(axis=1)

    assert cost(found)[0] <= cost(np.linspace(0, 2 * np.pi, 2000)).min() * (1 + 1e-6)


@given(seeds)
def test_points_on_the_curve_get_their_own_travels(seed):
    random = np.random.default_rng(seed)
    curve, values, slopes = random_curve(random, 2)
    travels = random.uniform(0, 7) + np.cumsum(random.uniform(0.2, 0.6, 9))
    found = np.zeros((1, 9))
    ordered_travels(values, slopes, ONE, curve(travels), np.ones(9), found)
    assert curve(found[0]) == pytest.approx(curve(travels), abs=1e-6)


def test_points_out_of_order_are_not_counted_as_met():
    values, slopes = np.array([[np.cos(NODES), np.sin(NODES)]]), np.array([[-np.sin(NODES), np.cos(NODES)]])
    wanted, found = np.exp(1j * np.radians([0, 120, 60, 200])), np.zeros((1, 4))
    ordered_travels(values, slopes, ONE, np.column_stack([wanted.real, wanted.imag]), np.ones(4), found)
    assert (np.diff(found[0]) >= 0).all()
    every_order = np.radians(list(combinations_with_replacement(range(0, 360, 10), 4)))
    least = (abs(np.exp(1j * every_order) - wanted) ** 2).sum(axis=1).min()
    assert (abs(np.exp(1j * found[0]) - wanted) ** 2).sum() == pytest.approx(least, rel=0.01)
