"""What a driver says of itself, and what a study asks of it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from optisynth.drivers.interface import Driver, Problem
from optisynth.errors import Mistake


@dataclass(frozen=True)
class Request:
    """A study's ``[search]``. What it leaves open is None."""

    driver: str | None = None
    algorithm: str | None = None
    population: int | None = None
    points: int | None = None
    starts_from_run: bool = False
    evaluations: int | None = None
    has_other_end: bool = False
    """Whether the time or a stall ends the search, which then needs no budget."""


@dataclass(frozen=True)
class Choice:
    """A request with the gaps filled in. ``reason`` says why this algorithm, if the study named none."""

    driver: str
    algorithm: str
    reason: str = ""
    evaluations: int | None = None
    population: int | None = None
    points: int | None = None
    warnings: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{self.driver} {self.algorithm}"


@dataclass(frozen=True)
class Algorithm:
    """One way to search. ``options`` are the keys of ``[search]`` that it reads, beyond the stopping rules.

    An ``exhaustive`` one ends by itself at its default ``budget``.
    """

    goals: Literal["one", "several", "any"] = "any"
    budget: Callable[[Choice, Problem], int] = lambda *_: 20_000
    options: tuple[str, ...] = ("population", "start")
    warnings: Callable[[Choice, Problem], Iterable[str]] = lambda *_: ()
    mistakes: Callable[[Choice, Problem], Iterable[Mistake]] = lambda *_: ()
    meets_equalities: bool = True
    exhaustive: bool = False


@dataclass(frozen=True)
class Declaration:
    """A driver. ``usual`` names its algorithm for a study that names none, and ``reason`` says why.

    Drivers are listed by ``rank``. An algorithm's name alone means the first that has it, and a study that
    names neither gets the last that ``volunteers``. One that ``maps`` the ranges needs no goal, and cannot
    go on from a front. A batch holds ``turn`` designs, or else a population.
    """

    rank: int
    algorithms: Mapping[str, Algorithm]
    usual: Callable[[Problem], str]
    make: Callable[[Choice, Problem, int], Driver]
    reason: Callable[[str, Problem], str] = lambda *_: ""
    volunteers: Callable[[Request, Problem], bool] = lambda *_: False
    maps: bool = False
    turn: int | None = None
