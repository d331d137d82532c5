"""Tables and measured traces become one loading curve, with the peak and work of the true one."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optisynth.errors import InputError
from optisynth.study.data.thinning import MOST_POINTS
from optisynth.study.data.trace import loading_curve
from optisynth.study.data.zero import idle_force

HEIGHTS, FORCES = [0.045, 0.005, 0.0], [2.5e6, 5e6, 25e6]
WORK = 225e3  # 40 mm at 3.75 MN, and 5 mm at 15 MN


def curve_of(heights, forces):
    return loading_curve(np.array(heights, dtype=float), np.array(forces, dtype=float))


def measured(rows, noise=0.0, turns=1, seed=0):
    """A 320 mm stroke sampled in time from TDC; the force lets go within 1.5 mm on the way back."""
    angle = np.linspace(0, 2 * np.pi * turns, rows)
    heights = 0.16 * (1 + np.cos(angle))
    down = np.interp(heights, HEIGHTS[::-1], FORCES[::-1], right=0)
    forces = np.where(np.sin(angle) >= 0, down, np.interp(heights, [0, 0.0015], [25e6, 0]))
    random = np.random.default_rng(seed)
    return heights + random.normal(0, 2e-3 * noise, rows), forces + random.normal(0, 25e6 * noise, rows)


@pytest.mark.parametrize(
    ("heights", "forces"),
    [
        (HEIGHTS, FORCES),
        (HEIGHTS[::-1], FORCES[::-1]),
        (HEIGHTS, [-force for force in FORCES]),
        ([*HEIGHTS, 0.001, 0.05], [*FORCES, 1e6, 0]),
    ],
)
def test_a_typed_table_is_kept_exactly(heights, forces):
    curve, _ = curve_of(heights, forces)
    assert (list(curve.heights), list(curve.forces)) == (HEIGHTS, FORCES)
    assert curve.work == pytest.approx(WORK)


def test_the_unloaded_approach_is_no_part_of_the_depth_and_a_jump_stays():
    curve, _ = curve_of([0.3, 0.1, 0.01, 0.008, 0.008], [0, 0, 0, 1e6, 0])
    assert curve.heights[0] == 0.01
    assert curve.heights[-1] == 0
    assert curve.work == pytest.approx(1000)


@pytest.mark.parametrize("rows", [3000, 200_000])
@pytest.mark.parametrize("direction", [1, -1])
def test_a_noisy_trace_with_a_return_leg(rows, direction):
    heights, forces = measured(rows, noise=0.004)
    curve, notes = curve_of(heights[::direction], -forces[::direction])
    assert len(curve.heights) <= MOST_POINTS
    assert (np.diff(curve.heights) <= 0).all()
    assert curve.heights[0] == pytest.approx(0.045, abs=0.002)
    assert curve.forces.max() == pytest.approx(forces.max(), rel=0.01)
    assert curve.work == pytest.approx(WORK, rel=0.01)
    inside = np.array([0.04, 0.02, 0.004, 0.001])
    expected = np.interp(inside, HEIGHTS[::-1], FORCES[::-1])
    assert np.interp(inside, curve.heights[::-1], curve.forces[::-1]) == pytest.approx(expected, abs=3e5)
    assert any("compression" in note for note in notes)
    assert any("outside the working stroke" in note for note in notes)


def _noise(size):
    return np.random.default_rng(1).normal(0, size, 20_000)


def _with(values, row, value):
    return np.where(np.arange(len(values)) == row, value, values)


@pytest.mark.parametrize(
    ("spoil", "note"),
    [
        (lambda h, f: (h.round(4), ((f + _noise(1e4)) / 5e4).round() * 5e4), "outside the working stroke"),
        (lambda h, f: (h, f + np.convolve(_noise(1e5), np.ones(20) / 20, "same")), "read as zero"),
        (lambda h, f: (h, _with(f, 3000, 40e6)), "lone reading of 40000 kN before contact"),
        (lambda h, f: (_with(h, 9000, 0.0), f), "stray readings of the position left out: 1"),
        (lambda h, f: (h - 0.0005, f), "at a height of -0.5 mm, taken as BDC"),
        (lambda h, f: (h + 0.4, f), "at a height of 400 mm, taken as BDC"),
        (lambda h, f: (np.roll(h, 5000), np.roll(f, 5000)), "outside the working stroke"),
    ],
    ids=[
        "rounded",
        "filtered",
        "spike",
        "dropout",
        "low zero",
        "shut height",
        "late start",
    ],
)
def test_the_faults_of_a_rig_change_neither_depth_nor_work(spoil, note):
    curve, notes = curve_of(*spoil(*measured(20_000)))
    assert curve.heights[0] == pytest.approx(0.045, abs=0.002)
    assert curve.forces.max() == pytest.approx(25e6, rel=0.005)
    assert curve.work == pytest.approx(WORK, rel=0.005)
    assert any(note in line for line in notes)


@pytest.mark.parametrize("noise", [2e-5, 2e-4])
def test_bdc_is_found_to_half_the_noise_of_the_position(noise):
    heights, forces = measured(20_000)
    noisy = heights + _noise(noise)
    curve, _ = curve_of(noisy - noisy.min(), forces)
    assert curve.work == pytest.approx(WORK, abs=25e6 * noise / 2)


def test_a_coining_stroke_that_is_small_beside_the_noise_of_a_whole_turn():
    angle = np.linspace(0, 2 * np.pi, 20_000)
    heights = 0.16 * (1 + np.cos(angle))
    forces = 2e6 * np.maximum(1 - heights / np.where(angle <= np.pi, 3e-4, 1e-4), 0)
    curve, _ = curve_of(heights + _noise(5e-6), forces + _noise(5e3)[::-1])
    assert (curve.heights[0], curve.work) == pytest.approx((3e-4, 300), rel=0.02)


@pytest.mark.parametrize("offset", [0, 5e4, -25e4])
def test_the_zero_of_a_load_cell_is_noticed(offset):
    heights, forces = measured(20_000)
    assert idle_force(heights, forces + offset + _noise(3e4)) == pytest.approx(offset, rel=0.03)


def test_a_force_that_rises_from_contact_is_no_zero_of_a_load_cell():
    heights = np.linspace(0.05, 0, 500)
    assert idle_force(heights, 1e6 * (1 - heights / 0.05) ** 2) == 0


@given(st.integers(MOST_POINTS + 1, 5000), st.floats(0, 0.3), st.integers(1, 9), st.integers(0, 99))
def test_thinning_keeps_the_peak_and_the_work(rows, roughness, waves, seed):
    heights = np.linspace(0.05, 0, rows)
    forces = 1e6 * (
        1.5 + np.sin(waves * heights / 0.01) + roughness * np.random.default_rng(seed).random(rows)
    )
    curve, _ = curve_of(heights, forces)
    assert len(curve.heights) <= MOST_POINTS
    assert curve.forces.max() == forces.max()
    assert curve.work == pytest.approx(-np.trapezoid(forces, heights), rel=1e-9)


@pytest.mark.parametrize(
    ("heights", "forces", "message"),
    [
        ([0.005, 0, 0.045], [5e6, 25e6, 2.5e6], "out of order"),
        ([0.02, 0.045, 0.005, 0], [3e6, 2.5e6, 5e6, 25e6], "out of order"),
        (*measured(4000, turns=2), "several strokes"),
        (*measured(4000, turns=3, noise=0.002), "several strokes"),
        (*np.array(measured(4001))[:, np.argsort(measured(4001)[0])], "sorted by position"),
        ([0.065, 0.02], [1e6, 2e6], "stops under load above BDC"),
        ([0.02, -0.02], [1e6, 2e6], "below BDC"),
        ([0.02, 0.01, 0], [1e6, -1e6, 2e6], "both signs"),
        ([0.02, 0], [0, 0], "every force is zero"),
        ([0.0], [1e6], "two different heights"),
        ([0.02, 0, 0], [0, 0, 1e6], "no work"),
    ],
)
def test_what_is_not_one_loading_curve_is_refused(heights, forces, message):
    with pytest.raises(InputError, match=message):
        curve_of(heights, forces)
