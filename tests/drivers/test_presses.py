"""The drivers on the real engine, for presses whose best designs are known in closed form."""

from pathlib import Path

import moocore
import numpy as np
import optuna
import pytest
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.optimize import minimize
from search_problems import Case

from optisynth import Study
from optisynth.study.evaluation import evaluate
from optisynth.study.file.reading import from_tables, read_study
from optisynth.study.for_drivers.problem import outcome_of, problem_of

STUDIES = Path(__file__).parents[2] / "studies"

# A centred slider-crank is 2r + l high, and sin(pressure angle) = r / l. So the lowest has r = 60 mm and
# l = 120 mm. A rod shorter than the crank does not assemble.
LOWEST_PRESS = {
    "mechanism": {
        "type": "slider_crank",
        "crank": {"value": "70 mm", "min": "40 mm", "max": "90 mm"},
        "rod": {"value": "250 mm", "min": "50 mm", "max": "300 mm"},
        "offset": "0 mm",
    },
    "goals": {"minimize": ["height"], "require": ["stroke >= 120 mm", "max_pressure_angle <= 30 deg"]},
}


def case_of(study):
    return Case(problem_of(study), lambda designs: outcome_of(evaluate(study, designs)))


@pytest.mark.parametrize(
    ("name", "evaluations", "error"),
    [
        ("builtin optimum", 400, 1e-7),
        ("scipy slsqp", 100, 1e-7),
        ("pymoo de", 3000, 1e-2),
        ("pymoo cmaes", 700, 1e-3),
        ("optuna cmaes", 400, 1e-2),
    ],
)
def test_the_lowest_slider_crank(name, evaluations, error):
    trials = case_of(from_tables(LOWEST_PRESS)).search(name, evaluations)
    assert trials.objectives[trials.feasible].min() == pytest.approx(0.24, rel=error)


def test_the_default_search_covers_the_stephenson_front():
    # The ideal, the nadir and the volume are those of three million designs evaluated in closed form.
    ideal, nadir = np.array([[-0.2460446, -1.1719488, 0.2782655], [-0.2126093, -1.0475919, 0.6348192]])
    trials = case_of(read_study(STUDIES / "stephenson_dwell.toml")).search("", 3000)
    scaled = (trials.objectives[trials.feasible] - ideal) / (nadir - ideal)
    assert 0.99 < moocore.hypervolume(scaled, ref=[1.1] * 3) / 1.06387 < 1.0002


def test_a_front_under_two_equalities_reaches_the_least_pressure_angle():
    require = ["stroke == 125 mm +- 0.001 mm", "time_ratio == 1.18 +- 0.00001"]
    study = read_study(STUDIES / "time_ratio_target.toml", {"goals.require": require})
    trials = case_of(study).search("", 2000)
    crank, rod, offset = trials.designs[trials.feasible].T
    stroke = np.sqrt((rod + crank) ** 2 - offset**2) - np.sqrt((rod - crank) ** 2 - offset**2)
    working = np.pi + np.arcsin(-offset / (rod - crank)) - np.arcsin(-offset / (rod + crank))
    np.testing.assert_allclose(stroke, 0.125, atol=1.01e-6, rtol=0)
    np.testing.assert_allclose(working / (2 * np.pi - working), 1.18, atol=1.01e-5, rtol=0)
    assert np.degrees(trials.objectives[trials.feasible, 2].min()) == pytest.approx(40.83, abs=0.01)


def test_pymoo_itself_solves_a_study():
    problem = Study.from_dict(LOWEST_PRESS).as_pymoo()
    result = minimize(problem, DE(pop_size=20, CR=0.9), ("n_gen", 50), seed=1)
    best = problem.table(result.X).iloc[0]
    assert best["feasible"]
    assert best["height"] == result.F[0] == pytest.approx(0.24, rel=1e-2)
    goals, constraints = problem.evaluate(np.array([[0.09, 0.05]]))
    assert goals[0, 0] == np.inf
    assert constraints[0, -1] > 0


def test_optuna_itself_is_told_of_requirements_and_failures():
    objective = Study.from_dict(LOWEST_PRESS).as_optuna()
    study = optuna.create_study(directions=objective.directions)
    for crank, rod in [(0.09, 0.05), (0.05, 0.11), (0.07, 0.25), (0.065, 0.14)]:
        study.enqueue_trial({"mechanism.crank": crank, "mechanism.rod": rod})
    study.optimize(objective, n_trials=4)
    assert study.best_trial.number == 3
    assert study.best_value == pytest.approx(0.27)
    assert study.trials[0].user_attrs["status"] == "does not assemble"
