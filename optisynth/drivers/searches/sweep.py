"""Samples that learn nothing from their outcomes, for maps and sensitivity."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from optisynth.arrays import Floats
from optisynth.drivers.declaration import Algorithm, Choice, Declaration, Request
from optisynth.drivers.interface import Driver, Problem, Snapshot
from optisynth.drivers.stepwise import Steps, Stepwise, latin_hypercube
from optisynth.errors import Mistake

_BATCH = 1024
_HYPERCUBE = 1000
_FEW_DESIGNS = 20_000  # Up to here, trying every design is as quick as searching, and exact.
_LARGEST_GRID = 10**9
_GRID_DESIGNS = 10_000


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


def grid_shape(problem: Problem, points: int | None) -> tuple[int, ...]:
    """How many values each variable takes in a grid: all of its own, or `points` along a range."""
    ranges = problem.variables - len(problem.levels)
    if points is None:
        room = _GRID_DESIGNS / min(math.prod(problem.levels.values()), _GRID_DESIGNS)
        points = min(max(round(room ** (1 / max(ranges, 1))), 2), 101)
    return tuple(problem.levels.get(index, points) for index in range(problem.variables))


def _grid_size(problem: Problem, points: int | None = None) -> int:
    problems = [own.problem for own in problem.subproblems] or [problem]
    return sum(math.prod(grid_shape(own, points)) for own in problems)


def _has_few_designs(problem: Problem) -> bool:
    return not problem.continuous.any() and _grid_size(problem) <= _FEW_DESIGNS


def _volunteers(request: Request, problem: Problem) -> bool:
    evolving = request.population is not None or request.starts_from_run
    return not problem.goals or (_has_few_designs(problem) and not evolving)


def _too_large(choice: Choice, problem: Problem) -> Iterator[Mistake]:
    if _grid_size(problem, choice.points) > _LARGEST_GRID:
        remedy = 'Use fewer points or coarser steps, or write algorithm = "sobol".'
        yield Mistake(f"the grid would have more than {_LARGEST_GRID:,} designs.", remedy, "search.points")


def _cut_short(choice: Choice, problem: Problem) -> Iterator[str]:
    if (choice.evaluations or math.inf) < (size := _grid_size(problem, choice.points)):
        yield f"The grid has {size:,} designs, and search.evaluations stops it at {choice.evaluations:,}."


def _reason(algorithm: str, problem: Problem) -> str:
    if algorithm == "grid":
        return f"The steps and choices allow {_grid_size(problem):,} designs, so it tries them all."
    return f"{'A' if problem.goals else 'There is no goal, so a'} Sobol sequence covers the ranges evenly."


_sweep = partial(Algorithm, options=("points",), meets_equalities=False)
DRIVER = Declaration(
    rank=4,
    algorithms={
        "sobol": _sweep(budget=lambda *_: 8_192, options=()),
        "grid": _sweep(
            budget=lambda choice, problem: _grid_size(problem, choice.points),
            warnings=_cut_short,
            mistakes=_too_large,
            exhaustive=True,
        ),
        "lhs": _sweep(budget=lambda choice, _: choice.points or 10_000),
    },
    usual=lambda problem: "grid" if _has_few_designs(problem) else "sobol",
    make=make,
    volunteers=_volunteers,
    reason=_reason,
    maps=True,
    turn=_BATCH,
)
