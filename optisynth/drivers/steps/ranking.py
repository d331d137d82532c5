"""Which designs of a population go on."""

import numpy as np

from optisynth.arrays import Floats, Ints
from optisynth.drivers.trials import Trials


def fittest(trials: Trials, count: int, slack: float = 0.0) -> Trials:
    """At most `count` designs, the best first: the feasible by Pareto rank, then the rest by shortfall.

    The rank that does not fit whole is thinned where it is most crowded. A shortfall up to `slack`
    counts as none.
    """
    if trials.objectives.shape[1] == 1:
        return trials[trials.order(slack)[:count]]
    import moocore  # slow to import, and reading a study loads the drivers

    trials = _distinct(trials)
    feasible = np.flatnonzero(trials.shortfall <= slack)
    rank = moocore.pareto_rank(trials.objectives[feasible]) if len(feasible) else feasible
    order = np.argsort(rank, kind="stable")
    feasible, rank = feasible[order], rank[order]
    if len(feasible) <= count:
        others = np.argsort(trials.shortfall, kind="stable")[len(feasible) : count]
        return trials[np.concatenate([feasible, others])]
    whole, split = feasible[rank < rank[count - 1]], feasible[rank == rank[count - 1]]
    return trials[np.concatenate([whole, split[_spread(trials.objectives[split], count - len(whole))]])]


def span(objectives: Floats) -> Floats:
    """The range of each goal, for scaling; for a goal that does not vary, a small part of its size."""
    size = np.abs(objectives).max(axis=0)
    return np.asarray(np.maximum(np.ptp(objectives, axis=0), np.where(size > 0, 1e-6 * size, 1.0)))


def _distinct(trials: Trials) -> Trials:
    designs = np.ascontiguousarray(trials.designs)
    _, rows = np.unique(designs.view(f"V{designs.itemsize * designs.shape[1]}"), return_index=True)
    return trials[np.sort(rows)]


def _spread(objectives: Floats, count: int) -> Ints:
    """Rows that cover a front evenly: the best in each goal, then always the farthest from those taken."""
    points = (objectives - objectives.min(axis=0)) / span(objectives)
    rows = list(dict.fromkeys(points.argmin(axis=0).tolist()))[:count]
    squares = (points**2).sum(axis=1)
    distances = squares[:, None] + squares - 2 * points @ points.T
    np.fill_diagonal(distances, -np.inf)
    gap = distances[rows].min(axis=0)
    while len(rows) < count:
        rows.append(int(gap.argmax()))
        np.minimum(gap, distances[rows[-1]], out=gap)
    return np.array(rows)
