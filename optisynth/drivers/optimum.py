"""The default search for one goal: adaptive differential evolution, refined and restarted."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.drivers.interface import Problem, Snapshot
from optisynth.drivers.linear import slopes
from optisynth.drivers.ranking import fittest
from optisynth.drivers.refine import refine
from optisynth.drivers.repair import Repair
from optisynth.drivers.stepwise import Steps, Stepwise, no_trials
from optisynth.drivers.trials import Trials

P = dict(per=6, least=30, elite=0.2, patience=40, tol=1e-3, cr=0.9, grow=1.0, polish=20)


class OptimumSearch(Stepwise):
    def __init__(self, problem: Problem, seed: int, population: int | None = None) -> None:
        super().__init__(problem, seed)
        self.size = population or max(P["least"], P["per"] * problem.variables)
        self.repair = Repair(problem)
        self.members = no_trials(problem)
        self.state = np.array([0, 0, 0.6, P["cr"], np.inf, np.inf])

    def save(self) -> Snapshot:
        return self.repair.save() | self.members.save("members") | {"state": self.state}

    def load(self, snapshot: Snapshot) -> None:
        self.repair.load(snapshot)
        self.members, self.state = Trials.load(snapshot, "members"), snapshot["state"]

    def cycle(self) -> Steps[None]:
        problem, random = self.problem, self.random
        starts, idle, weight, rate, shortfall, value = self.state
        if not len(self.members):
            first = self.first_designs(self.size, with_start=starts == 0)
            self.members = fittest((yield from self.repair.evaluate(first)), self.size)
            self.state = np.array([starts + 1, 0, 0.6, P["cr"], np.inf, np.inf])
            return
        members, count = self.members, len(self.members)
        points = problem.to_unit(members.designs)
        weights = np.clip(weight + 0.1 * random.standard_cauchy(count), 0.1, 1)
        rates = np.clip(random.normal(rate, 0.1, count), 0, 1)
        elite = points[random.integers(max(2, int(P["elite"] * count)), size=count)]
        one = random.integers(count, size=count)
        other = (one + random.integers(1, count, size=count)) % count
        donors = points + weights[:, None] * (elite - points + points[one] - points[other])
        donors = np.where(donors < 0, points / 2, np.where(donors > 1, (1 + points) / 2, donors))
        crossed = random.random(points.shape) < rates[:, None]
        crossed[np.arange(count), random.integers(problem.variables, size=count)] = True
        children = yield from self.repair.evaluate(problem.from_unit(np.where(crossed, donors, points)))
        won = np.flatnonzero(children.beats(members))
        if len(won):
            weight += 0.1 * ((weights[won] ** 2).sum() / weights[won].sum() - weight)
            rate += 0.1 * (rates[won].mean() - rate)
        kept = np.flatnonzero(~members.beats(children))
        self.members = members = fittest(members.replace(kept, children[kept]), count)
        s, v = members.shortfall[0], members.objectives[0, 0]
        if s < shortfall * (1 - P["tol"]) or (s == 0 and v < value - P["tol"] * abs(v)):
            idle, shortfall, value = 0, s, v
        else:
            idle += 1
        self.state = np.array([starts, idle, weight, rate, shortfall, value])
        if idle >= P["patience"]:
            yield from self._polish(members[:1])
            self.members = members[:0]

    def _polish(self, best: Trials) -> Steps[Trials]:
        if not best.works[0] or not self.problem.continuous.any():
            return best
        reach = np.geomspace(0.3, 1e-6, 12)
        rows = np.zeros(len(reach), dtype=np.int64)
        for _ in range(P["polish"]):
            slope = yield from slopes(self.problem, best)
            wishes = -2 * reach[:, None] * np.linalg.norm(slope[0, 0])
            found = fittest((yield from refine(self.problem, best[rows], slope[rows], wishes, reach)), 1)
            if not found.beats(best)[0]:
                break
            best = found
        return best
