"""pymoo's algorithms, through its ask and tell.

pymoo ranks infeasible designs by their summed violation only, so it is given one constraint: the shortfall.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from optisynth.arrays import Floats, Ints
from optisynth.drivers.declaration import Algorithm, Choice, Declaration
from optisynth.drivers.interface import Driver, Problem, Snapshot
from optisynth.drivers.steps.ranking import fittest
from optisynth.drivers.steps.repair import Repair
from optisynth.drivers.stepwise import Steps, Stepwise
from optisynth.drivers.trials import Trials

_POPULATION = 100
_MARKS = ("rank", "crowding")  # what survival leaves on individuals for the next selection
_SCALES = ("ideal_point", "worst_point", "extreme_points")  # what NSGA-III remembers besides


def make(choice: Choice, problem: Problem, seed: int) -> Driver:
    if choice.algorithm == "cmaes":
        return CovarianceAdaptation(problem, seed, choice.population)
    return Genetic(problem, seed, choice.algorithm, choice.population or _POPULATION)


class Genetic(Stepwise):
    """NSGA-II, NSGA-III, SMS-EMOA or differential evolution. A cycle is a generation."""

    def __init__(self, problem: Problem, seed: int, name: str, population: int) -> None:
        super().__init__(problem, seed)
        self.repair = Repair(problem)
        self.algorithm = _algorithm(name, problem, population)
        sizes = problem.variables, problem.goals, 1
        _set_up(self.algorithm, self.random, *sizes, xl=problem.lower, xu=problem.upper)
        self.scales = self.algorithm.survival.norm if name == "nsga3" else None

    def cycle(self) -> Steps[None]:
        algorithm = self.algorithm
        if not algorithm.is_initialized:
            first = self.first_designs(algorithm.pop_size)
            trials = yield from self.repair.evaluate(first)
            best = fittest(trials, algorithm.pop_size)
            algorithm.tell(_fill(_population(X=best.designs), best))
        elif (offspring := algorithm.ask()) is None:
            self.complete = True  # Every design that it can breed is in the population already.
        else:
            trials = yield from self.repair.evaluate(self.problem.snap(offspring.get("X")))
            algorithm.tell(_fill(offspring, trials))

    def save(self) -> Snapshot:
        snapshot = self.repair.save()
        if self.algorithm.is_initialized:
            members = self.algorithm.pop
            snapshot |= {name: np.array([getattr(member, name) for member in members]) for name in "XFG"}
            snapshot |= {name: np.array([m.data.get(name) for m in members], dtype=float) for name in _MARKS}
        if self.scales is not None and self.scales.extreme_points is not None:
            snapshot |= {name: getattr(self.scales, name).copy() for name in _SCALES}
        return snapshot

    def load(self, snapshot: Snapshot) -> None:
        self.repair.load(snapshot)
        if "X" in snapshot:
            self.algorithm.pop = _population(**{name: snapshot[name] for name in (*"XFG", *_MARKS)})
            self.algorithm.is_initialized, self.algorithm.n_iter = True, 2
        for name in snapshot.keys() & _SCALES:
            setattr(self.scales, name, snapshot[name])


class CovarianceAdaptation(Stepwise):
    """CMA-ES. A cycle is a whole descent; the next starts elsewhere, with twice the population (IPOP)."""

    def __init__(self, problem: Problem, seed: int, population: int | None) -> None:
        super().__init__(problem, seed)
        self.repair = Repair(problem)
        self.population = population or 8 + int(6 * np.log(problem.variables))
        self.descents = 0

    def cycle(self) -> Steps[None]:
        from pymoo.algorithms.soo.nonconvex.cmaes import SimpleCMAES

        problem = self.problem
        size = self.population * 2 ** min(self.descents, 4)
        first = self.first_designs(size, with_start=self.descents == 0)
        best = fittest((yield from self.repair.evaluate(first)), 1)
        options = {
            "popsize": size,
            "randn": lambda *shape: self.random.standard_normal(shape),  # else numpy's global generator
            "tolx": 1e-7,
            "tolfunhist": 0,  # It is told ranks, whose history is flat.
            "tolstagnation": 0,
            "maxiter": 100 + 30 * problem.variables,
            "verbose": -9,
            "verb_log": 0,
            "signals_filename": "",
        }
        algorithm = SimpleCMAES(sigma=0.2, opts=options)
        # The cma package needs two dimensions, so a single variable gets a companion without effect.
        width = max(problem.variables, 2)
        _set_up(algorithm, self.random, width, xl=0.0, xu=1.0)
        algorithm.opts["seed"] = np.nan  # "Seed nothing", since `randn` is seeded already.
        algorithm.ask()  # Its own first sample gives way to the best of ours.
        algorithm.tell(_population(X=np.resize(problem.to_unit(best.designs), (1, width)), F=[[0.0]]))
        while not algorithm.termination.force_termination:
            samples = algorithm.ask()
            designs = problem.from_unit(samples.get("X")[:, : problem.variables])
            trials = yield from self.repair.evaluate(designs)
            # CMA-ES uses only the order of its samples, and ranks put the requirements into that order.
            algorithm.tell(samples.set("F", np.argsort(trials.order())[:, None].astype(float)))
        self.descents += 1

    def save(self) -> Snapshot:
        return self.repair.save() | {"descents": np.array(self.descents)}

    def load(self, snapshot: Snapshot) -> None:
        self.repair.load(snapshot)
        self.descents = int(snapshot["descents"])


def _set_up(algorithm: Any, random: np.random.Generator, *sizes: int, **bounds: Floats | float) -> None:
    from pymoo.core import problem, termination

    algorithm.setup(problem.Problem(*sizes, **bounds), termination=termination.NoTermination())
    algorithm.random_state = random


def _algorithm(name: str, problem: Problem, population: int) -> Any:
    def snap(_: object, offspring: Any, **__: object) -> Any:  # before pymoo looks for duplicates among them
        return offspring.set("X", problem.snap(offspring.get("X")))

    shared: dict[str, Any] = {"pop_size": population} | ({"repair": snap} if problem.levels else {})
    if name == "nsga2":
        from pymoo.algorithms.moo.nsga2 import NSGA2

        return NSGA2(**shared)
    if name == "smsemoa":
        from pymoo.algorithms.moo.sms import SMSEMOA

        return SMSEMOA(**shared)
    if name == "nsga3":
        from pymoo.algorithms.moo.nsga3 import NSGA3
        from pymoo.operators.selection.tournament import TournamentSelection

        directions = _directions(problem.goals, population)
        shared["pop_size"] = max(population, len(directions))
        return NSGA3(directions, selection=TournamentSelection(_less_shortfall), **shared)
    from pymoo.algorithms.soo.nonconvex.de import DE

    # A high crossover rate suits linkages, whose dimensions must change together.
    return DE(variant="DE/rand/1/bin", F=0.6, CR=0.9, **shared)


def _directions(goals: int, most: int) -> Floats:
    """The finest lattice of Das and Dennis that has at most this many directions."""
    from math import comb

    from pymoo.util.reference_direction import das_dennis

    parts = 1
    while comb(parts + goals, goals - 1) <= most:
        parts += 1
    return np.asarray(das_dennis(parts, goals))


def _less_shortfall(members: Any, pairs: Ints, **_: object) -> Ints:
    """NSGA-III's tournament. The pairs are random already; pymoo's own breaks ties without the seed."""
    shortfall = members.get("G")[pairs, 0]
    return np.take_along_axis(pairs, shortfall.argmin(axis=1, keepdims=True), axis=1)


def _population(**columns: Any) -> Any:
    from pymoo.core.population import Population

    return Population.new(**columns)


def _fill(members: Any, trials: Trials) -> Any:
    # SMS-EMOA subtracts the goals of failed designs too, where infinity would give NaN.
    stand_in = trials.objectives[trials.works].max(axis=0) if trials.works.any() else 0.0
    objectives = np.where(trials.works[:, None], trials.objectives, stand_in)
    return members.set("X", trials.designs, "F", objectives, "G", trials.shortfall[:, None])


def _reason(_: str, problem: Problem) -> str:
    goals = "one goal" if problem.goals == 1 else f"{problem.goals} goals"
    return f"Of pymoo's algorithms, it is the one that suits {goals}."


def _too_many_goals(choice: Choice, problem: Problem) -> Iterator[str]:
    if problem.goals > 4:
        yield f'{choice} is very slow with {problem.goals} goals; "nsga3" is made for so many.'


DRIVER = Declaration(
    rank=1,
    algorithms={
        "nsga2": Algorithm(),
        "nsga3": Algorithm("several"),
        "smsemoa": Algorithm("several", warnings=_too_many_goals),
        "de": Algorithm("one"),
        "cmaes": Algorithm("one"),
    },
    usual=lambda problem: "de" if problem.goals == 1 else "nsga2" if problem.goals <= 3 else "nsga3",
    make=make,
    reason=_reason,
)
