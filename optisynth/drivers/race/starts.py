"""Where lanes begin: at guesses, over the best of kindred types, near the type's own best, or rehearsed."""

from collections.abc import Sequence

import numpy as np

from optisynth.arrays import Floats, Ints
from optisynth.drivers.interface import Chart, Subproblem
from optisynth.drivers.race.rehearsal import rehearsed
from optisynth.drivers.race.standings import Standings
from optisynth.drivers.trials import Trials

GUESS, KIN, VARIED, OWN, REHEARSED = range(5)
FIRST_STEPS = np.array([0.7, 0.5, 0.6, 0.3, 0.3])
"""By origin, as shares of the chart's own."""

TRIES = 24
"""A lane begins at the best of so many points."""


class Starts:
    def __init__(
        self,
        entrants: Sequence[Subproblem],
        charts: Sequence[Chart],
        standings: Standings,
        random: np.random.Generator,
    ) -> None:
        self.entrants, self.charts, self.standings, self.random = entrants, charts, standings, random
        self._kin: dict[int, list[int]] = {}

    def kin(self, entrant: int) -> Ints:
        """The types that it can be drawn over, of which some design works."""
        if entrant not in self._kin:
            self._kin[entrant] = [n for n, it in enumerate(self.charts) if self.charts[entrant].is_akin(it)]
        return np.array([it for it in self._kin[entrant] if len(self.standings.known(it))], dtype=np.int64)

    def origins(self, entrant: int, count: int) -> Ints:
        """One lane takes up a best design of the type, if it has any. The others take turns."""
        has_own, has_kin = len(self.standings.known(entrant)) > 0, len(self.kin(entrant)) > 0
        turns = [KIN, GUESS, VARIED, KIN, KIN if self.entrants[entrant].is_variant else GUESS]
        if self.entrants[entrant].problem.stand_in:
            turns = [it for turn in turns for it in (REHEARSED, REHEARSED, turn)]
        turns = [it for it in turns if {KIN: has_kin, VARIED: has_own}.get(it, True)]
        return np.array([*[OWN] * has_own, *turns * count][:count])

    def tries(self, entrant: int, origins: Ints, weights: Floats) -> list[Floats]:
        """For each lane, the points of which it is to begin at the best."""
        found = {}
        if len(lanes := np.flatnonzero(origins == REHEARSED)):  # all at once, which takes little longer
            problem, chart = self.entrants[entrant].problem, self.charts[entrant]
            ends = rehearsed(problem, chart, weights[lanes], self.random)
            found = dict(zip(lanes.tolist(), ends, strict=True))
        return [
            found[lane] if origin == REHEARSED else self._points(entrant, origin, weights[lane])
            for lane, origin in enumerate(origins.tolist())
        ]

    def _points(self, entrant: int, origin: int, weights: Floats) -> Floats:
        """`TRIES` points for one lane, or the one from which it goes on."""
        chart, random = self.charts[entrant], self.random
        if origin == GUESS:
            return chart.guesses(TRIES, random)
        if origin == OWN:
            return chart.points(self._one_of(entrant, weights, 0.6).designs)
        if origin == VARIED:
            return chart.varied(self._one_of(entrant, weights).designs.repeat(TRIES // 3, axis=0), random)
        kin = self.kin(entrant)
        other = int(kin[self._good(self.standings.least_costs(kin, weights[None])[:, 0], 0.4)])
        return chart.drawn_over(
            self.charts[other], self._one_of(other, weights).designs.repeat(TRIES, 0), random
        )

    def _one_of(self, entrant: int, weights: Floats, chance: float = 0.3) -> Trials:
        known = self.standings.known(entrant)
        return known[np.array([self._good(self.standings.costs(known, weights[None])[:, 0], chance)])]

    def _good(self, costs: Floats, chance: float) -> int:
        """The best with this chance, or else the next with the same, and so on."""
        return int(np.argsort(costs, kind="stable")[(self.random.geometric(chance) - 1) % len(costs)])
