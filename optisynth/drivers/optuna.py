"""optuna's samplers, through its ask and tell, on a study in memory. The run's own log is the record."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, FloatDistribution
from optuna.samplers import BaseSampler, CmaEsSampler, NSGAIISampler, QMCSampler, TPESampler

from optisynth.arrays import Floats
from optisynth.drivers.choice import Choice
from optisynth.drivers.interface import Driver, Problem, Snapshot
from optisynth.drivers.ranking import fittest
from optisynth.drivers.repair import Repair
from optisynth.drivers.stepwise import Steps, Stepwise, no_trials
from optisynth.drivers.trials import Trials

_BATCH = {"tpe": 4, "nsga2": 50, "cmaes": 16, "qmc": 64}


def make(choice: Choice, problem: Problem, seed: int) -> Driver:
    size = choice.population or _BATCH[choice.algorithm]
    return (Parzen if choice.algorithm == "tpe" else Sampling)(problem, seed, choice.algorithm, size)


class Sampling(Stepwise):
    """Any sampler, on the unit cube. A cycle is a batch of trials."""

    def __init__(self, problem: Problem, seed: int, name: str, size: int) -> None:
        super().__init__(problem, seed)
        self.name, self.size = name, size
        self.repair = Repair(problem)
        self.started = False
        self.space: dict[str, BaseDistribution] = {
            f"x{index:03}": FloatDistribution(0, 1) for index in range(problem.variables)
        }
        with _quiet():
            self.study = optuna.create_study(directions=["minimize"] * problem.goals, sampler=self._sampler())

    def cycle(self) -> Steps[None]:
        if not self.started:
            trials = yield from self._evaluate(self.first_designs(self.size))
            self._begin(fittest(trials, self.size))
            self.started = True
            return
        with _quiet():
            asked = [self.study.ask(self.space) for _ in range(self.size)]
        points = np.array([[trial.params[name] for name in self.space] for trial in asked])
        trials = yield from self._evaluate(self.problem.from_unit(points))
        self._finish(asked, points, trials)

    def _evaluate(self, designs: Floats) -> Steps[Trials]:
        # A quasi-random sample learns nothing, and is wanted for its even spread.
        return (yield designs) if self.name == "qmc" else (yield from self.repair.evaluate(designs))

    def _begin(self, trials: Trials) -> None:
        points = np.clip(self.problem.to_unit(trials.designs), 0, 1)
        with _quiet():
            for point in points:
                self.study.enqueue_trial(self._parameters(point))
            asked = [self.study.ask(self.space) for _ in points]
        self._finish(asked, points, trials)

    def _finish(self, asked: list[optuna.Trial], points: Floats, trials: Trials) -> None:
        # CMA-ES ignores constraints, but uses only the order of a generation, which ranks can carry.
        values = np.argsort(trials.order())[:, None] if self.name == "cmaes" else trials.objectives
        with _quiet():
            for trial, value, shortfall in zip(asked, values, trials.shortfall, strict=True):
                if self.name != "cmaes":
                    trial.set_constraint("shortfall", shortfall)
                self.study.tell(trial, value.tolist())

    def _parameters(self, point: Floats) -> dict[str, float]:
        return dict(zip(self.space, point.tolist(), strict=True))

    def _sampler(self) -> BaseSampler:
        seed = int(self.random.integers(2**31))
        if self.name == "tpe":
            return TPESampler(seed=seed, multivariate=True)
        if self.name == "nsga2":
            return NSGAIISampler(seed=seed, population_size=self.size)
        if self.name == "qmc":
            return QMCSampler(seed=seed, scramble=True)
        return CmaEsSampler(seed=seed, popsize=self.size)


class Parzen(Sampling):
    """TPE, which is too slow to replay. It keeps no state but its trials, so a snapshot holds those."""

    def __init__(self, problem: Problem, seed: int, name: str, size: int) -> None:
        super().__init__(problem, seed, name, size)
        self.history = no_trials(problem)
        self.points = np.empty((0, problem.variables))

    def cycle(self) -> Steps[None]:
        with _quiet():
            self.study.sampler = self._sampler()
        yield from super().cycle()

    def save(self) -> Snapshot:
        return self.repair.save() | self.history.save("history") | {"points": self.points}

    def load(self, snapshot: Snapshot) -> None:
        self.repair.load(snapshot)
        points, asked = snapshot["points"], []
        with _quiet():
            for point in points:
                self.study.enqueue_trial(self._parameters(point))
                asked.append(self.study.ask(self.space))
        self._finish(asked, points, Trials.load(snapshot, "history"))
        self.started = len(points) > 0

    def _finish(self, asked: list[optuna.Trial], points: Floats, trials: Trials) -> None:
        super()._finish(asked, points, trials)
        self.history = Trials.join(self.history, trials)
        self.points = np.concatenate([self.points, points])


@contextmanager
def _quiet() -> Iterator[None]:
    """Hold back optuna's line for each trial and its notes on its own API, without changing its settings."""
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)
