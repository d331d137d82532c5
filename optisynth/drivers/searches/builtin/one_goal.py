"""The default search for one goal: adaptive differential evolution, polished and restarted."""

from dataclasses import astuple, dataclass

import numpy as np

from optisynth.drivers.interface import Problem, Snapshot
from optisynth.drivers.steps.ranking import fittest
from optisynth.drivers.steps.refine import polish
from optisynth.drivers.steps.relaxation import first_slack, slack
from optisynth.drivers.steps.repair import Repair
from optisynth.drivers.stepwise import Steps, Stepwise, no_trials
from optisynth.drivers.trials import FAILURE, Trials

_ROUND = 25  # generations, after which the progress is reviewed
_RELAXED = 100  # generations
_LEADERS = 0.2  # the share of members that the others are drawn toward
_LEAST_GAIN = 1e-4


@dataclass
class _Descent:
    """One population's way from a random sample to an optimum."""

    number: float = 0
    generation: float = 0
    first_slack: float = 0.0
    weight: float = 0.6
    crossover: float = 0.9

    @property
    def slack(self) -> float:
        return slack(self.first_slack, self.generation / _RELAXED)


class OptimumSearch(Stepwise):
    """JADE (Zhang and Sanderson) without its archive. A cycle is a first sample or a round of generations."""

    def __init__(self, problem: Problem, seed: int, population: int | None = None) -> None:
        super().__init__(problem, seed)
        self.size = population or min(max(40, 6 * problem.variables), 200)
        self.repair = Repair(problem)
        self.members = self.record = no_trials(problem)
        self.descent = _Descent()

    def cycle(self) -> Steps[None]:
        before, was_strict = self.members, not self.descent.slack
        if len(before):
            for _ in range(_ROUND):
                yield from self._generation()
        else:
            yield from self._begin()
        best = fittest(self.members, 1)
        stalled = len(before) > 0 and was_strict and not self._has_advanced(before)
        if stalled or not len(self.record) or best.beats(self.record)[0]:
            self.record = fittest(Trials.join(self.record, (yield from polish(self.problem, best))), 1)
        if stalled:
            self.members, self.descent = self.members[:0], _Descent(self.descent.number + 1)

    def save(self) -> Snapshot:
        trials = self.members.save("members") | self.record.save("record")
        return self.repair.save() | trials | {"descent": np.array(astuple(self.descent))}

    def load(self, snapshot: Snapshot) -> None:
        self.repair.load(snapshot)
        self.members, self.record = Trials.load(snapshot, "members"), Trials.load(snapshot, "record")
        self.descent = _Descent(*snapshot["descent"].tolist())

    def _begin(self) -> Steps[None]:
        first = self.first_designs(self.size, with_start=self.descent.number == 0)
        self.members = fittest((yield from self.repair.evaluate(first)), self.size)
        self.descent.first_slack = first_slack(self.members, int(self.descent.number))

    def _generation(self) -> Steps[None]:
        """Each member meets one child: itself, moved toward a leader and by the difference of two others."""
        problem, random, descent, count = self.problem, self.random, self.descent, self.size
        members = self.members[self.members.order(descent.slack)]
        points = np.clip(problem.to_unit(members.designs), 0, 1)
        weights = np.clip(descent.weight + 0.1 * random.standard_cauchy(count), 0.1, 1)
        crossovers = np.clip(random.normal(descent.crossover, 0.1, count), 0, 1)
        leaders = points[random.integers(max(2, int(_LEADERS * count)), size=count)]
        one = random.integers(count, size=count)
        other = (one + random.integers(1, count, size=count)) % count
        donors = points + weights[:, None] * (leaders - points + points[one] - points[other])
        donors = np.where(donors < 0, points / 2, np.where(donors > 1, (1 + points) / 2, donors))
        crossed = random.random(points.shape) < crossovers[:, None]
        crossed[np.arange(count), random.integers(problem.variables, size=count)] = True
        children = yield from self.repair.evaluate(problem.from_unit(np.where(crossed, donors, points)))

        if (won := children.beats(members, descent.slack)).any():
            descent.weight += 0.1 * ((weights[won] ** 2).sum() / weights[won].sum() - descent.weight)
            descent.crossover += 0.1 * (crossovers[won].mean() - descent.crossover)
        kept = np.flatnonzero(~members.beats(children, descent.slack))
        self.members = members.replace(kept, children[kept])
        descent.generation += 1

    def _has_advanced(self, before: Trials) -> bool:
        """Whether the median member gained in this round, at a pace that could catch up with the record."""
        then, now = (side[side.order()[[self.size // 2]]] for side in (before, self.members))
        if not then.feasible[0]:
            return bool(now.shortfall[0] < then.shortfall[0] - 0.01 * (then.shortfall[0] % FAILURE))
        value = now.objectives[0, 0]
        behind = value - self.record.objectives[0, 0] if self.record.feasible.any() else 0.0
        return bool(then.objectives[0, 0] - value > max(_LEAST_GAIN * abs(value), 0.01 * behind))
