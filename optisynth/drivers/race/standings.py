"""How the race stands: each type's best designs, how lanes have done at each hurdle, and whose turn it is."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from optisynth.arrays import Bools, Floats, Ints
from optisynth.drivers.interface import Snapshot, Subproblem
from optisynth.drivers.race.costs import costs_of, levels_of, units_of
from optisynth.drivers.steps.ranking import fittest
from optisynth.drivers.stepwise import no_trials
from optisynth.drivers.trials import Trials

_FRONT = 100  # designs of each type
_BASINS = 12
_SAME_BASIN = 0.004  # in the level of each goal
_MOST_MARKS = 6000
_PASSING = 0.45
_FAR_BEHIND, _LEAST_HOPE = 0.3, 0.2  # a cost, and the share of its merit that a type keeps however far behind
_DIRECTIONS, _RAYS = 24, 200
_NARROWEST = 0.3  # a front's span of levels counts as at least this


class Standings:
    """A design's *gap* is its cost less that of the best one known, among the types with no more links."""

    def __init__(self, entrants: Sequence[Subproblem], goals: int) -> None:
        self.goals, self.tiers = goals, np.array([it.tier for it in entrants])
        self.fronts = [no_trials(it.problem) for it in entrants]
        self.basins = list(self.fronts)
        self.units = np.zeros(goals)
        self.marks = np.empty((0, 5 + goals))  # type, tier, origin, hurdle, cost, and the weights

    def save(self) -> Snapshot:
        snapshot: Snapshot = {"units": self.units, "marks": self.marks}
        for entrant, (front, basins) in enumerate(zip(self.fronts, self.basins, strict=True)):
            snapshot |= front.save(f"front{entrant}") | basins.save(f"basins{entrant}")
        return snapshot

    def load(self, snapshot: Snapshot) -> None:
        self.units, self.marks = snapshot["units"], snapshot["marks"]
        self.fronts = [Trials.load(snapshot, f"front{entrant}") for entrant in range(len(self.fronts))]
        self.basins = [Trials.load(snapshot, f"basins{entrant}") for entrant in range(len(self.fronts))]

    def levels(self, trials: Trials) -> Floats:
        return levels_of(trials, self._units(trials))

    def costs(self, trials: Trials, weights: Floats) -> Floats:
        """[design, weighting]."""
        return costs_of(trials, self._units(trials), weights)

    def weights(self, count: int, random: np.random.Generator) -> Floats:
        """Random weightings of the goals, which aim at all parts of the front."""
        evenness = 1.5 if self.goals > 1 else 0.8  # a single weight is 1 anyway, but seeded runs rest on this
        weights = random.dirichlet(np.full(self.goals, evenness), count)
        if self.goals > 1 and len(levels := self._front()[1]):
            weights /= np.maximum(np.ptp(levels, axis=0), _NARROWEST)
        return np.asarray(weights / weights.sum(axis=1, keepdims=True))

    def known(self, entrant: int) -> Trials:
        """A type's designs that work, and that a lane might start from."""
        known = Trials.join(self.fronts[entrant], self.basins[entrant])
        return known[known.works]

    def least_costs(self, entrants: Ints, weights: Floats) -> Floats:
        """[type, weighting]; infinite for a type of which nothing works."""
        return np.array([self.costs(self.known(it), weights).min(axis=0, initial=np.inf) for it in entrants])

    def records(self, entrant: int, weights: Floats) -> Floats:
        """The cost to beat, for each weighting."""
        rivals = np.flatnonzero(self.tiers <= self.tiers[entrant])
        return np.asarray(np.nan_to_num(self.least_costs(rivals, weights).min(axis=0), posinf=0.0))

    def enter(self, entrant: int, trials: Trials) -> None:
        """Keep those that are among the type's best."""
        worthy = trials.feasible if trials.feasible.any() else np.argsort(trials.shortfall, kind="stable")[:1]
        joined = Trials.join(self.fronts[entrant], trials[worthy])
        self.fronts[entrant] = fittest(joined, _FRONT if self.goals > 1 else 1)

    def enter_basins(self, entrant: int, ends: Trials, random: np.random.Generator) -> None:
        """Keep the best of the designs at which lanes have ended. Of those with like goals, one will do."""
        ends, weights = Trials.join(self.basins[entrant], ends), self.weights(_DIRECTIONS, random)
        ends = ends[ends.works]
        gaps = (self.costs(ends, weights) - self.records(entrant, weights)).min(axis=1)
        levels, kept = self.levels(ends), list[int]()
        for row in np.argsort(gaps, kind="stable").tolist():
            if (abs(levels[kept] - levels[row]).max(axis=1) > _SAME_BASIN).all():
                kept.append(row)
        self.basins[entrant] = ends[np.array(kept[:_BASINS], dtype=np.int64)]

    def clear(self, entrant: int, hurdle: int, origins: Ints, costs: Floats, weights: Floats) -> Bools:
        """Which lanes are in the better half of all that came as far, from a like start, in the same tier.

        A type may be slow to start, so one that does better than its type ever did goes on too. A front takes
        many heats, so with several goals a lane must also be in the better half of those of its type.
        """
        tags = np.broadcast_arrays(entrant, self.tiers[entrant], origins, hurdle, costs)
        self.marks = np.vstack([self.marks, np.column_stack([*tags, weights])])[-_MOST_MARKS:]
        marks = self.marks[(self.marks[:, 1] == self.tiers[entrant]) & (self.marks[:, 3] == hurdle)]
        gaps = marks[:, 4] - (self.records(entrant, marks[:, 5:]) if self.goals > 1 else 0.0)
        own = gaps[-len(costs) :]
        alike, of_type = marks[:, 2] == origins[:, None], marks[:, 0] == entrant
        bars = np.array([np.quantile(gaps[rows], _PASSING) for rows in alike])
        if self.goals > 1:
            bars = np.minimum(bars, [np.median(gaps[rows & of_type]) for rows in alike])
        return np.asarray((own <= bars) | ((own <= gaps[of_type].min()) & (hurdle < 2)))

    def merits(self, random: np.random.Generator) -> Floats:
        """About 1 for the leader, and falling with a type's place: among all, and among its own tier.

        A part is alike for all, since a type's best basin may be one that it has not found yet.
        """
        costs = self.least_costs(np.arange(len(self.tiers)), self.weights(_DIRECTIONS, random)).clip(max=1e9)
        gaps = costs - costs.min(axis=0)
        behind = np.quantile(gaps, 0.2, axis=1)
        order = np.lexsort((behind, -self.shares_of_front()))
        places = np.argsort(order)
        in_tier = ((self.tiers[:, None] == self.tiers) & (places[:, None] > places)).sum(axis=1)
        merits = 0.7 / (1 + places) ** 1.3 + 0.3 / (1 + in_tier) + 1 / len(order)
        if self.goals > 1:  # a front has several leaders, and they need all that can be spared
            merits *= _LEAST_HOPE + (1 - _LEAST_HOPE) * np.exp(-behind / _FAR_BEHIND)
        return np.asarray(merits)

    def shares_of_front(self) -> Floats:
        """By the rays from the ideal point that meet a type's designs first, however many those are."""
        owners, levels = self._front()
        if self.goals > 1 and len(owners):
            gaps = (levels - levels.min(axis=0)) / np.maximum(np.ptp(levels, axis=0), _NARROWEST)
            owners = owners[(gaps[:, None] / _rays(self.goals)).max(axis=2).argmin(axis=0)]
        return np.bincount(owners, minlength=len(self.tiers)) / max(len(owners), 1)

    def _units(self, trials: Trials) -> Floats:
        """The first designs that work set the scale."""
        if not self.units.any():
            self.units = units_of(trials)
        return self.units

    def _front(self) -> tuple[Ints, Floats]:
        """The types and the levels of the feasible designs that no other of any type beats."""
        import moocore  # slow to import, and reading a study loads the drivers

        levels = [self.levels(front[front.feasible]) for front in self.fronts]
        owners, joined = np.repeat(np.arange(len(levels)), list(map(len, levels))), np.concatenate(levels)
        if not len(joined):
            return owners, joined
        best = moocore.is_nondominated(joined) if self.goals > 1 else joined[:, 0] == joined.min()
        return owners[best], joined[best]


@cache
def _rays(goals: int) -> Floats:
    return np.random.default_rng(0).dirichlet(np.ones(goals), _RAYS)
