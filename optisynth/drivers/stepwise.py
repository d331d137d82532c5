"""Ask, tell and snapshots for a search that is written as an ordinary loop."""

import json
from abc import ABC, abstractmethod
from collections.abc import Generator
from typing import TypeVar

import numpy as np

from optisynth.arrays import Floats
from optisynth.drivers.interface import Outcome, Problem, Snapshot
from optisynth.drivers.trials import Trials

_Result = TypeVar("_Result")
Steps = Generator[Floats, Trials, _Result]
"""Part of a search. It has designs evaluated by `trials = yield designs`, and returns a result."""


class Stepwise(ABC):
    """A driver made of cycles, each of which may have any number of batches evaluated.

    A snapshot holds the state at the start of the current cycle and the outcomes since, which `restore`
    replays. So `save` and `load` need to cover only what one cycle hands on to the next.
    """

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem = problem
        self.random = np.random.default_rng(seed)
        self.complete = False
        self._steps: Steps[None] | None = None
        self._batch = np.empty((0, problem.variables))
        self._saved: Snapshot = {}
        self._generator = self.random.bit_generator.state
        self._told: list[Trials] = []

    @abstractmethod
    def cycle(self) -> Steps[None]:
        """One generation or iteration. Set `complete` when no other is to follow."""

    @abstractmethod
    def save(self) -> Snapshot:
        """The state between cycles, in arrays that will not be changed."""

    @abstractmethod
    def load(self, snapshot: Snapshot) -> None:
        """The reverse of `save`."""

    def ask(self) -> Floats:
        while self._steps is None and not self.complete:
            self._saved, self._generator, self._told = self.save(), self.random.bit_generator.state, []
            self._steps = self.cycle()
            self._advance(None)
        return self._batch.copy()

    def tell(self, outcome: Outcome) -> None:
        if len(outcome.objectives) != len(self._batch) or self._steps is None:
            raise ValueError(f"Told of {len(outcome.objectives)} designs, but asked {len(self._batch)}.")
        self._take(Trials.of(self._batch, outcome))

    def snapshot(self) -> Snapshot:
        self.ask()
        told = Trials.join(no_trials(self.problem), *self._told)
        return self._saved | told.save("told") | {"generator": np.array(json.dumps(self._generator))}

    def restore(self, snapshot: Snapshot) -> None:
        self.load(snapshot)
        self.random.bit_generator.state = json.loads(snapshot["generator"].item())
        self._steps, self.complete = None, False
        told = Trials.load(snapshot, "told")
        while len(told):
            size = len(self.ask())
            self._take(told[:size])
            told = told[size:]

    def first_designs(self, count: int, *, with_start: bool = True) -> Floats:
        """The problem's starting designs, filled up to `count` from a Latin hypercube."""
        start = self.problem.start if with_start and self.problem.start is not None else self._batch[:0]
        points = latin_hypercube(self.random, max(count - len(start), 0), self.problem.variables)
        return np.concatenate([start, self.problem.from_unit(points)])

    def _take(self, trials: Trials) -> None:
        self._told.append(trials)
        self._advance(trials)

    def _advance(self, trials: Trials | None) -> None:
        assert self._steps is not None
        try:
            self._batch = next(self._steps) if trials is None else self._steps.send(trials)
            while not len(self._batch):
                self._batch = self._steps.send(no_trials(self.problem))
        except StopIteration:
            self._steps, self._batch = None, self._batch[:0]


def no_trials(problem: Problem) -> Trials:
    widths = (problem.variables, problem.goals, problem.constraints)
    designs, objectives, constraints = (np.empty((0, width)) for width in widths)
    return Trials(designs, objectives, constraints, np.empty(0))


def latin_hypercube(random: np.random.Generator, count: int, dimensions: int) -> Floats:
    """Points of the unit cube, one in each of `count` slices along every axis (scipy's is slow to import)."""
    slices = random.permuted(np.tile(np.arange(count), (dimensions, 1)), axis=1).T
    return np.asarray((slices + random.random((count, dimensions))) / max(count, 1))
