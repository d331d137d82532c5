"""optuna's samplers, through its ask and tell, on studies in memory. The run's own log is the record.

A sampler's state cannot be stored without pickle, and replaying a long search would take minutes. So each
cycle is a new optuna study with a new seed, which is first told of the trials that its sampler builds on.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from optisynth.arrays import Floats
from optisynth.drivers.declaration import Algorithm, Choice, Declaration
from optisynth.drivers.interface import Driver, Problem, Snapshot
from optisynth.drivers.steps.ranking import fittest
from optisynth.drivers.steps.repair import Repair
from optisynth.drivers.stepwise import Steps, Stepwise, no_trials
from optisynth.drivers.trials import Trials

if TYPE_CHECKING:
    import optuna

_MOST_FOR_TPE = 2_000
_BATCH = {"tpe": 4, "nsga2": 50, "cmaes": 16, "qmc": 64}


def make(choice: Choice, problem: Problem, seed: int) -> Driver:
    return Sampling(problem, seed, choice.algorithm, choice.population or _BATCH[choice.algorithm])


class Sampling(Stepwise):
    """Any sampler, on the unit cube. TPE keeps all trials and NSGA-II the best; the others learn anew."""

    def __init__(self, problem: Problem, seed: int, name: str, size: int) -> None:
        super().__init__(problem, seed)
        self.name, self.size = name, size
        self.batches = {"tpe": 8, "nsga2": 20, "cmaes": 40 + 10 * problem.variables, "qmc": 16}[name]
        self.repair = Repair(problem)
        self.kept = no_trials(problem)

    def cycle(self) -> Steps[None]:
        import optuna

        names = (f"x{index:03}" for index in range(self.problem.variables))
        space: dict[str, Any] = dict.fromkeys(names, optuna.distributions.FloatDistribution(0, 1))
        if not len(self.kept):
            self.kept = yield from self._evaluate(self.first_designs(self.size))
        with _quiet():
            study = optuna.create_study(directions=["minimize"] * self.problem.goals, sampler=self._sampler())
            for point in np.clip(self.problem.to_unit(self.kept.designs), 0, 1).tolist():
                study.enqueue_trial(dict(zip(space, point, strict=True)))
            self._tell(study, [study.ask(space) for _ in range(len(self.kept))], self.kept)
        for _ in range(self.batches):
            with _quiet():
                asked = [study.ask(space) for _ in range(self.size)]
            points = np.array([[trial.params[name] for name in space] for trial in asked])
            trials = yield from self._evaluate(self.problem.from_unit(points))
            with _quiet():
                self._tell(study, asked, trials)
            known = Trials.join(self.kept, trials)
            self.kept = known if self.name == "tpe" else fittest(known, self.size)

    def save(self) -> Snapshot:
        return self.repair.save() | self.kept.save("kept")

    def load(self, snapshot: Snapshot) -> None:
        self.repair.load(snapshot)
        self.kept = Trials.load(snapshot, "kept")

    def _evaluate(self, designs: Floats) -> Steps[Trials]:
        # A quasi-random sample learns nothing, and is wanted for its even spread.
        return (yield designs) if self.name == "qmc" else (yield from self.repair.evaluate(designs))

    def _tell(self, study: "optuna.Study", asked: "list[optuna.Trial]", trials: Trials) -> None:
        # CMA-ES ignores constraints, but uses only the order of a generation, which ranks can carry.
        values = np.argsort(trials.order())[:, None] if self.name == "cmaes" else trials.objectives
        for trial, value, shortfall in zip(asked, values, trials.shortfall, strict=True):
            if self.name != "cmaes":
                trial.set_constraint("shortfall", shortfall)
            study.tell(trial, value.tolist())

    def _sampler(self) -> "optuna.samplers.BaseSampler":
        from optuna.samplers import CmaEsSampler, NSGAIISampler, QMCSampler, TPESampler

        seed = int(self.random.integers(2**31))
        if self.name == "tpe":
            return TPESampler(seed=seed, multivariate=True)
        if self.name == "nsga2":
            return NSGAIISampler(seed=seed, population_size=self.size)
        if self.name == "qmc":
            return QMCSampler(seed=seed, scramble=True)
        return CmaEsSampler(seed=seed, popsize=self.size)


@contextmanager
def _quiet() -> Iterator[None]:
    """Hold back optuna's line for each trial and its notes on its own API, without changing its settings."""
    import optuna

    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)


def _too_long_for_tpe(choice: Choice, problem: Problem) -> Iterator[str]:
    if choice.evaluations is None or choice.evaluations > _MOST_FOR_TPE * max(len(problem.subproblems), 1):
        yield (
            f"{choice} slows down with every trial, and past about {_MOST_FOR_TPE:,} evaluations nearly all "
            "the time goes into the sampler. For a longer search, leave out driver and algorithm."
        )


DRIVER = Declaration(
    rank=2,
    algorithms={  # A trial takes milliseconds, so the budgets are small.
        "tpe": Algorithm(budget=lambda *_: 500, warnings=_too_long_for_tpe),
        "nsga2": Algorithm(budget=lambda *_: 5_000),
        "cmaes": Algorithm("one", lambda *_: 2_000),
        "qmc": Algorithm(budget=lambda *_: 2_048, meets_equalities=False),
    },
    usual=lambda _: "tpe",
    make=make,
    reason=lambda *_: "TPE is optuna's own default, and made for few evaluations.",
    turn=1,
)
