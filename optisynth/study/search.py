"""The ``[search]`` section: which driver searches, from where, and for how long."""

from typing import Annotated, ClassVar

from pydantic import ValidationInfo, field_validator

from optisynth.errors import InputError
from optisynth.kinds import Kind
from optisynth.study.inputs import Fixed
from optisynth.study.section import Table, Word, one_of
from optisynth.study.text import match

ALGORITHMS = {
    "builtin": ("pareto", "optimum"),
    "pymoo": ("nsga2", "nsga3", "smsemoa", "de", "cmaes"),
    "optuna": ("tpe", "nsga2", "cmaes", "qmc"),
    "scipy": ("slsqp",),
    "sweep": ("sobol", "grid", "lhs"),
}
"""By driver, each of which is the module of that name in `optisynth.drivers`."""

_IN_PAPERS = {"NSGA-II": "nsga2", "NSGA-III": "nsga3", "SMS-EMOA": "smsemoa", "CMA-ES": "cmaes"}


def _whole(least: int, most: int) -> Fixed:
    return Fixed(Kind.NUMBER, whole=True, at_least=least, at_most=most)


class Search(Table):
    STOPPING: ClassVar[frozenset[str]] = frozenset({"evaluations", "time", "stall"})
    """The keys that only say when to stop. They may change without making it another study."""

    driver: Annotated[str | None, Word(*ALGORITHMS)] = None
    algorithm: str | None = None
    seed: Annotated[int, _whole(0, 2**32 - 1)] = 1
    population: Annotated[int | None, _whole(8, 2000)] = None
    points: Annotated[int | None, _whole(2, 10**6)] = None
    start: str = "baseline"
    evaluations: Annotated[int | None, _whole(1, 10**9)] = None
    time: Annotated[float | None, Fixed(Kind.TIME, above=0)] = None
    stall: Annotated[int | None, _whole(1, 10**9)] = None

    @field_validator("algorithm")
    @classmethod
    def _of_the_driver(cls, written: str | None, info: ValidationInfo) -> str | None:
        if written is None:
            return None
        written = _IN_PAPERS.get(match(written, _IN_PAPERS) or "", written)
        driver = info.data.get("driver")
        owners = [name for name, algorithms in ALGORITHMS.items() if match(written, algorithms)]
        if driver is None:
            return one_of(written, (name for names in ALGORITHMS.values() for name in names), "an algorithm")
        if owners and driver not in owners:
            raise InputError(
                f'{written} is not an algorithm of {driver}. Write driver = "{owners[0]}", '
                f"or choose from {', '.join(ALGORITHMS[driver])}."
            )
        return one_of(written, ALGORITHMS[driver], f"an algorithm of {driver}")

    @field_validator("start")
    @classmethod
    def _word_or_folder(cls, written: str) -> str:
        if not written.strip():
            raise InputError('is empty. Write "baseline", "random" or the folder of an earlier run.')
        return written.lower() if written.lower() in ("baseline", "random") else written
