"""Dominance and hypervolume. Points are rows of objectives, all to be minimised."""

import moocore
import numpy as np

from optisynth.arrays import Bools, Floats, Ints

REFERENCE = 1.1
"""The corner of the hypervolume's box, where the ideal is 0 and the nadir 1."""

_MOST_EXACT_GOALS = 3  # beyond, the exact volume of a large front takes minutes
_ESTIMATE_WORK = 2**27  # points × directions
_MOST_CANDIDATES = 6000  # spreading costs candidates × shown


def nondominated(points: Floats) -> Bools:
    """Which points no other point dominates. Of equal points, only the first counts.

    With no goal to tell them apart, as in a plain sweep, all points count.
    """
    if not points.size:
        return np.ones(len(points), dtype=np.bool_)
    return np.asarray(moocore.is_nondominated(points), dtype=np.bool_)


def scaled(points: Floats, ideal: Floats, nadir: Floats) -> Floats:
    """Points with the ideal at 0 and the nadir at 1. A goal with no range is measured against its size."""
    span = np.where(nadir > ideal, nadir - ideal, np.abs(ideal))
    return (points - ideal) / np.where(span > 0, span, 1.0)


def hypervolume(points: Floats, ideal: Floats, nadir: Floats) -> float:
    """The volume that the scaled points dominate; estimated, repeatably, for many points in many goals."""
    inside = scaled(points, ideal, nadir)
    inside = inside[(inside < REFERENCE).all(axis=1)]
    count, goals = inside.shape
    if count == 0:
        return 0.0
    if goals <= 1:
        return float(np.prod(REFERENCE - inside.min(axis=0)))
    corner = np.full(goals, REFERENCE)
    if goals <= _MOST_EXACT_GOALS or count ** (goals - 2) <= _ESTIMATE_WORK:
        return float(moocore.hypervolume(inside, ref=corner))
    return float(moocore.hv_approx(inside, ref=corner, nsamples=2**13))


def knee(points: Floats) -> int:
    """The row of the best compromise: the point of a front nearest to the ideal, once scaled."""
    return int(np.linalg.norm(scaled(points, points.min(axis=0), points.max(axis=0)), axis=1).argmin())


class Archive:
    """The non-dominated set of all the points added, in the order of their ids.

    Newcomers wait until they are many against the set, so the cost of a point does not grow with the set.
    """

    def __init__(self, goals: int) -> None:
        self._ids = [np.zeros(0, dtype=np.int64)]
        self._points = [np.zeros((0, goals))]

    def add(self, ids: Ints, points: Floats) -> None:
        keep = nondominated(points)
        self._ids.append(ids[keep])
        self._points.append(points[keep])
        if 4 * sum(map(len, self._ids[1:])) >= self.size:
            self.front()

    @property
    def size(self) -> int:
        """The size of the set when the newcomers were last let in."""
        return len(self._ids[0])

    def front(self) -> tuple[Ints, Floats]:
        """The ids and the points."""
        if len(self._ids) > 1:
            ids, points = np.concatenate(self._ids), np.concatenate(self._points)
            keep = nondominated(points)
            self._ids, self._points = [ids[keep]], [points[keep]]
        return self._ids[0], self._points[0]


def evenly(count: int, most: int) -> Ints:
    """At most ``most`` of ``count`` rows, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)


def on_unit_scale(points: Floats) -> Floats:
    """Each column between 0 and 1. A missing value, such as a dimension of another type, lies apart."""
    low, high = np.fmin.reduce(points), np.fmax.reduce(points)
    return np.nan_to_num(scaled(points, low, high), nan=-1.0)


def spread(points: Floats, most: int, first: list[int]) -> Ints:
    """Up to ``most`` distinct rows: ``first``, and then always the one farthest from those taken."""
    if not points.shape[1]:  # with no goal, nothing tells them apart
        return np.arange(min(most, len(points)))
    rows = np.union1d(evenly(len(points), _MOST_CANDIDATES), first)
    columns = np.ascontiguousarray(on_unit_scale(points[rows]).T)
    waiting = list(np.searchsorted(rows, list(dict.fromkeys(first))))
    taken: list[int] = []
    gaps = np.full(len(rows), np.inf)
    while len(taken) < most and gaps.max() > 0:
        taken.append(waiting.pop(0) if waiting else int(gaps.argmax()))
        np.minimum(gaps, np.square(columns - columns[:, taken[-1], None]).sum(axis=0), out=gaps)
    return rows[taken]
