"""What must hold for any dimensions of any linkage."""

from itertools import combinations

import numpy as np
import presses
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from optisynth.kinds import Kind
from optisynth.objectives import dwell, geometry, motion
from optisynth.objectives.compute import compute
from optisynth.objectives.registry import available_metrics
from optisynth.press.bodies import link_points
from optisynth.press.poses import poses
from optisynth.press.turn import turn

every_type = pytest.mark.parametrize("name", presses.TYPES)
seeds = given(seed=st.integers(0, 2**32))
KINEMATIC = [module.metric.title for module in (motion, dwell, geometry)]
few = settings(max_examples=4)


def sound(ok, share=0.25):
    """The mask itself. With too few sound designs, a comparison of them would prove nothing."""
    assert ok.mean() >= share
    return ok


def scattered(name, seed, count=40, spread=0.25):
    """Designs far from the example, and half as many again close to it, where even a touchy type works."""
    far, near = presses.scattered(name, seed, count, spread), presses.scattered(name, seed, count // 2, 0.002)
    return {path: np.append(far[path], near[path]) for path in far}


def measure(name, values):
    model = presses.model(name)
    metrics = [m for m in available_metrics(model).values() if m.subject in KINEMATIC]
    return compute(model, values, len(values["mechanism.crank"]), metrics), metrics


@every_type
@few
@seeds
def test_a_design_has_a_reason_or_else_every_metric(name, seed):
    results, _ = measure(name, scattered(name, seed, spread=0.95))
    sound(results.ok)
    for column in results.metrics.values():
        assert_array_equal(np.isfinite(column), results.ok)
    assert_array_equal(results.violation > 0, ~results.ok)
    assert "undefined metric" not in [fault.status for fault in results.faults]


@every_type
@few
@seeds
def test_links_keep_their_lengths_and_no_point_jumps(name, seed):
    designs = presses.batch(name, scattered(name, seed))
    travel = np.linspace(0, 2 * np.pi, 1001)
    posed, ok = poses(designs, travel), sound(designs.ok)
    for link, points in designs.linkage.links.items():
        for a, b in combinations(points, 2):
            length = np.hypot(*(link_points(designs)[link][a] - link_points(designs)[link][b]))
            found = np.hypot(*(posed.point(a)[:2] - posed.point(b)[:2]))
            assert_allclose((found - length[:, None])[ok], 0, atol=1e-10)
    for point in designs.linkage.points:
        x, y, vx, vy, *_ = posed.point(point)[:, ok]
        speed = np.hypot(vx, vy).max(axis=1, keepdims=True)
        assert (np.hypot(np.diff(x), np.diff(y)) <= 1.05 * speed * travel[1] + 1e-12).all()
        assert_allclose([x[:, 0], y[:, 0]], [x[:, -1], y[:, -1]], atol=1e-10)


@every_type
@few
@seeds
def test_rates_match_differences(name, seed):
    designs, step = presses.batch(name, scattered(name, seed)), 1e-4
    travel = np.random.default_rng(seed).uniform(-7, 7, (designs.count, 1)) + step * np.arange(-1, 2)
    posed = poses(designs, travel)
    sound(designs.ok)
    for point in designs.linkage.points:
        state = posed.point(point)[:, designs.ok]
        assert_allclose(
            (state[:4, :, 2] - state[:4, :, 0]) / (2 * step), state[2:, :, 1], rtol=1e-4, atol=2e-6
        )
    for link in designs.linkage.links:
        cos, sin, omega, alpha = posed.link(link)[:, designs.ok]
        turned = cos[:, 0] * sin[:, 2] - sin[:, 0] * cos[:, 2]
        assert_allclose(turned / (2 * step), omega[:, 1], rtol=1e-4, atol=1e-5)
        assert_allclose((omega[:, 2] - omega[:, 0]) / (2 * step), alpha[:, 1], rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("name", [name for name in presses.TYPES if name != "four_bar"])
@few
@seeds
def test_dead_centres_bound_a_dense_sample_of_the_motion(name, seed):
    designs = presses.batch(name, scattered(name, seed, count=10))
    whole, ok = turn(designs), sound(designs.ok)
    ram = next(iter(designs.linkage.links["ram"]))
    sampled = poses(designs, np.linspace(0, 2 * np.pi, 5000)).point(ram)[1]
    top, bottom = poses(designs, np.stack([whole.tdc, whole.bdc], axis=1)).point(ram)[1].T
    assert_allclose((top - bottom)[ok], whole.stroke[ok], rtol=1e-8)
    assert (top >= sampled.max(axis=1) - 1e-10)[ok].all()
    assert (bottom <= sampled.min(axis=1) + 1e-10)[ok].all()


@pytest.mark.parametrize("name", [name for name in presses.TYPES if name not in presses.OWN])
@few
@given(seed=st.integers(0, 2**32), scale=st.floats(1e-3, 1e3))
def test_scaling_a_press_scales_its_lengths_and_keeps_its_angles(name, seed, scale):
    values = scattered(name, seed) | {"dwell.band": np.full(60, 1e-3)}
    kinds = {f"mechanism.{key}": d.kind for key, d in presses.model(name).linkage.dimensions.items()}
    scaled = {p: v * scale if kinds.get(p, Kind.LENGTH) is Kind.LENGTH else v for p, v in values.items()}
    (small, metrics), (large, _) = measure(name, values), measure(name, scaled)
    sound(small.ok)
    for metric in metrics:
        factor = 1 if metric.kind in (Kind.ANGLE, Kind.NUMBER) else scale
        assert_allclose(large.metrics[metric.name] / factor, small.metrics[metric.name], rtol=1e-6)


@pytest.mark.parametrize("name", ["slider_crank", "stephenson", "link_drive", "drag_link"])
@few
@seeds
def test_a_mirrored_press_that_turns_the_other_way_moves_alike(name, seed):
    values = scattered(name, seed)
    known = presses.model(name).numbers
    flipped = ("offset", "pivot_x", "arm_angle", "side", "rotation")
    paths = [path for key in flipped if (path := f"mechanism.{key}") in {*values, *known}]
    mirrored = values | {path: -values.get(path, np.full(60, known.get(path))) for path in paths}
    original, mirror = measure(name, values)[0].metrics, measure(name, mirrored)[0].metrics
    sound(np.isfinite(original["stroke"]))
    assert_allclose(np.cos(mirror.pop("bdc_angle")), -np.cos(original.pop("bdc_angle")), atol=1e-7)
    for metric, column in original.items():
        assert_allclose(mirror[metric], column, rtol=1e-6, err_msg=metric)


@pytest.mark.parametrize("name", ["knuckle", "stephenson", "general_stephenson", "triad"])
def test_results_depend_neither_on_threads_nor_on_the_batch(name, monkeypatch):
    values = scattered(name, 1, count=300, spread=0.4)
    if name == "stephenson":
        # Half are parallelograms, which alone need no Newton's method.
        values["mechanism.rod_2"] = values["mechanism.rod"] * np.repeat([1, 1.01, 1], 150)
    monkeypatch.setenv("OPTISYNTH_THREADS", "3")
    together = measure(name, values)[0]
    monkeypatch.setenv("OPTISYNTH_THREADS", "1")
    first_sound = np.flatnonzero(sound(together.ok))[:1]
    for rows in (np.arange(150), np.arange(299, 0, -7), first_sound):
        apart = measure(name, {path: column[rows] for path, column in values.items()})[0]
        assert_array_equal(apart.violation, together.violation[rows])
        for metric, column in apart.metrics.items():
            assert_array_equal(column, together.metrics[metric][rows])
