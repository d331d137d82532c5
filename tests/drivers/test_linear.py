import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import lsq_linear
from search_problems import box, outcome

from optisynth.drivers.steps.linear import shortest_steps, slopes
from optisynth.drivers.trials import Trials


def slopes_of(problem, function, designs):
    steps = slopes(problem, Trials.of(designs, function(designs)))
    probes = next(steps)
    with pytest.raises(StopIteration) as end:
        steps.send(Trials.of(probes, function(probes)))
    return probes, end.value.value


def test_slopes_are_per_range_and_probes_stay_inside_the_box():
    def function(designs):
        x, y, z = designs.T
        return outcome([x**2 * y + z], [np.sin(x) - y])

    problem = box([0, 1, 0], [2, 5, 1], 1, 1, levels={2: 2})
    probes, slope = slopes_of(problem, function, np.array([[2.0, 1.0, 1.0], [0.5, 5.0, 0.0]]))
    assert ((problem.lower <= probes) & (probes <= problem.upper)).all()
    expected = [[[4, 4, 0], [np.cos(2), -1, 0]], [[5, 0.25, 0], [np.cos(0.5), -1, 0]]]
    np.testing.assert_allclose(slope, np.multiply(expected, [2, 4, 0]), rtol=1e-5)


def test_a_failed_probe_gives_no_slope():
    def function(designs):
        return outcome([designs.sum(axis=1)], failure=designs[:, 0] - 0.25)

    _, slope = slopes_of(box([0, 0], [1, 1], 1), function, np.array([[0.25, 0.25]]))
    np.testing.assert_allclose(slope, [[[0, 1]]])


def test_the_step_to_a_corner_of_a_plane_and_a_bound():
    # x + y ≥ 0.5 is nearest at (0.25, 0.25), but x stops at 0.1.
    rows, limits = np.array([[[-1.0, -1.0]]]), np.array([[-0.5]])
    step = shortest_steps(rows, limits, np.array(1e-9), -np.ones((1, 2)), np.array([[0.1, 1.0]]))
    np.testing.assert_allclose(step, [[0.1, 0.4]], atol=1e-7)


@given(st.integers(0, 10**6), st.integers(1, 8), st.integers(1, 6), st.sampled_from([1, 1e-2, 1e-4]))
def test_steps_agree_with_bounded_least_squares(seed, size, count, scale):
    random = np.random.default_rng(seed)
    rows = random.standard_normal((count, size))
    limits = scale * random.uniform(-0.3, 0.3, count)
    give = 10 ** random.uniform(-3, 1, count)
    point = random.choice([0, 0.3, 0.9, 1], size)
    step = shortest_steps(rows[None], limits[None], give[None], -point[None], 1 - point[None])[0]

    # The same problem, with a slack for each row.
    matrix = np.block(
        [[np.eye(size, size + count)], [np.hstack([rows, np.eye(count)]) / np.sqrt(give)[:, None]]]
    )
    target = np.concatenate([np.zeros(size), limits / np.sqrt(give)]) / scale
    bounds = np.append(-point, np.zeros(count)) / scale, np.append(1 - point, np.full(count, np.inf)) / scale
    expected = lsq_linear(matrix, target, bounds, method="bvls").x[:size]
    np.testing.assert_allclose(step / scale, expected, atol=1e-3)
