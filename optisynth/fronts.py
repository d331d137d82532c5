"""Dominance and hypervolume. Points are rows of objectives, all to be minimised."""

from collections.abc import Sequence
from typing import NamedTuple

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


class Twins(NamedTuple):
    """Twins differ by at most these shares: of each variable's range, and of each goal's largest size.

    A slope probe lies a millionth of a range from its design. The goals count too, so that no jump is hidden.
    """

    variables: float = 1e-5
    goals: float = 1e-3

    def single(self, points: Floats, places: Floats) -> Bools:
        """Which designs of a front stay. Of twins, that is one which is best in a goal, or else the first.

        ``places`` holds the designs' variables, in units of their ranges.
        """
        keep = np.ones(len(points), dtype=np.bool_)
        if len(points) < 2 or not points.shape[1]:
            return keep
        sizes = np.abs(points).max(axis=0)
        units = np.hstack([places / self.variables, points / np.where(sizes > 0, sizes * self.goals, 1.0)])
        near = _Neighbours(units)
        for row in (*points.argmin(axis=0), *near.crowded()):
            if keep[row]:
                keep[near.of(row)] = False
                keep[row] = True
        return keep


class _Neighbours:
    """Finds rows that differ by at most 1 in every column. scipy's tree takes longer than that to import.

    Such rows also differ by at most 1 in a mean of their columns, so they lie close when sorted by it.
    """

    def __init__(self, rows: Floats) -> None:
        means = np.average(rows, axis=1, weights=np.sqrt(np.arange(1, rows.shape[1] + 1)))
        self._rows, self._order = rows, np.argsort(means)
        self._first, self._stop = (np.searchsorted(means[self._order], means + gap) for gap in (-1.01, 1.01))

    def of(self, row: int) -> Ints:
        """A row's neighbours, and itself."""
        others = self._order[self._first[row] : self._stop[row]]
        return others[self._are_near(row, others)]

    def crowded(self) -> Ints:
        """The rows that have a neighbour."""
        found = np.zeros(len(self._rows), dtype=np.bool_)
        rows, places = np.arange(len(found)), self._first
        while len(rows):
            others = self._order[places]
            found[rows] = (rows != others) & self._are_near(rows, others)
            waiting = ~found[rows] & (places + 1 < self._stop[rows])
            rows, places = rows[waiting], places[waiting] + 1
        return np.flatnonzero(found)

    def _are_near(self, rows: Ints | int, others: Ints) -> Bools:
        return np.asarray((np.abs(self._rows[rows] - self._rows[others]) <= 1).all(axis=1))


def scaled(points: Floats, ideal: Floats, nadir: Floats) -> Floats:
    """Points with the ideal at 0 and the nadir at 1. A goal with no range is measured against its size."""
    span = np.where(nadir > ideal, nadir - ideal, np.abs(ideal))
    return (points - ideal) / np.where(span > 0, span, 1.0)


def hypervolumes(fronts: Sequence[Floats], ideal: Floats, nadir: Floats) -> list[float]:
    """The volume that each front dominates, once scaled.

    If one has many points in many goals, all are estimated, repeatably and alike. An estimate's error is
    larger than the differences that matter, so it must not be compared with an exact volume.
    """
    insides = [scaled(points, ideal, nadir) for points in fronts]
    insides = [points[(points < REFERENCE).all(axis=1)] for points in insides]
    goals, corner = len(ideal), np.full(len(ideal), REFERENCE)
    is_exact = goals <= _MOST_EXACT_GOALS or max(map(len, insides)) ** (goals - 2) <= _ESTIMATE_WORK

    def volume(points: Floats) -> float:
        if not len(points):
            return 0.0
        if goals <= 1:
            return float(np.prod(REFERENCE - points.min(axis=0)))
        if is_exact:
            return float(moocore.hypervolume(points, ref=corner))
        return float(moocore.hv_approx(points, ref=corner, nsamples=2**13))

    return [volume(points) for points in insides]


def knee(points: Floats) -> int:
    """The row of the best compromise: the point of a front nearest to the ideal, once scaled."""
    return int(np.linalg.norm(scaled(points, points.min(axis=0), points.max(axis=0)), axis=1).argmin())


class Archive:
    """The non-dominated set of all the points added, in the order of their ids.

    Newcomers wait until they are many against the set, so the cost of a point does not grow with the set.
    Twins stay in the set and are only left out of `front`, which so does not depend on how the points came.
    """

    def __init__(self, goals: int, twins: Twins | None = None) -> None:
        self._twins = twins
        self._ids, self._points = [np.zeros(0, dtype=np.int64)], [np.zeros((0, goals))]
        self._places: list[Floats] = []
        self._front = self._ids[0], self._points[0]

    def add(self, ids: Ints, points: Floats, places: Floats | None = None) -> None:
        """``places`` are needed to tell twins."""
        keep = nondominated(points)
        self._ids.append(ids[keep])
        self._points.append(points[keep])
        if places is not None:
            self._places.append(places[keep])
        if 4 * sum(map(len, self._ids[1:])) >= len(self._ids[0]):
            self._let_in()

    @property
    def size(self) -> int:
        """The size of the front when the newcomers were last let in."""
        return len(self._front[0])

    def front(self) -> tuple[Ints, Floats]:
        """The ids and the points, without twins."""
        self._let_in()
        return self._front

    def with_twins(self) -> tuple[Ints, Floats]:
        """The whole set. What steers or stops a search reads this, so that the twin rule cannot change it."""
        self._let_in()
        return self._ids[0], self._points[0]

    def _let_in(self) -> None:
        if len(self._ids) == 1:
            return
        ids, points = np.concatenate(self._ids), np.concatenate(self._points)
        keep = nondominated(points)
        self._front = ids, points = ids[keep], points[keep]
        self._ids, self._points = [ids], [points]
        if self._twins:
            self._places = [np.concatenate(self._places)[keep]]
            single = self._twins.single(points, self._places[0])
            self._front = ids[single], points[single]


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
