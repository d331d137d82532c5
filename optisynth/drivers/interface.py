"""What a driver is given, what it is told, and what it must do. All of it is plain arrays."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from optisynth.arrays import Bools, Floats

Snapshot = dict[str, NDArray[Any]]
"""A driver's state, as named arrays that `numpy.savez` stores without pickle."""


def _unchanged(designs: Floats) -> Floats:
    return designs


class Chart(Protocol):
    """Coordinates that suit a local search of a problem. A *point* is a row of them, and has no bounds."""

    held: Bools
    """The coordinates that stay as a search began with them, such as a choice of words."""

    def designs(self, points: Floats) -> Floats:
        """Within bounds, and snapped."""

    def points(self, designs: Floats) -> Floats:
        """The reverse, for designs that work."""

    def steps(self, points: Floats) -> Floats:
        """How far a search from each point may at first move each coordinate."""

    def guesses(self, count: int, random: np.random.Generator) -> Floats:
        """Points to begin at."""

    def varied(self, designs: Floats, random: np.random.Generator) -> Floats:
        """For each design a point that is like it, but for a part that is guessed anew."""

    def is_akin(self, other: "Chart") -> bool:
        """Whether `drawn_over` can make use of the other's designs."""

    def drawn_over(self, other: "Chart", designs: Floats, random: np.random.Generator) -> Floats:
        """For each working design of the other a point that takes over what it can, and guesses the rest."""


@dataclass(frozen=True, eq=False)
class Problem:
    """A box of encoded designs, one a row, with goals to minimise and constraints to keep at or below 0."""

    lower: Floats
    upper: Floats
    goals: int
    constraints: int = 0
    equalities: tuple[tuple[int, int], ...] = ()
    """Pairs of constraints that hold one value from above and from below, in a narrow band."""
    levels: dict[int, int] = field(default_factory=dict)
    """For each stepped or chosen variable, its number of values. They are evenly spaced, bounds included."""
    start: Floats | None = None
    """Designs to begin with, the most important first."""
    snap: Callable[[Floats], Floats] = _unchanged
    """Moves designs to the nearest that the steps and choices allow."""
    subproblems: tuple["Subproblem", ...] = ()
    """Smaller problems that make it up, such as one for each mechanism type. Each is searched by itself."""
    usual: tuple[Floats, Floats] | None = None
    """If the bounds were not chosen by the user, and are very wide: those to begin with."""
    chart: Callable[[], Chart] | None = None
    stand_in: "Callable[[Floats], Outcome] | None" = None
    """A far cheaper problem, whose good designs are good places to begin. It only hints at the goals, and may
    add constraints after the problem's own. A driver calls it directly, and nothing of it is logged."""

    @property
    def variables(self) -> int:
        return len(self.lower)

    @cached_property
    def continuous(self) -> Bools:
        return np.array([index not in self.levels for index in range(self.variables)])

    def from_unit(self, points: Floats) -> Floats:
        """The designs at points of the unit cube, in which each level of a variable has an equal share."""
        lower, width = self._cube
        return self.snap(np.clip(lower + points * width, self.lower, self.upper))

    def to_unit(self, designs: Floats) -> Floats:
        lower, width = self._cube
        return (designs - lower) / np.where(width > 0, width, 1.0)

    @cached_property
    def _cube(self) -> tuple[Floats, Floats]:
        span = self.upper - self.lower
        step = np.zeros(self.variables)
        for index, count in self.levels.items():
            step[index] = span[index] / max(count - 1, 1)
        return self.lower - step / 2, span + step


@dataclass(frozen=True, eq=False)
class Subproblem:
    """``widen`` makes its designs those of the whole problem, of whose ``constraints`` it has some.

    In a race, those of one ``tier`` are rivals, and lower tiers go first. ``effort`` weighs its share of the
    evaluations. A variant is a special case of others, and starts mostly from their designs.
    """

    problem: Problem
    widen: Callable[[Floats], Floats]
    constraints: tuple[int, ...]
    tier: int = 0
    effort: float = 1.0
    is_variant: bool = False


@dataclass(frozen=True, eq=False)
class Outcome:
    """What became of a batch of designs, one a row."""

    objectives: Floats
    """To be minimised; +inf for a design that could not be evaluated."""
    constraints: Floats
    """Scaled to about 1, and met at or below 0. Ignored for a design that could not be evaluated."""
    violation: Floats
    """For a design that could not be evaluated, how far it is from working. Ignored for the others."""


class Driver(Protocol):
    """A search that proposes batches of designs and learns from their outcomes.

    The designs follow from the problem, the seed and the outcomes alone. A driver knows nothing of the
    budget, so a longer run begins as a shorter one did, and any driver can be resumed by replaying the log.
    """

    def ask(self) -> Floats:
        """The next designs, within bounds and snapped; the same until `tell`; none once it is all over."""

    def tell(self, outcome: Outcome) -> None:
        """Take the outcome of the whole of the last batch, in its order."""

    def snapshot(self) -> Snapshot:
        """The state after the last `tell`."""

    def restore(self, snapshot: Snapshot) -> None:
        """Make a new driver, of the same problem and settings, go on from a snapshot."""
