"""What every driver must do. A new one is covered as soon as it is listed in all_algorithms()."""

import io
from functools import cache

import numpy as np
import pytest
from in_memory import drive
from search_problems import Case, box, can, mixed, outcome

from optisynth.drivers.searches import all_algorithms

NAMES = [
    f"{driver} {algorithm}" for driver, algorithms in all_algorithms().items() for algorithm in algorithms
]
LEARNING = [name for name in NAMES if not name.startswith("sweep") and name != "optuna qmc"]
ONE_GOAL = {"builtin optimum", "pymoo de", "pymoo cmaes", "optuna cmaes", "scipy slsqp"}

pytestmark = pytest.mark.filterwarnings("error")


def goals(name):
    return 1 if name in ONE_GOAL else 2


def budget(name):
    return {"optuna tpe": 60, "optuna qmc": 200, "optuna nsga2": 200, "optuna cmaes": 200}.get(name, 700)


def small(name):
    """Settings under which a short search goes through many cycles."""
    return {} if name.startswith(("sweep", "scipy")) or name == "optuna tpe" else {"population": 20}


@cache
def searched(name, seed=0):
    return mixed(goals(name)).search(name, budget(name), seed, **small(name))


@pytest.mark.parametrize("name", NAMES)
def test_bounds_steps_and_choices_are_respected(name):
    problem, designs = mixed(goals(name)).problem, searched(name).designs
    assert ((problem.lower <= designs) & (designs <= problem.upper)).all()
    assert set(designs[:, 2]) <= set(np.linspace(1, 3, 9))
    assert set(designs[:, 3]) <= {0, 1, 2}


@pytest.mark.parametrize("name", LEARNING)
def test_the_search_improves_within_the_requirement(name):
    trials = searched(name)
    assert (np.hypot(*trials.designs[trials.feasible, :2].T) >= 1 - 1e-12).all()
    # The least sum of the goals is 1, and a random design has 3.5 on average, or 5 with two goals.
    assert trials.objectives[trials.feasible].sum(axis=1).min() < (1.6 if name.startswith("optuna") else 1.2)


@pytest.mark.parametrize("name", NAMES)
def test_a_seed_gives_one_sequence_whatever_the_budget(name):
    np.random.seed(5)  # noqa: NPY002
    shorter = mixed(goals(name)).search(name, budget(name) // 2, 0, **small(name)).designs
    np.testing.assert_array_equal(shorter, searched(name).designs[: len(shorter)])
    assert np.random.random() == np.random.RandomState(5).random_sample()  # noqa: NPY002


@pytest.mark.parametrize("name", [name for name in NAMES if name != "sweep grid"])
def test_another_seed_gives_other_designs(name):
    other = mixed(goals(name)).search(name, 4, 1, **small(name)).designs
    assert not np.array_equal(other, searched(name).designs[:4])


def stored(snapshot):
    file = io.BytesIO()
    np.savez(file, allow_pickle=False, **snapshot)
    file.seek(0)
    return dict(np.load(file))


@pytest.mark.parametrize("make", [mixed, can])
@pytest.mark.parametrize("name", NAMES)
def test_a_restored_driver_goes_on_as_the_first_does(name, make):
    case = make(goals(name))
    driver = case.driver(name, **small(name))
    heir = case.driver(name, **small(name))
    for batch in range(3 if name.startswith("sweep") else 14):
        if batch % 3 != 1:
            snapshot, heir = stored(heir.snapshot()), case.driver(name, **small(name))
            heir.restore(snapshot)
        designs = driver.ask()
        np.testing.assert_array_equal(heir.ask(), designs)
        if not len(designs):
            break
        for each in (driver, heir):
            each.tell(case.function(designs))


@pytest.mark.parametrize(
    ("name", "batches"),
    [
        ("builtin pareto", 700),
        ("builtin optimum", 500),
        ("pymoo cmaes", 240),
        ("optuna nsga2", 45),
        ("optuna cmaes", 85),
        ("optuna qmc", 20),
    ],
)
def test_a_snapshot_carries_a_long_search_over_its_restarts(name, batches):
    case = mixed(goals(name))
    driver, heir = (case.driver(name, population=8) for _ in range(2))
    for batch in range(1, batches):
        if batch % 41 == 0 or batch == batches - 2:
            snapshot, heir = stored(heir.snapshot()), case.driver(name, population=8)
            heir.restore(snapshot)
        designs = driver.ask()
        np.testing.assert_array_equal(heir.ask(), designs)
        for each in (driver, heir):
            each.tell(case.function(designs))
    assert len(snapshot["told.designs"]) < 8 * (batches - 3)  # It holds less than the whole log.


@pytest.mark.parametrize("name", NAMES)
def test_it_survives_when_every_design_fails(name):
    def function(designs):
        return outcome([np.full(len(designs), np.nan)] * goals(name), [designs[:, 0]], np.ones(len(designs)))

    trials = Case(box([0, 0], [1, 1], goals(name), 1), function).search(
        name, budget(name) // 3, **small(name)
    )
    assert len(trials) == budget(name) // 3
    assert np.isfinite(trials.designs).all()


@pytest.mark.parametrize("name", LEARNING)
def test_the_violation_leads_back_to_designs_that_work(name):
    def function(designs):
        return outcome(designs.T[: goals(name)], failure=np.hypot(*(designs - 0.8).T) - 0.04)

    case = Case(box([0, 0], [1, 1], goals(name)), function)
    assert case.search(name, 2 * budget(name), **small(name)).works.any()


@pytest.mark.parametrize("name", NAMES)
def test_one_variable_and_goals_that_do_not_vary(name):
    case = Case(box([2], [3], goals(name)), lambda designs: outcome([0 * designs[:, 0]] * goals(name)))
    designs = case.search(name, budget(name) // 3, **small(name)).designs
    assert len(designs)
    assert ((designs >= 2) & (designs <= 3)).all()


@pytest.mark.parametrize("name", [name for name in NAMES if not name.startswith("sweep")])
def test_the_starting_designs_come_first(name):
    start = [[0.1 + 0.01 * row, 1.2, 2.0, 2] for row in range(25)]
    case = mixed(goals(name)).starting_at(start)
    np.testing.assert_array_equal(case.search(name, 40, **small(name)).designs[:25], start)


@pytest.mark.parametrize("name", LEARNING)
def test_candidates_are_repaired_onto_an_equality(name):
    # One random design in 100,000 would meet it.
    trials = can(goals(name)).search(name, max(3 * budget(name) // 2, 200), **small(name))
    radius, height = trials.designs[trials.feasible].T
    np.testing.assert_allclose(radius**2 * height, 2, rtol=1.001e-5)
    assert trials.objectives[trials.feasible, 0].min() < 6 * np.pi * 1.02


@pytest.mark.parametrize("name", NAMES)
def test_a_batch_cut_by_the_budget_is_asked_again(name):
    case = can(goals(name)).starting_at([[1, 1], [2, 2]])
    driver = case.driver(name, **small(name))
    head = drive(driver, case.problem, case.function, 1).designs
    np.testing.assert_array_equal(driver.ask()[:1], head)
