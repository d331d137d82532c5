"""The race: heats of lanes, a few types at a time, with more and larger heats for the types that lead.

A heat's lanes meet hurdles at rising ages, and most drop out at each. The last go on while they gain fast
enough to catch up with the record. With several goals, the types on the front also take turns to spread it.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar, cast

import numpy as np

from optisynth.arrays import Bools, Floats, Ints
from optisynth.drivers.interface import Chart, Driver, Outcome, Problem, Snapshot, Subproblem
from optisynth.drivers.race.lanes import Lanes
from optisynth.drivers.race.standings import Standings
from optisynth.drivers.race.starts import FIRST_STEPS, Starts
from optisynth.drivers.steps.polish import polish
from optisynth.drivers.steps.together import together
from optisynth.drivers.stepwise import Steps, Stepwise
from optisynth.drivers.trials import FAILURE, Trials

_TRACKS = 3  # heats side by side, so that a batch can be shared among cores
_HURDLES = (4, 8, 14)  # ages, in legs; a leg has a generation for each coordinate
_SHORTEST_LEG = 7  # generations
_REVIEW = 3  # legs between the reviews of a lane that has cleared them all
_FIRST_LANES, _MOST_LANES = 4, 48
_LEAST_GAIN, _CATCHING_UP = 3e-4, 0.05
_CLOSE, _POLISHING = 0.01, 15  # a cost, and steps
_SPREADING = 300  # evaluations in a turn, for each coordinate
_SPREAD_TO_RACED = 0.25
_NEARBY = 0.25  # of the usual ranges
_Result = TypeVar("_Result")


@dataclass(frozen=True)
class _Heat:
    """``costs`` holds what each lane had reached when it was last judged."""

    entrant: int
    age: int
    lanes: Lanes
    costs: Floats


class Race(Stepwise):
    """``make`` gives the search that spreads a front, for a problem and a seed. A cycle is one leg."""

    def __init__(self, problem: Problem, seed: int, make: Callable[[Problem, int], Driver]) -> None:
        super().__init__(problem, seed)
        whole = Subproblem(problem, lambda designs: designs, tuple(range(problem.constraints)))
        self.entrants, self.make = problem.subproblems or (whole,), make
        self.charts: list[Chart] = [it.problem.chart() for it in self.entrants if it.problem.chart]
        self.sizes = np.array([np.count_nonzero(~chart.held) for chart in self.charts])
        self.standings = Standings(self.entrants, problem.goals)
        self.starts = Starts(self.entrants, self.charts, self.standings, self.random)
        self.heats: list[_Heat] = []
        self.heats_begun, self.raced, self.spread = np.zeros((3, len(self.entrants)), dtype=np.int64)

    def save(self) -> Snapshot:
        snapshot = self.standings.save() | {"counts": np.array([self.heats_begun, self.raced, self.spread])}
        for track, heat in enumerate(self.heats):
            snapshot |= heat.lanes.save(f"lanes{track}") | {f"costs{track}": heat.costs}
        return snapshot | {"heats": np.array([(heat.entrant, heat.age) for heat in self.heats])}

    def load(self, snapshot: Snapshot) -> None:
        self.standings.load(snapshot)
        self.heats_begun, self.raced, self.spread = snapshot["counts"].copy()
        self.heats = [
            _Heat(entrant, age, Lanes.load(snapshot, f"lanes{track}"), snapshot[f"costs{track}"])
            for track, (entrant, age) in enumerate(snapshot["heats"].tolist())
        ]

    def cycle(self) -> Steps[None]:
        if not self.raced.any():
            yield from self._side_by_side([(it, self._given(it)) for it in range(len(self.entrants))])
        if (entrant := self._next_to_spread()) is not None:
            before = self.raced[entrant]
            yield from self._side_by_side([(entrant, self._spread(entrant))])
            self.spread[entrant] += self.raced[entrant] - before
            self.raced[entrant] = before
        legs = [(heat.entrant, self._leg(heat)) for heat in self.heats]
        while len(legs) < _TRACKS and (entrant := self._next_to_race([it for it, _ in legs])) is not None:
            legs.append((entrant, self._new_heat(entrant)))
        self.heats = [heat for heat in (yield from self._side_by_side(legs)) if heat]
        self.complete = not legs

    def _side_by_side(self, tracks: Sequence[tuple[int, Steps[_Result]]]) -> Steps[list[_Result]]:
        """Run searches of single types in step, with their designs in one batch. All that is tried counts."""
        tried: list[list[Trials]] = [[] for _ in tracks]
        widened = [self._widened(*track, own) for track, own in zip(tracks, tried, strict=True)]
        results = yield from together(*widened)
        for (entrant, _), trials in zip(tracks, tried, strict=True):
            if trials:
                self.standings.enter(entrant, Trials.join(*trials))
        return results

    def _widened(self, entrant: int, steps: Steps[_Result], tried: list[Trials]) -> Steps[_Result]:
        """A search of one type, as one of the whole problem. ``tried`` collects its trials."""
        own = self.entrants[entrant]
        try:
            designs = next(steps)
            while True:
                trials = yield own.widen(designs)
                constraints = trials.constraints[:, list(own.constraints)]
                tried.append(replace(trials, designs=designs, constraints=constraints))
                self.raced[entrant] += len(designs)
                designs = steps.send(tried[-1])
        except StopIteration as end:
            return cast(_Result, end.value)

    def _given(self, entrant: int) -> Steps[None]:
        """The designs that the study gives. A type without variables, such as today's press, has just one."""
        problem, chart = self.entrants[entrant].problem, self.charts[entrant]
        if problem.start is not None:
            yield problem.start
        if not self.sizes[entrant]:  # no lane could move
            choices = chart.designs(chart.guesses(20 * 2 ** min(problem.variables, 8), self.random))
            yield np.unique(choices, axis=0) if problem.variables else choices[:1]

    def _next_to_race(self, running: list[int]) -> int | None:
        """The main types have their first heats in order. Then comes whichever is most behind its share."""
        if not self.sizes.any():
            return None
        if len(waiting := self._waiting()):
            entrant = int(waiting[0])
            if any(self.entrants[it].tier < self.entrants[entrant].tier for it in running):
                return None  # it is to start from what the smaller types find
        else:
            shares = np.array([it.effort for it in self.entrants]) * self.sizes**2 * self._merits()
            spent = self.raced + 20 * self.sizes**2  # with about what a small heat takes
            spent = spent * (1 + 0.3 * np.bincount(running, minlength=len(spent)))
            entrant = int(np.where(self.sizes > 0, spent / np.maximum(shares, 1e-12), np.inf).argmin())
        self.heats_begun[entrant] += 1
        return entrant

    def _waiting(self) -> Ints:
        is_main = np.array([not it.is_variant for it in self.entrants])
        return np.flatnonzero((self.heats_begun == 0) & (self.sizes > 0) & is_main)

    def _merits(self) -> Floats:
        """Until a variant has had a fair trial, it is judged by its parents."""
        own, tiers = self.standings.merits(self.random), self.standings.tiers
        merits = own.copy()
        for entrant in np.flatnonzero(self.heats_begun < 2).tolist():
            if self.entrants[entrant].is_variant:
                kin = self.starts.kin(entrant)
                merits[entrant] = own[kin[tiers[kin] == tiers[entrant]]].max(initial=own[entrant])
        return merits

    def _next_to_spread(self) -> int | None:
        """Spreading gets the lesser part of the evaluations: finding the best basins matters more."""
        ready = np.array([np.count_nonzero(front.feasible) > 1 for front in self.standings.fronts])
        due = self.raced.sum() * _SPREAD_TO_RACED
        if (
            self.problem.goals == 1
            or self.spread.sum() >= due
            or not (ready := ready & (self.sizes > 0)).any()
        ):
            return None
        shares = self.standings.shares_of_front() + 0.2 * self.standings.merits(self.random)
        return int(np.where(ready, (self.spread + _SPREADING * self.sizes) / shares, np.inf).argmin())

    def _new_heat(self, entrant: int) -> Steps[_Heat | None]:
        chart, own = self.charts[entrant], self.entrants[entrant]
        size = max(self.sizes[entrant], _SHORTEST_LEG)
        # A large heat is quicker for each design, but must not swallow a small budget.
        count = int(np.clip(self.raced[entrant] // (14 * size**2), _FIRST_LANES, _MOST_LANES))
        origins = self.starts.origins(entrant, count)
        weights = self.standings.weights(count, self.random)
        tries = self.starts.tries(entrant, origins, weights)
        points, owners = np.concatenate(tries), np.repeat(np.arange(count), list(map(len, tries)))
        costs = self.standings.costs((yield chart.designs(points)), weights)
        centres = points[np.where(owners[:, None] == np.arange(count), costs, np.inf).argmin(axis=0)]
        steps = FIRST_STEPS[origins, None] * chart.steps(centres)[:, ~chart.held]
        lanes = Lanes.at(centres, steps, weights, origins, own.problem.constraints)
        return (yield from self._leg(_Heat(entrant, 0, lanes, np.full(count, np.inf))))

    def _leg(self, heat: _Heat) -> Steps[_Heat | None]:
        """The heat after its next leg, unless that was its last."""
        entrant, lanes, standings = heat.entrant, heat.lanes, self.standings
        chart, problem = self.charts[entrant], self.entrants[entrant].problem
        moving, paired = ~chart.held, np.isin(np.arange(problem.constraints), problem.equalities)
        for _ in range(max(self.sizes[entrant], _SHORTEST_LEG)):
            normals = lanes.draw(self.random)
            trials = yield chart.designs(lanes.points(normals, moving))
            costs = lanes.costs(trials, standings.levels(trials))
            lanes = lanes.stepped(normals, moving, trials, costs, paired)
        heat = replace(heat, age=heat.age + 1, lanes=lanes)
        if heat.age not in _HURDLES and (heat.age < _HURDLES[-1] or (heat.age - _HURDLES[-1]) % _REVIEW):
            return heat

        rows = np.arange(len(lanes))
        costs = standings.costs(trials, lanes.weights).reshape(len(lanes), -1, len(lanes))[rows, :, rows]
        ends, reached = trials[rows * costs.shape[1] + costs.argmin(axis=1)], costs.min(axis=1)
        going = self._going_on(heat, reached)
        if heat.age > _HURDLES[0]:
            standings.enter_basins(entrant, ends, self.random)
        if going.any():
            return replace(heat, lanes=lanes[going], costs=reached[going])
        best = np.array([(reached - standings.records(entrant, lanes.weights)).argmin()])
        yield from self._finish(entrant, ends[best], lanes.weights[best])
        return None

    def _going_on(self, heat: _Heat, costs: Floats) -> Bools:
        gains, lanes = heat.costs - costs, heat.lanes
        if heat.age not in _HURDLES:
            gaps = costs - self.standings.records(heat.entrant, lanes.weights)
            return np.asarray(gains > np.maximum(_LEAST_GAIN, _CATCHING_UP * gaps))
        hurdle = _HURDLES.index(heat.age)
        cleared = self.standings.clear(heat.entrant, hurdle, lanes.origins, costs, lanes.weights)
        is_too_old = hurdle > 0 and len(self._waiting()) > 0  # so that a small budget reaches every type
        return cleared & (abs(gains) > _LEAST_GAIN) & (not is_too_old)

    def _finish(self, entrant: int, end: Trials, weights: Floats) -> Steps[None]:
        """Bring a lane's last design onto the requirements that limit it, if it may be its type's best."""
        front, costs = self.standings.fronts[entrant], partial(self.standings.costs, weights=weights)
        if not end.works[0] or costs(end).item() > costs(front[front.feasible]).min(initial=np.inf) + _CLOSE:
            return

        def with_one_goal(trials: Trials) -> Trials:
            levels = self.standings.levels(trials) @ weights.T
            return replace(trials, objectives=np.where(trials.works[:, None], levels, np.inf))

        steps = polish(replace(self._near(entrant, end), goals=1), with_one_goal(end), _POLISHING)
        with suppress(StopIteration):
            designs = next(steps)
            while True:
                designs = steps.send(with_one_goal((yield designs)))

    def _spread(self, entrant: int) -> Steps[None]:
        front = self.standings.fronts[entrant]
        problem = replace(self._near(entrant, front), start=front.designs)
        driver, spent = self.make(problem, int(self.random.integers(2**32))), 0
        while spent < _SPREADING * self.sizes[entrant] and len(designs := driver.ask()):
            trials = yield designs
            driver.tell(Outcome(trials.objectives, trials.constraints, trials.shortfall - FAILURE))
            spent += len(designs)

    def _near(self, entrant: int, trials: Trials) -> Problem:
        """The type's problem, with ranges around some designs."""
        problem = self.entrants[entrant].problem
        lower, upper = problem.usual or (problem.lower, problem.upper)
        reach = np.where(problem.continuous, _NEARBY * (upper - lower), np.inf)
        lower, upper = trials.designs.min(axis=0) - reach, trials.designs.max(axis=0) + reach
        return replace(
            problem, lower=np.maximum(lower, problem.lower), upper=np.minimum(upper, problem.upper)
        )
