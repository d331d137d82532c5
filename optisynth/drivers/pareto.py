"""The default search for several goals: evolution on whole arrays, and local refinement of the front."""

import numpy as np
from pymoo.operators.crossover.sbx import cross_sbx
from pymoo.operators.mutation.pm import mut_pm

from optisynth.arrays import Floats
from optisynth.drivers.interface import Problem, Snapshot
from optisynth.drivers.linear import slopes
from optisynth.drivers.ranking import fittest, span, squared_distances
from optisynth.drivers.refine import refine
from optisynth.drivers.repair import Repair
from optisynth.drivers.stepwise import Steps, Stepwise, no_trials
from optisynth.drivers.trials import Trials

P = dict(pop=100, de=0.5, steps=6, budget=1.0, far=0.2, adapt=1, floor=0.1)


class ParetoSearch(Stepwise):
    """A cycle breeds one generation, refines some of its members, and keeps the fittest of all."""

    def __init__(self, problem: Problem, seed: int, population: int | None = None) -> None:
        super().__init__(problem, seed)
        self.size = population or P["pop"]
        self.repair = Repair(problem)
        self.members = no_trials(problem)
        self.yields = np.ones(2)
        """Lately, the survivors for each evaluation spent on breeding and on refining."""

    def cycle(self) -> Steps[None]:
        if not len(self.members):
            self.members = fittest(
                (yield from self.repair.evaluate(self.first_designs(self.size))), self.size
            )
            return
        children = yield from self.repair.evaluate(self._breed())
        refined, cost = yield from self._refine()
        pool = Trials.join(self.members, children, refined)
        if P["adapt"]:
            import moocore

            good = pool.feasible.copy()
            if good.any():
                good[good] = moocore.is_nondominated(pool.objectives[good])
            a, b = len(self.members), len(self.members) + len(children)
            rates = np.array(
                [good[a:b].sum() / len(children), good[b:].sum() / cost if cost else self.yields[1]]
            )
            self.yields = 0.7 * self.yields + 0.3 * rates
        _, distinct = np.unique(
            pool.designs @ np.sqrt(2 + np.arange(self.problem.variables) * np.pi), return_index=True
        )
        self.members = fittest(pool[np.sort(distinct)], self.size)

    def save(self) -> Snapshot:
        return self.repair.save() | self.members.save("members") | {"yields": self.yields}

    def load(self, snapshot: Snapshot) -> None:
        self.repair.load(snapshot)
        self.members, self.yields = Trials.load(snapshot, "members"), snapshot["yields"]

    def _breed(self) -> Floats:
        random, count, width = self.random, self.size, self.problem.variables
        points = np.clip(self.problem.to_unit(self.members.designs), 0, 1)
        # The members are in order of fitness, so the lower of two rows wins a tournament.
        first, second = points[random.integers(len(points), size=(2, 2, count)).min(axis=0)]
        low, high, each = np.zeros(width), np.ones(width), np.ones((count, 1))
        crossed = cross_sbx(
            np.stack([first, second]), low, high, 15 * each, each / 2, each / 2, random_state=random
        )[0]
        one, other = points[random.integers(len(points), size=(2, count))]
        shifted = np.clip(first + random.uniform(0.1, 0.9, (count, 1)) * (one - other), 0, 1)
        by_difference = random.random(count) < P["de"]
        children = np.where(by_difference[:, None], shifted, crossed)
        rate = np.where(by_difference, 0.2, 1.0) * min(0.5, 1 / width)
        return self.problem.from_unit(
            mut_pm(children, low, high, np.full(count, 20.0), rate, False, random_state=random)
        )

    def _refine(self) -> Steps[tuple[Trials, int]]:
        problem, random = self.problem, self.random
        members = self.members[self.members.works]
        free = int(problem.continuous.sum())
        if len(members) < 2 or not free:
            return members[:0], 0
        steps = max(P["steps"], free // 2)
        share = np.clip((self.yields[1] + 1e-3) / (self.yields[0] + 1e-3), P["floor"], 2) * P["budget"]
        count = min(int(share * self.size / (free + steps) + random.random()), len(members))
        if not count:
            return members[:0], 0
        scale = span(members.objectives)
        chosen = random.integers(len(members), size=(2, count)).min(axis=0)
        slope = yield from slopes(problem, members[chosen])
        rows = np.repeat(np.arange(count), steps)
        gap = np.sqrt(np.maximum(squared_distances(members.objectives / scale)[chosen].min(axis=1), 1e-6))[
            rows, None
        ]
        sideways = random.standard_normal((len(rows), problem.goals))
        sideways -= sideways.mean(axis=1, keepdims=True)
        stride = gap * 10 ** random.uniform(-0.5, 1, (len(rows), 1))
        wishes = stride * (sideways * (random.random((len(rows), 1)) < 0.7) - 0.5) * scale
        alone = np.flatnonzero(random.random(len(rows)) < P["far"])
        wishes[alone] = np.where(sideways[alone] > 0, np.inf, -np.abs(wishes[alone]))
        reach = 10 ** random.uniform(-2.5, -0.3, len(rows))
        refined = yield from refine(problem, members[chosen[rows]], slope[rows], wishes, reach)
        return refined, count * free + int(1.5 * len(rows))
