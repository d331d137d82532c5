"""The [search] section: which driver searches, from where, and for how long."""

from typing import Annotated, ClassVar, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from optisynth.errors import suggest

ALGORITHMS = {
    "builtin": ("pareto", "optimum"),
    "pymoo": ("nsga2", "nsga3", "smsemoa", "de", "cmaes"),
    "optuna": ("tpe", "nsga2", "cmaes", "qmc"),
    "scipy": ("slsqp",),
    "sweep": ("sobol", "grid", "lhs"),
}
"""By driver, each of which is the module of that name in `optisynth.drivers`."""


class Search(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")
    STOPPING: ClassVar[frozenset[str]] = frozenset({"evaluations", "time", "stall"})

    driver: str | None = None
    algorithm: str | None = None
    seed: Annotated[int, Field(ge=0)] = 1
    population: Annotated[int, Field(ge=8, le=5000)] | None = None
    points: Annotated[int, Field(ge=2, le=1_000_000)] | None = None
    start: str = "baseline"
    evaluations: Annotated[int, Field(ge=1)] | None = None
    time: float | None = None
    stall: Annotated[int, Field(ge=1)] | None = None

    @model_validator(mode="after")
    def _known(self) -> Self:
        if self.driver is not None and self.driver not in ALGORITHMS:
            raise ValueError(f"There is no driver {self.driver!r}. {suggest(self.driver, ALGORITHMS)}")
        return self
