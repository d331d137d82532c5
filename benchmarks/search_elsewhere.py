"""The default searches beside pymoo's stock algorithms, on pymoo's constrained test problems.

These have nothing to do with presses, and no setting of the searches was chosen on them. Run this module by
itself to see each problem. Only the G problems' optima are taken from pymoo: it downloads the others' fronts.
"""

from collections.abc import Iterator

import moocore
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from benchmarks.harness import Figure, show
from optisynth.arrays import Floats
from optisynth.drivers.interface import Outcome, Problem
from tests.support.in_memory import solve

SEVERAL_GOALS = [
    *("bnh", "srn", "tnk", "osy", "truss2d", "welded_beam", "carside", "c2dtlz2"),
    *(f"ctp{number}" for number in range(1, 9)),
    *(f"mw{number}" for number in range(1, 15)),
]
ONE_GOAL = [f"g{number}" for number in range(1, 25)]
EVALUATIONS = 10_000
SEEDS = (1, 2, 3)
BAND = 1e-4  # within which an equality holds, in pymoo and in the definition of the G problems


def ours(name: str, seed: int) -> Floats:
    """The goals of every feasible design that the default search evaluates."""
    test = get_problem(name)

    def function(designs: Floats) -> Outcome:
        with np.errstate(all="ignore"):
            goals, below, equal = test.evaluate(designs, return_values_of=["F", "G", "H"])
        return Outcome(goals, np.hstack([below, equal - BAND, -equal - BAND]), np.ones(len(designs)))

    first, pairs = test.n_ieq_constr, test.n_eq_constr
    equalities = tuple((index, index + pairs) for index in range(first, first + pairs))
    problem = Problem(test.xl, test.xu, test.n_obj, first + 2 * pairs, equalities)
    trials = solve(problem, function, EVALUATIONS, seed)
    return trials.objectives[trials.feasible]


def stock(name: str, seed: int) -> Floats:
    """The same for NSGA-II, or for differential evolution where there is one goal."""
    test, found = get_problem(name), []

    def note(_: Floats, out: dict[str, Floats]) -> None:
        found.append(out["F"][(out["G"] <= 0).all(axis=1) & (np.abs(out["H"]) <= BAND).all(axis=1)])

    test.callback = note
    with np.errstate(all="ignore"):
        minimize(test, NSGA2() if test.n_obj > 1 else DE(CR=0.9), ("n_eval", EVALUATIONS), seed=seed)
    return np.concatenate(found)


def hypervolumes(name: str) -> tuple[float, float]:
    """Our mean share and NSGA-II's of the hypervolume of all their fronts together."""
    fronts = [search(name, seed) for search in (ours, stock) for seed in SEEDS]
    if not len(together := np.concatenate(fronts)):
        return 0.0, 0.0
    best = moocore.filter_dominated(together)
    reference = best.max(axis=0) + 0.1 * np.maximum(np.ptp(best, axis=0), 1e-9)
    volumes = np.array([moocore.hypervolume(front, ref=reference) if len(front) else 0.0 for front in fronts])
    mine, theirs = volumes.reshape(2, -1).mean(axis=1) / moocore.hypervolume(best, ref=reference)
    return float(mine), float(theirs)


def errors(name: str) -> tuple[float, float]:
    """Our median error and DE's, relative to the best known optimum, or absolute where that is below 1."""
    known = float(np.min(get_problem(name).pareto_front()))
    found = [[search(name, seed).min(initial=np.inf) for seed in SEEDS] for search in (ours, stock)]
    mine, theirs = np.maximum(np.median(found, axis=1) - known, 0) / max(abs(known), 1)
    return float(mine), float(theirs)


def _each(names: list[str], verbose: bool) -> Iterator[tuple[float, float]]:
    for name in names:
        mine, theirs = (errors if name in ONE_GOAL else hypervolumes)(name)
        if verbose:
            print(f"{name:12} ours {mine:<10.4g} stock {theirs:.4g}", flush=True)
        yield mine, theirs


def measure(verbose: bool = False) -> list[Figure]:
    mine, theirs = np.array(list(_each(SEVERAL_GOALS, verbose))).T
    my_error, their_error = np.array(list(_each(ONE_GOAL, verbose))).T
    fronts, optima = f"pymoo's {len(mine)} constrained fronts", f"pymoo's {len(my_error)} G problems"
    return [
        Figure(f"mean hypervolume on {fronts}", "stock NSGA-II", mine.mean() / theirs.mean()),
        Figure(
            f"{fronts}: ahead by 1 % or more",
            f"{np.sum(mine < theirs - 0.01)} behind by as much",
            np.sum(mine > theirs + 0.01),
            "problems",
        ),
        Figure(
            f"{optima}: solved to 0.1 %",
            f"{np.sum(their_error < 1e-3)} by stock DE",
            np.sum(my_error < 1e-3),
            "problems",
        ),
    ]


if __name__ == "__main__":
    show(measure(verbose=True))
