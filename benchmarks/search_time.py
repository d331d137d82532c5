"""How much sooner the default search, log included, covers 97 % of a front than its peers, which keep no log.

The peers are credited with every design that they evaluate, not only with their last population. One that has
not got there within its budget is credited with the time until then, so a ratio errs on the low side.
"""

import statistics
import time
from bisect import bisect_left
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from math import cos, inf, pi, radians, sin, sqrt
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from pylinkage.actuators import Crank
from pylinkage.components import Ground
from pylinkage.dyads import RRPDyad, RRRDyad
from pylinkage.optimization.multi_objective import multi_objective_optimization
from pylinkage.simulation import Linkage
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

from benchmarks.harness import Figure, show
from benchmarks.searches import (
    DEFAULT_SEARCH,
    Share,
    feasible_goals,
    searching,
    share_of_front,
    shipped,
    stephenson_share,
)
from optisynth import Study
from optisynth.arrays import Floats
from optisynth.runs.claim import claim
from optisynth.runs.loop import search
from optisynth.runs.setup import RunSetup
from optisynth.study.definition import Definition
from optisynth.study.file.reading import reread

WANTED = 0.97
SEEDS = range(1, 6)
PEER_BUDGET = 30_000
POPULATIONS = (25, 50, 100)  # for pylinkage, whose best counts
STEPS = 360

# The four lengths vary, which is what pylinkage searches; the knee's pivot stands over the ram's line.
PIVOT_X, PIVOT_Y = 0.6, 0.23
LENGTHS = [f"mechanism.{name}" for name in ("crank", "coupler", "rocker", "rod")]
KNUCKLE = {
    "mechanism.pivot_x": f"{PIVOT_X} m",
    "mechanism.pivot_y": f"{PIVOT_Y} m",
    "mechanism.offset": f"{PIVOT_X} m",
    "drive.speed": "1 rad/s",
    "goals.maximize": ["stroke"],
    "goals.minimize": ["peak_acceleration"],
    "goals.require": ["stroke >= 125 mm", "max_pressure_angle <= 40 deg", "min_transmission_angle >= 40 deg"],
}

clock = time.perf_counter


class Covered(Exception):
    """Ends a peer's search."""


class Stopwatch:
    """Times a peer's search until its feasible designs cover enough. It stands still to judge them."""

    def __init__(self, share: Share) -> None:
        self.share, self.start = share, clock()
        self.goals: list[Floats] = []
        self.seconds: list[float] = []

    def note(self, goals: Floats) -> None:
        now = clock()
        self.goals.append(goals)
        self.seconds.append(now - self.start)
        if len(self.goals) % 20 == 0 and self.covers(len(self.goals) - 1):
            raise Covered
        self.start += clock() - now

    def covers(self, last: int) -> bool:
        return self.share(np.vstack(self.goals[: last + 1])) >= WANTED

    def time(self, peer: Callable[[Callable[[Floats], None]], object]) -> float:
        with suppress(Covered):
            peer(self.note)
        return self.seconds[bisect_left(range(len(self.goals) - 1), True, key=self.covers)]


def our_seconds(study: Definition, share: Share, seed: int) -> float:
    """The whole of a run whose budget is just enough: from making its folder to writing its front."""
    batches = []
    for batch in searching(study, seed):
        batches.append(batch)
        if share(feasible_goals(batches)) >= WANTED:
            break
    else:
        return inf
    enough = reread(study, {"search.evaluations": sum(map(len, batches)), "search.seed": seed})
    with TemporaryDirectory() as scratch:
        start = clock()
        plan = RunSetup.of(enough)
        with claim(plan, Path(scratch) / "run") as (folder, _):
            search(plan, folder)
        return clock() - start


def stock_nsga2(study: Definition, seed: int, note: Callable[[Floats], None]) -> None:
    problem = Study(study).as_pymoo()
    problem.callback = lambda _, out: note(out["F"][(out["G"] <= 0).all(axis=1)])
    minimize(problem, NSGA2(), ("n_eval", PEER_BUDGET), seed=seed)


class PylinkageKnuckle:
    """The knuckle problem by pylinkage's fastest route, simulated once for both goals.

    Its search takes no constraints, so a design that misses one gets a penalty that leads back.
    """

    def __init__(self, note: Callable[[Floats], None]) -> None:
        self.note, self.last = note, (0.0, 0.0)
        self.fixed = [(0, 0), (PIVOT_X, PIVOT_Y), (PIVOT_X, -9)]
        axis, pivot, below = (Ground(*point) for point in self.fixed)
        crank = Crank(axis, 0.1, angular_velocity=2 * pi / STEPS)
        knee = RRRDyad(crank.output, pivot, 0.5, 0.33)
        self.linkage = Linkage([axis, pivot, below, crank, knee, RRPDyad(knee, pivot, below, 0.33)])
        self.linkage.set_input_velocity(crank, 1.0)

    def first_goal(self, _: Linkage, lengths: list[float], __: object) -> float:
        self.last = self.goals(*lengths)
        return self.last[0]

    def second_goal(self, *_: object) -> float:
        return self.last[1]

    def goals(self, crank: float, coupler: float, rocker: float, rod: float) -> tuple[float, float]:
        # The transmission angle is worst with the crank in line with the pivot, which saves a simulation.
        spans = sqrt(PIVOT_X**2 + PIVOT_Y**2) - crank, sqrt(PIVOT_X**2 + PIVOT_Y**2) + crank
        skew = max(abs(coupler**2 + rocker**2 - span**2) for span in spans) / (2 * coupler * rocker)
        if skew > cos(radians(40)):
            return 300 + skew, 300 + skew
        moving = [(crank, 0), (PIVOT_X, PIVOT_Y - rocker), (PIVOT_X, -9)]
        self.linkage.set_completely([crank, coupler, rocker, rod], self.fixed + moving)
        positions, _, accelerations = self.linkage.step_fast_with_kinematics(STEPS)
        lean = abs(positions[:, -2, 0] - PIVOT_X).max() / rod
        if not lean <= sin(radians(40)):
            return 200 + min(9, lean), 200 + min(9, lean)
        if (stroke := np.ptp(positions[:, -1, 1])) < 0.125:
            return 100 - stroke, 100 - stroke
        goals = -stroke, abs(accelerations[:, -1, 1]).max()
        self.note(np.array([goals]))
        return goals


def pylinkage_search(study: Definition, population: int, seed: int, note: Callable[[Floats], None]) -> None:
    knuckle, columns = PylinkageKnuckle(note), [study.space.paths.index(path) for path in LENGTHS]
    multi_objective_optimization(
        [knuckle.first_goal, knuckle.second_goal],
        knuckle.linkage,
        (study.space.lower[columns], study.space.upper[columns]),
        n_generations=PEER_BUDGET // 3 // population,
        pop_size=population,
        seed=seed,
        verbose=False,
    )


def knuckle_share(study: Definition) -> Share:
    """Against the front of a long search, after making sure that pylinkage solves the same problem."""
    batches = list(searching(study, seed=0))
    sample = batches[1][batches[1].feasible]
    lengths = sample.designs[:, [study.space.paths.index(path) for path in LENGTHS]]
    theirs = [PylinkageKnuckle(lambda _: None).goals(*row) for row in lengths.tolist()]
    np.testing.assert_allclose(theirs, sample.objectives, rtol=1e-3)
    return share_of_front(feasible_goals(batches))


def ratio(study: Definition, share: Share, peers: list[Callable[..., None]]) -> float:
    """The best peer's median time over ours. They take turns, seed by seed."""
    our_seconds(study, share, 0)  # to warm up
    rounds = [
        [our_seconds(study, share, seed), *(Stopwatch(share).time(partial(peer, seed)) for peer in peers)]
        for seed in SEEDS
    ]
    ours, *theirs = map(statistics.median, zip(*rounds, strict=True))
    return min(theirs) / ours


def measure() -> list[Figure]:
    stephenson, knuckle = shipped("stephenson_dwell", DEFAULT_SEARCH), shipped("knuckle_dwell", KNUCKLE)
    pylinkage = [partial(pylinkage_search, knuckle, population) for population in POPULATIONS]
    return [
        Figure(
            "Time to 97 % of the true hypervolume of stephenson_dwell, logging included",
            "stock NSGA-II on our evaluator",
            ratio(stephenson, stephenson_share, [partial(stock_nsga2, stephenson)]),
        ),
        Figure(
            "The same for a knuckle's stroke against its peak acceleration",
            "pylinkage's NSGA-II, at the best of three population sizes",
            ratio(knuckle, knuckle_share(knuckle), pylinkage),
        ),
    ]


if __name__ == "__main__":
    show(measure())
