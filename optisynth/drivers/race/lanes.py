"""Local searches that step together, one a lane, so that their designs make one batch.

Each is an evolution strategy that learns the shape of its steps: the matrix adaptation of Beyer and
Sendhoff, which also learns from the worst steps. It only ranks designs, so a kink or a jump in a metric does
not stop it. Missing a requirement has a price, which each lane adjusts until it just keeps to it.
"""

from dataclasses import dataclass, fields, replace
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from optisynth.arrays import Bools, Floats, Ints
from optisynth.drivers.interface import Snapshot
from optisynth.drivers.race.costs import excesses
from optisynth.drivers.trials import FAILURE, Trials

_LEAST_PRICE, _FIRST_PRICE, _MOST_PRICE = 0.03, 1.0, 100.0
_REPRICING = 0.2  # in a generation
_MISSING = 0.35  # the share of a lane's designs that should miss a requirement which limits it


class _Rates(NamedTuple):
    """``ranks`` weighs the designs of a generation, best first. Those of the worse half are negative."""

    ranks: Floats
    parents: float
    path: float
    along_path: float
    from_ranks: float


def brood(size: int) -> int:
    """How many designs a lane tries in a generation, for so many coordinates."""
    return 2 * (4 + size // 2)


@cache
def _rates(size: int) -> _Rates:
    count = brood(size)
    ranks = np.log((count + 1) / 2) - np.log(np.arange(1, count + 1))
    ranks /= np.where(ranks > 0, ranks[ranks > 0].sum(), -ranks[ranks < 0].sum())
    parents = 1 / float((ranks[ranks > 0] ** 2).sum())
    from_ranks = 2 * (parents - 1.75 + 1 / parents) / ((size + 2) ** 2 + parents)
    path, along_path = (parents + 2) / (parents + size + 5), 2 / ((size + 1.3) ** 2 + parents)
    return _Rates(ranks, parents, path, along_path, min(2 * from_ranks, 0.4))


@dataclass(frozen=True, eq=False)
class Lanes:
    """One row a lane. A step is ``shapes`` times a normal vector, in the coordinates that are not held.

    ``weights`` says how much each goal counts, and ``origins`` how the lane came by its start.
    """

    centres: Floats
    shapes: Floats
    paths: Floats
    prices: Floats
    weights: Floats
    origins: Ints

    @classmethod
    def at(cls, centres: Floats, steps: Floats, weights: Floats, origins: Ints, constraints: int) -> Self:
        prices = np.full((len(centres), constraints), _FIRST_PRICE)
        return cls(centres, steps[:, None] * np.eye(steps.shape[1]), 0 * steps, prices, weights, origins)

    @classmethod
    def load(cls, snapshot: Snapshot, prefix: str) -> Self:
        return cls(*(snapshot[f"{prefix}.{it.name}"] for it in fields(cls)))

    def save(self, prefix: str) -> Snapshot:
        return {f"{prefix}.{it.name}": getattr(self, it.name) for it in fields(self)}

    def __len__(self) -> int:
        return len(self.centres)

    def __getitem__(self, rows: Ints | Bools) -> Self:
        return type(self)(*(getattr(self, it.name)[rows] for it in fields(self)))

    def draw(self, random: np.random.Generator) -> Floats:
        """Normal vectors [lane, design, coordinate]."""
        count, size = self.paths.shape
        return random.standard_normal((count, brood(size), size))

    def points(self, normals: Floats, moving: Bools) -> Floats:
        points = np.repeat(self.centres[:, None], normals.shape[1], axis=1)
        points[:, :, moving] += normals @ self.shapes.mT
        return points.reshape(-1, points.shape[2])

    def costs(self, trials: Trials, levels: Floats) -> Floats:
        """[lane, design], lower for the better. ``levels`` holds the goals on a common scale."""
        count = len(self)
        costs = np.matvec(levels.reshape(count, -1, levels.shape[1]), self.weights)
        costs += np.matvec(excesses(trials).reshape(*costs.shape, self.prices.shape[1]), self.prices)
        shortfall = trials.shortfall.reshape(count, -1)
        return np.where(shortfall < FAILURE, costs, shortfall)

    def stepped(self, normals: Floats, moving: Bools, trials: Trials, costs: Floats, paired: Bools) -> Self:
        """After a generation. ``paired`` marks the two sides of equalities, each missed half the time."""
        size = normals.shape[2]
        rates, order = _rates(size), np.argsort(costs, axis=1, kind="stable")
        normals = np.take_along_axis(normals, order[:, :, None], axis=1)
        step = np.maximum(rates.ranks, 0.0) @ normals
        centres = self.centres.copy()
        centres[:, moving] += np.matvec(self.shapes, step)

        paths = (1 - rates.path) * self.paths + np.sqrt(rates.parents * rates.path * (2 - rates.path)) * step
        # A bad step counts by its direction alone, so that no shape can collapse.
        ranks = rates.ranks * np.where(rates.ranks < 0, size / (normals**2).sum(axis=2), 1.0)
        change = rates.from_ranks * (normals.mT * ranks[:, None]) @ normals
        change += rates.along_path * (paths[:, :, None] * paths[:, None] - np.eye(size))
        growth = np.exp(np.minimum(rates.path / 2 * ((paths**2).sum(axis=1) / size - 1), 0.5))
        shapes = growth[:, None, None] * (self.shapes + self.shapes @ change / 2)

        works = trials.works.reshape(costs.shape)
        missed = (trials.constraints > 0).reshape(*costs.shape, len(paired)).sum(axis=1)
        surplus = (missed - np.where(paired, 0.5, _MISSING) * works.sum(axis=1)[:, None]) / costs.shape[1]
        prices = np.clip(self.prices * np.exp(_REPRICING * surplus), _LEAST_PRICE, _MOST_PRICE)
        return replace(self, centres=centres, shapes=shapes, paths=paths, prices=prices)
