"""A study as a pymoo problem, for those who run pymoo themselves."""

from typing import TYPE_CHECKING, Any, Self

import numpy as np
from pymoo.core.problem import Problem

from optisynth.arrays import Floats
from optisynth.drivers.choice import require_goals_and_variables
from optisynth.drivers.trials import Trials
from optisynth.study.definition import Definition
from optisynth.study.evaluation import Evaluation, evaluate
from optisynth.study.for_drivers.problem import outcome_of

if TYPE_CHECKING:
    import pandas as pd


class StudyProblem(Problem):  # type: ignore[misc]
    """X has a column for each variable, in SI or as the index of a choice, and is snapped to their steps.

    F holds the goals, negated where they are maximised. G holds the requirements, and then one column that
    is positive for a design that does not work, whose F is infinite. `table` puts names to it all.
    """

    def __init__(self, definition: Definition) -> None:
        space = definition.space
        require_goals_and_variables(len(definition.goals), len(space.variables))
        super().__init__(
            n_var=len(space.variables),
            n_obj=len(definition.goals),
            n_ieq_constr=definition.constraints + 1,
            xl=space.lower.copy(),
            xu=space.upper.copy(),
        )
        self._study = _Shared(definition)

    def table(self, designs: Floats | None) -> "pd.DataFrame":
        """Variables, metrics and status by name for pymoo's X, which is None if nothing was feasible."""
        return self._evaluation(np.empty(0) if designs is None else designs).frame()

    def _evaluation(self, designs: Floats) -> Evaluation:
        definition = self._study.definition
        rows = np.asarray(designs, dtype=np.float64).reshape(-1, self.n_var)
        return evaluate(definition, definition.space.snap(rows))

    def _evaluate(self, designs: Floats, out: dict[str, Any], *_: object, **__: object) -> None:
        trials = Trials.of(designs, outcome_of(self._evaluation(designs)))
        out["F"] = trials.objectives
        out["G"] = np.column_stack([trials.constraints, np.where(trials.works, 0.0, trials.shortfall)])


class _Shared:
    """Keeps the study out of the deep copy that pymoo makes of everything for each step of its history."""

    def __init__(self, definition: Definition) -> None:
        self.definition = definition

    def __deepcopy__(self, _: object) -> Self:
        return self
