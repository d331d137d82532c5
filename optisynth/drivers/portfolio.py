"""One search for each subproblem, such as each mechanism type. They take turns, in one log.

In a single population the type that is easiest to make feasible would crowd out the others before they
had shown their worth.
"""

from collections.abc import Callable

import numpy as np

from optisynth.arrays import Floats
from optisynth.drivers.interface import Driver, Outcome, Problem, Snapshot, Subproblem


class Portfolio:
    """Each gets evaluations in proportion to its number of variables, until its driver has done."""

    def __init__(self, problem: Problem, make: Callable[[Problem], Driver]) -> None:
        self._subproblems, self._variables = problem.subproblems, problem.variables
        self._drivers = [
            make(subproblem.problem) if subproblem.problem.variables else None
            for subproblem in self._subproblems
        ]
        self._sizes = np.array([max(subproblem.problem.variables, 1) for subproblem in self._subproblems])
        self._spent = np.zeros(len(self._subproblems), dtype=np.int64)

    def ask(self) -> Floats:
        if (turn := self._turn()) is None:
            return np.empty((0, self._variables))
        _, subproblem, designs = turn
        return subproblem.widen(designs)

    def tell(self, outcome: Outcome) -> None:
        if (turn := self._turn()) is None:
            raise ValueError("Told of designs, but the search is over.")
        index, subproblem, designs = turn
        if (driver := self._drivers[index]) is not None:
            constraints = outcome.constraints[:, list(subproblem.constraints)]
            driver.tell(Outcome(outcome.objectives, constraints, outcome.violation))
        self._spent[index] += len(designs)

    def snapshot(self) -> Snapshot:
        snapshot: Snapshot = {"spent": self._spent.copy()}
        for index, driver in enumerate(self._drivers):
            if driver is not None:
                snapshot |= {f"{index}.{key}": array for key, array in driver.snapshot().items()}
        return snapshot

    def restore(self, snapshot: Snapshot) -> None:
        self._spent = snapshot["spent"].copy()
        for index, driver in enumerate(self._drivers):
            if driver is not None:
                prefix = f"{index}."
                driver.restore(
                    {k.removeprefix(prefix): v for k, v in snapshot.items() if k.startswith(prefix)}
                )

    def _turn(self) -> tuple[int, Subproblem, Floats] | None:
        """The one that is furthest behind, and its next designs. Without variables it has just one."""
        for index in np.argsort(self._spent / self._sizes, kind="stable").tolist():
            driver = self._drivers[index]
            designs = np.empty((1 - self._spent[index], 0)) if driver is None else driver.ask()
            if len(designs):
                return index, self._subproblems[index], designs
        return None
