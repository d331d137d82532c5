"""Find the best design among those in which each variable takes one of a few values.

If the combinations are few, all are tried. Otherwise each variable is moved alone from the best design so
far. The sums of those effects foretell every combination, and only the most promising are evaluated.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Bools, Floats, Ints
from optisynth.study.evaluation import Evaluation

_BEAM = 1000  # combinations that are followed from one variable to the next
_PENALTY = 30.0  # for a unit of shortfall, against a unit of loss
_STEP_COST = 1e-3  # so that a gain too small to matter does not move a variable


class Options(NamedTuple):
    """The values that a variable may take, the nearest first, and how many steps away each is."""

    values: Floats
    steps: Floats

    @classmethod
    def around(cls, value: float, values: Iterable[float], step: float) -> "Options":
        ordered = np.array(sorted(set(values), key=lambda other: (abs(other - value), other)))
        return cls(ordered, np.abs(ordered - value) / step)


class Judged(NamedTuple):
    """Designs' ``limits``, each kept at or below 0, and their ``losses``. NaN for one that does not work."""

    limits: Floats
    losses: Floats


def judged(found: Evaluation, limits: Floats, losses: Floats | None = None) -> Judged:
    """Blank the rows of designs that do not work. Without goals, a loss of zero is there to be blanked."""
    if losses is None or not losses.size:
        losses = np.zeros((len(limits), 1))
    return Judged(*(np.where(found.ok[:, None], part, np.nan) for part in (limits, losses)))


class Best(NamedTuple):
    """The design within the limits whose worst loss is least; or else the one nearest to them."""

    design: Floats
    keeps_limits: bool


def best_combination(
    options: Sequence[Options],
    judge: Callable[[Floats], Judged],
    batch: int,
    rounds: int,
    watch: Callable[[float, int], None] = lambda *_: None,
) -> Best:
    """Each round tries a ``batch`` of combinations. ``watch`` gets the share done, and the count so far."""
    search = _Search(options, judge, {})
    sizes = [len(own.values) for own in options]
    watch(0.0, 0)
    if prod(sizes) <= rounds * batch:
        search.outcomes(np.array(list(product(*map(range, sizes))), dtype=np.int64))
        return search.best()
    base, explored = (0,) * len(sizes), set()
    for done in range(1, rounds + 1):
        explored.add(base)
        search.outcomes(search.promising(base)[:batch])
        watch(done / rounds, len(search.known))
        ranked = search.ranked()
        if ranked[0] in explored and search.best().keeps_limits:
            break
        base = next(places for places in ranked if places not in explored)
    return search.best()


@dataclass
class _Search:
    """A combination is each variable's place among its options. Its outcome is limits, then losses."""

    options: Sequence[Options]
    judge: Callable[[Floats], Judged]
    known: dict[tuple[int, ...], Floats]
    limits: int = 0

    def outcomes(self, combinations: Ints) -> Floats:
        keys = [tuple(row) for row in combinations.tolist()]
        if new := [key for key in dict.fromkeys(keys) if key not in self.known]:
            found = self.judge(np.array([self._design(key) for key in new]))
            self.limits = found.limits.shape[1]
            self.known |= zip(new, np.hstack(found), strict=True)
        return np.array([self.known[key] for key in keys])

    def promising(self, base: tuple[int, ...]) -> Ints:
        """Combinations in the order of their foretold merit."""
        moves = [
            (*base[:column], place, *base[column + 1 :])
            for column, own in enumerate(self.options)
            for place in range(len(own.values))
        ]
        moved, foretold = self.outcomes(np.array(moves)), self.outcomes(beam := np.array([base]))
        if np.isnan(foretold).any():  # there is nothing to add effects to
            return self._scattered()
        ends = np.cumsum([len(own.values) for own in self.options])
        effects = np.split(moved - foretold, ends[:-1])
        steps = self._steps(beam)
        # The coarse moves come first, so that the fine ones can make up for them.
        for column in np.argsort([-np.nanmax(np.abs(effect)) for effect in effects], kind="stable"):
            own = self.options[column].steps
            wider = (foretold[:, None] + effects[column]).reshape(-1, foretold.shape[1])
            farther = (steps[:, None] + own - own[base[column]]).ravel()
            kept = np.argsort(self._merit(wider, farther), kind="stable")[:_BEAM]
            beam, foretold, steps = beam[kept // len(own)], wider[kept], farther[kept]
            beam[:, column] = kept % len(own)
        return beam

    def ranked(self) -> list[tuple[int, ...]]:
        keys, outcomes = list(self.known), np.array(list(self.known.values()))
        merit = self._merit(outcomes, self._steps(np.array(keys, dtype=np.int64)))
        return [keys[row] for row in np.lexsort((merit, ~self._keeps(outcomes)))]

    def best(self) -> Best:
        places = self.ranked()[0]
        return Best(self._design(places), bool(self._keeps(self.known[places][None])[0]))

    def _scattered(self) -> Ints:
        random = np.random.default_rng(len(self.known))
        return np.column_stack([random.integers(len(own.values), size=_BEAM) for own in self.options])

    def _design(self, places: tuple[int, ...]) -> Floats:
        return np.array([own.values[place] for own, place in zip(self.options, places, strict=True)])

    def _steps(self, combinations: Ints) -> Floats:
        steps = np.zeros(len(combinations))
        for own, places in zip(self.options, combinations.T, strict=True):
            steps += own.steps[places]
        return steps

    def _keeps(self, outcomes: Floats) -> Bools:
        return np.asarray((outcomes[:, : self.limits] <= 0).all(axis=1) & ~np.isnan(outcomes).any(axis=1))

    def _merit(self, outcomes: Floats, steps: Floats) -> Floats:
        """Less is better. NaN is sorted last."""
        shortfall = np.maximum(outcomes[:, : self.limits], 0).sum(axis=1)
        loss = outcomes[:, self.limits :].max(axis=1, initial=0.0)
        return np.asarray(_PENALTY * shortfall + loss + _STEP_COST * steps)
