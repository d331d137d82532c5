import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from search_problems import outcome

from optisynth.drivers.steps.ranking import fittest
from optisynth.drivers.trials import Trials


def trials_of(objectives, constraints=(), failure=None):
    numbers = np.arange(len(objectives[0]), dtype=float)[:, None]
    return Trials.of(numbers, outcome(np.array(objectives, dtype=float), constraints, failure))


def test_feasible_designs_lead_then_infeasible_then_failed_ones():
    trials = trials_of([[0, 0, 0, 0, 9, 8]], [[0, 0, 1e12, 1e-12, -1, 0]], np.array([2, 1e-3, 0, 0, 0, 0]))
    assert fittest(trials, 6).designs[:, 0].tolist() == [5, 4, 3, 2, 1, 0]
    assert trials.feasible.tolist() == [False] * 4 + [True] * 2


def test_a_value_that_is_not_a_number_is_a_failure():
    trials = trials_of([[np.nan, -np.inf, 1, 2]], [[0, 0, np.nan, 0]])
    assert trials.works.tolist() == [False, False, False, True]


def test_a_crowded_front_keeps_its_ends_and_its_lonely_designs():
    x = np.array([0.02, 0, 0.01, 0.5, 0.99, 1, 0.98])
    assert sorted(fittest(trials_of([x, 1 - x]), 3).objectives[:, 0]) == [0, 0.5, 1]


@given(st.integers(0, 10**6), st.integers(2, 4), st.integers(1, 40))
def test_no_survivor_is_dominated_by_a_design_left_out(seed, goals, count):
    trials = trials_of(np.random.default_rng(seed).integers(5, size=(goals, 30)))
    kept = fittest(Trials.join(trials, trials), count)
    assert len(set(kept.designs[:, 0])) == len(kept) == min(count, 30)
    for out in trials.objectives[~np.isin(trials.designs[:, 0], kept.designs)]:
        assert not ((out <= kept.objectives).all(axis=1) & (out < kept.objectives).any(axis=1)).any()
