"""Samples that learn nothing from their outcomes, for maps and sensitivity."""

import math
from typing import Any

import numpy as np

from optisynth.arrays import Floats
from optisynth.drivers.choice import Choice, grid_shape
from optisynth.drivers.interface import Driver, Problem, Snapshot
from optisynth.drivers.stepwise import Steps, Stepwise, latin_hypercube

_BATCH = 1024
_HYPERCUBE = 1000


def make(choice: Choice, problem: Problem, seed: int) -> Driver:
    if choice.algorithm == "grid":
        return Grid(problem, seed, grid_shape(problem, choice.points))
    if choice.algorithm == "sobol":
        return Sobol(problem, seed)
    return LatinHypercubes(problem, seed, choice.points or _HYPERCUBE)


class Sweep(Stepwise):
    """A numbered sequence of designs. The starting designs are no part of it, and would spoil its balance."""

    def __init__(self, problem: Problem, seed: int) -> None:
        super().__init__(problem, seed)
        self.done = 0

    def save(self) -> Snapshot:
        return {"done": np.array(self.done)}

    def load(self, snapshot: Snapshot) -> None:
        self.done = int(snapshot["done"])


class Grid(Sweep):
    """Every combination of evenly spaced values, bounds included, in an order that covers the box early."""

    def __init__(self, problem: Problem, seed: int, shape: tuple[int, ...]) -> None:
        super().__init__(problem, seed)
        self.shape, self.size = shape, math.prod(shape)
        # A stride that shares no factor with the size visits each point once.
        self.stride = max(1, round(self.size * (math.sqrt(5) - 1) / 2))
        while math.gcd(self.stride, self.size) > 1:
            self.stride += 1

    def cycle(self) -> Steps[None]:
        problem = self.problem
        numbers = np.arange(self.done, min(self.done + _BATCH, self.size)) * self.stride % self.size
        designs = np.empty((len(numbers), problem.variables))
        for index, count in enumerate(self.shape):
            numbers, position = np.divmod(numbers, count)
            designs[:, index] = np.interp(
                position, [0, count - 1], [problem.lower[index], problem.upper[index]]
            )
        yield problem.snap(designs)
        self.done += len(designs)
        self.complete = self.done == self.size


class Sobol(Sweep):
    """A scrambled Sobol sequence. Its first 2ᵏ points are balanced for every k."""

    def __init__(self, problem: Problem, seed: int) -> None:
        from scipy.stats.qmc import Sobol as Sequence

        super().__init__(problem, seed)
        self.sequence: Any = Sequence(problem.variables, bits=32, rng=self.random)

    def cycle(self) -> Steps[None]:
        if behind := self.done - self.sequence.num_generated:
            self.sequence.fast_forward(behind)
        yield self.problem.from_unit(self.sequence.random(_BATCH))
        self.done += _BATCH


class LatinHypercubes(Sweep):
    """One Latin hypercube after another, each of `size` designs."""

    def __init__(self, problem: Problem, seed: int, size: int) -> None:
        super().__init__(problem, seed)
        self.seed, self.size = seed, size
        self.number = -1
        self.points: Floats = np.empty((0, problem.variables))

    def cycle(self) -> Steps[None]:
        number, first = divmod(self.done, self.size)
        if number != self.number:
            random = np.random.default_rng([self.seed, number])
            self.number, self.points = number, latin_hypercube(random, self.size, self.problem.variables)
        trials = yield self.problem.from_unit(self.points[first : first + _BATCH])
        self.done += len(trials)
