"""What the benchmarks of the searches share: the shipped studies, searched in memory, and yardsticks."""

from collections.abc import Callable, Iterator
from pathlib import Path

import moocore
import numpy as np

from optisynth.arrays import Floats
from optisynth.drivers.choice import choose, make_driver
from optisynth.drivers.interface import Outcome, Problem
from optisynth.drivers.trials import Trials
from optisynth.study.definition import Definition
from optisynth.study.evaluation import evaluate
from optisynth.study.file.reading import read_study
from optisynth.study.for_drivers.problem import outcome_of, problem_of
from tests.support.in_memory import batches

STUDIES = Path(__file__).parents[1] / "studies"
DEFAULT_SEARCH = {"search.driver": None, "search.algorithm": None}

Share = Callable[[Floats], float]
"""The part of a reference front's hypervolume that some feasible designs' goals cover."""


def shipped(name: str, overrides: dict[str, object] | None = None) -> Definition:
    return read_study(STUDIES / f"{name}.toml", overrides)


def searching(
    study: Definition,
    seed: int,
    problem: Problem | None = None,
    function: Callable[[Floats], Outcome] | None = None,
) -> Iterator[Trials]:
    """The batches that a run of the study logs, or that its driver and budget give on another problem."""
    problem = problem or problem_of(study)
    choice = choose(study.search.request, problem)
    function = function or (lambda designs: outcome_of(evaluate(study, designs)))
    return batches(make_driver(choice, problem, seed), function, choice.evaluations)


def feasible_goals(trials: Iterator[Trials]) -> Floats:
    return np.concatenate([batch.objectives[batch.feasible] for batch in trials])


def share_of(ideal: Floats, nadir: Floats, volume: float) -> Share:
    """Goals are scaled from 0 at the ideal to 1 at the nadir, and the volume is taken up to 1.1."""

    def share(goals: Floats) -> float:
        scaled = (goals - ideal) / (nadir - ideal)
        return moocore.hypervolume(scaled, ref=[1.1] * len(ideal)) / volume if len(goals) else 0.0

    return share


def share_of_front(goals: Floats) -> Share:
    front = moocore.filter_dominated(goals)
    ideal, nadir = front.min(axis=0), front.max(axis=0)
    return share_of(ideal, nadir, share_of(ideal, nadir, 1.0)(front))


# The true front of stephenson_dwell, from three million designs evaluated in closed form.
stephenson_share = share_of(
    np.array([-0.2460446, -1.1719488, 0.2782655]), np.array([-0.2126093, -1.0475919, 0.6348192]), 1.06387
)
