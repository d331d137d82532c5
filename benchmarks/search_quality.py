"""How good the searches' answers are within a budget, on the shipped studies. Nothing here is timed."""

from collections.abc import Callable

import numpy as np

from benchmarks.harness import Figure, show
from benchmarks.searches import (
    DEFAULT_SEARCH,
    feasible_goals,
    searching,
    share_of_front,
    shipped,
    stephenson_share,
)
from optisynth.arrays import Floats
from optisynth.drivers.interface import Outcome, Problem
from optisynth.study.definition import Definition
from optisynth.study.evaluation import evaluate
from optisynth.study.for_drivers.problem import outcome_of

SEEDS = range(1, 11)
STROKE, TIME_RATIO = 0.125, 1.18


def stephenson_front() -> list[Figure]:
    study, default = shipped("stephenson_dwell"), shipped("stephenson_dwell", DEFAULT_SEARCH)
    as_shipped = stephenson_share(feasible_goals(searching(study, study.search.seed)))
    worst = min(stephenson_share(feasible_goals(searching(default, seed))) for seed in SEEDS)
    work, against = "Hypervolume of stephenson_dwell at 20,000 evaluations", "the true front"
    return [
        Figure(f"{work}, as shipped (NSGA-II)", against, 100 * as_shipped, "%"),
        Figure(f"{work}, default search, worst of 10 seeds", against, 100 * worst, "%"),
    ]


def evaluations_to_dwell(study: Definition, degrees: float, seed: int) -> float:
    """How many evaluations it takes to find a feasible design with such a dwell; infinite past the budget."""
    count = 0
    for batch in searching(study, seed):
        count += len(batch)
        if (batch.feasible & (-batch.objectives[:, 0] >= np.radians(degrees))).any():
            return count
    return np.inf


def dwell(name: str, degrees: float) -> list[Figure]:
    study = shipped(name)
    counts = [evaluations_to_dwell(study, degrees, seed) for seed in SEEDS]
    work, budget = f"A dwell of {degrees:g}° in {name}", study.search.evaluations
    return [
        Figure(work, f"within {budget:,} evaluations", np.isfinite(counts).sum(), "of 10 seeds"),
        Figure(work, "median of 10 seeds", np.median(counts) / 1e3, "thousand evaluations"),
    ]


def crank_for_stroke(rod: Floats, offset: Floats) -> dict[str, Floats]:
    """From H = √((l + r)² − e²) − √((l − r)² − e²)."""
    return {"mechanism.crank": STROKE / 2 * np.sqrt(1 - 4 * offset**2 / (4 * rod**2 - STROKE**2))}


def crank_and_offset_for_time_ratio(rod: Floats) -> dict[str, Floats]:
    """The two dead centres are seen from the crank axis under an angle of π(K − 1)/(K + 1)."""
    angle = np.pi * (TIME_RATIO - 1) / (TIME_RATIO + 1)
    crank = np.sqrt((STROKE**2 - 2 * rod**2 * (1 - np.cos(angle))) / (2 + 2 * np.cos(angle)))
    return {"mechanism.crank": crank, "mechanism.offset": (crank**2 - rod**2) * np.sin(angle) / STROKE}


def repaired_share(
    study: Definition, free: list[str], others: Callable[..., dict[str, Floats]], seed: int
) -> float:
    """The hypervolume under equalities, over that with only the `free` variables searched."""
    space = study.space
    columns = [space.paths.index(path) for path in free]

    def eliminated(designs: Floats) -> Outcome:
        with np.errstate(invalid="ignore"):
            values = dict(zip(free, designs.T, strict=True)) | others(*designs.T)
        whole = np.nan_to_num(np.column_stack([values[path] for path in space.paths]))
        # Beyond its bounds an eliminated variable is clipped, and the design then misses the equality.
        return outcome_of(evaluate(study, space.snap(whole)))

    smaller = Problem(space.lower[columns], space.upper[columns], len(study.goals), study.constraints)
    share = share_of_front(feasible_goals(searching(study, seed, smaller, eliminated)))
    return share(feasible_goals(searching(study, seed)))


def equalities() -> list[Figure]:
    """The bands are made so narrow that using them gains nothing."""
    stroke, time_ratio = "stroke == 125 mm +- 0.001 mm", "time_ratio == 1.18 +- 0.00001"
    one = {"goals.require": [stroke, "max_pressure_angle <= 40 deg"], "search.evaluations": 5000}
    cases = {
        "stephenson_dwell for a given stroke": (
            shipped("stephenson_dwell", DEFAULT_SEARCH | one),
            ["mechanism.rod", "mechanism.offset"],
            crank_for_stroke,
        ),
        "time_ratio_target": (
            shipped("time_ratio_target", {"goals.require": [stroke, time_ratio]}),
            ["mechanism.rod"],
            crank_and_offset_for_time_ratio,
        ),
    }
    return [
        Figure(
            f"Hypervolume of {name} at 5,000 evaluations, worst of 5 seeds",
            "the equalities eliminated by hand",
            100 * min(repaired_share(*case, seed) for seed in SEEDS[:5]),
            "%",
        )
        for name, case in cases.items()
    ]


def measure() -> list[Figure]:
    return [
        *stephenson_front(),
        *equalities(),
        *dwell("knuckle_dwell", 103),
        *dwell("stephenson_long_dwell", 85),
    ]


if __name__ == "__main__":
    show(measure())
