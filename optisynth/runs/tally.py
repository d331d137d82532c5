"""What a log amounts to so far: its counts, its front, and the design nearest to being feasible."""

from collections import Counter
from collections.abc import Mapping
from math import inf
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from optisynth.arrays import Bools, Floats
from optisynth.fronts import Archive
from optisynth.runs.log import Log
from optisynth.runs.record import Counts

OK = "ok"  # as the files hold it


class Shortfall(NamedTuple):
    """How far a design is from feasible. One that works is nearer than any that was rejected."""

    rejected: bool
    violation: float
    id: int


def objectives_of(table: Any, goals: Mapping[str, str]) -> Floats:
    """The goals of a data frame or an Arrow table, one design a row, signed so as to be minimised."""
    columns = [np.asarray(table[name], dtype=np.float64) for name in goals]
    return signs_of(goals) * np.column_stack(columns) if goals else np.zeros((len(table), 0))


def worked(table: pa.Table) -> Bools:
    """Which rows of the log could be evaluated."""
    return np.asarray(pc.equal(table["status"], OK))


def signs_of(goals: Mapping[str, str]) -> Floats:
    return np.array([1.0 if sense == "minimize" else -1.0 for sense in goals.values()])


class Tally:
    """Takes in the rows of a log, in order."""

    def __init__(self, goals: Mapping[str, str]) -> None:
        self.goals = goals
        self.archive = Archive(len(goals))
        self.evaluations = 0
        self.feasible = 0
        self.statuses: Counter[str] = Counter()
        self.nearest = Shortfall(True, inf, 0)

    def read(self, log: Log, stop: int | None = None) -> None:
        """Catch up with a log, as far as the row before ``stop``."""
        for table in log.tables([*self.goals, "status", "feasible", "violation"], self.evaluations, stop):
            self.add(table)

    def add(self, table: pa.Table) -> None:
        feasible = np.flatnonzero(table["feasible"].to_numpy())
        self.archive.add(self.evaluations + feasible, objectives_of(table, self.goals)[feasible])
        for entry in table["status"].value_counts().to_pylist():
            self.statuses[entry["values"]] += entry["counts"]
        if not self.feasible:
            rejected, violation = ~worked(table), table["violation"].to_numpy()
            row = int(feasible[0] if len(feasible) else np.lexsort((violation, rejected))[0])
            best = Shortfall(bool(rejected[row]), float(violation[row]), self.evaluations + row)
            self.nearest = best if len(feasible) else min(self.nearest, best)
        self.evaluations += len(table)
        self.feasible += len(feasible)

    @property
    def counts(self) -> Counts:
        statuses = dict(sorted(self.statuses.items()))
        front = self.archive.size
        return Counts(evaluations=self.evaluations, feasible=self.feasible, front=front, statuses=statuses)
