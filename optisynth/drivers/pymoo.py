"""pymoo's algorithms, through its ask and tell.

pymoo ranks infeasible designs by their summed violation only, so it is given one constraint: the shortfall.
"""

from typing import Any

import numpy as np
from pymoo.core.population import Population
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.repair import Repair as PymooRepair
from pymoo.core.termination import NoTermination

from optisynth.arrays import Floats, Ints
from optisynth.drivers.choice import Choice
from optisynth.drivers.interface import Driver, Problem, Snapshot
from optisynth.drivers.ranking import fittest
from optisynth.drivers.repair import Repair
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
        box = PymooProblem(problem.variables, problem.goals, 1, xl=problem.lower, xu=problem.upper)
        self.algorithm.setup(box, termination=NoTermination())
        self.algorithm.random_state = self.random
        self.scales = self.algorithm.survival.norm if name == "nsga3" else None

    def cycle(self) -> Steps[None]:
        algorithm = self.algorithm
        if not algorithm.is_initialized:
            first = self.first_designs(algorithm.pop_size)
            trials = yield from self.repair.evaluate(first)
            algorithm.tell(_population(fittest(trials, algorithm.pop_size)))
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
            self.algorithm.pop = Population.new(**{name: snapshot[name] for name in (*"XFG", *_MARKS)})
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
        algorithm.setup(PymooProblem(width, xl=0.0, xu=1.0), termination=NoTermination())
        algorithm.random_state = self.random
        algorithm.opts["seed"] = np.nan  # "Seed nothing", since `randn` is seeded already.
        algorithm.ask()  # Its own first sample gives way to the best of ours.
        algorithm.tell(Population.new(X=np.resize(problem.to_unit(best.designs), (1, width)), F=[[0.0]]))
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


def _algorithm(name: str, problem: Problem, population: int) -> Any:
    shared = {"pop_size": population} | ({"repair": _Snap(problem)} if problem.levels else {})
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


def _less_shortfall(members: Population, pairs: Ints, **_: object) -> Ints:
    """NSGA-III's tournament. The pairs are random already; pymoo's own breaks ties without the seed."""
    shortfall = members.get("G")[pairs, 0]
    return np.take_along_axis(pairs, shortfall.argmin(axis=1, keepdims=True), axis=1)


class _Snap(PymooRepair):  # type: ignore[misc]
    """Snaps offspring before pymoo looks for duplicates among them."""

    def __init__(self, problem: Problem) -> None:
        super().__init__()
        self.snap = problem.snap

    def _do(self, _: PymooProblem, designs: Floats, **__: object) -> Floats:
        return self.snap(designs)


def _population(trials: Trials) -> Population:
    return _fill(Population.empty(len(trials)), trials)


def _fill(members: Population, trials: Trials) -> Population:
    # SMS-EMOA subtracts the goals of failed designs too, where infinity would give NaN.
    stand_in = trials.objectives[trials.works].max(axis=0) if trials.works.any() else 0.0
    objectives = np.where(trials.works[:, None], trials.objectives, stand_in)
    return members.set("X", trials.designs, "F", objectives, "G", trials.shortfall[:, None])
