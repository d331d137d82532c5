"""A study as an optuna objective, for those who run optuna themselves."""

from typing import TYPE_CHECKING

import numpy as np

from optisynth.arrays import Floats
from optisynth.drivers.choice import require_goals_and_variables
from optisynth.drivers.trials import Trials
from optisynth.study.definition import Definition
from optisynth.study.evaluation import evaluate
from optisynth.study.for_drivers.problem import outcome_of
from optisynth.study.joint_space import TYPE
from optisynth.study.space import Variable

if TYPE_CHECKING:
    from optuna import Trial


class StudyObjective:
    """Suggests each variable by its path, in SI, and returns the goals, to be used with `directions`.

    Of several mechanism types it suggests one, and then that type's variables, as "knuckle/mechanism.rod".
    It sets a constraint for each requirement and one, "works", that a design violates if it cannot be
    evaluated; the goals are then infinitely bad. The metrics and the status become user attributes.
    """

    def __init__(self, definition: Definition) -> None:
        require_goals_and_variables(len(definition.goals), len(definition.space.variables))
        self._definition = definition
        self.directions = ["maximize" if goal.maximize else "minimize" for goal in definition.goals]

    def __call__(self, trial: "Trial") -> list[float]:
        definition = self._definition
        designs = _design(trial, definition)
        evaluation = evaluate(definition, designs)
        trials = Trials.of(designs, outcome_of(evaluation))

        constraints = iter(trials.constraints[0])
        excess = {
            requirement.text: max(next(constraints) for _ in range(1 + requirement.is_equality))
            for requirement in definition.requirements
        }
        for name, value in (excess | {"works": 0.0 if trials.works[0] else trials.shortfall[0]}).items():
            trial.set_constraint(name, value)
        trial.set_user_attr("status", evaluation.status[0])
        for name, column in evaluation.metrics.items() if trials.works[0] else ():
            trial.set_user_attr(name, float(column[0]))
        values = zip(definition.goals, trials.objectives[0].tolist(), strict=True)
        return [-value if goal.maximize else value for goal, value in values]


def _design(trial: "Trial", study: Definition) -> Floats:
    """A batch of one encoded design. Types name their parameters apart, since their ranges differ."""
    types, place, prefix = [candidate.type for candidate in study.candidates], 0, ""
    if study.has_types:
        name = trial.suggest_categorical(TYPE, types)
        place, prefix = types.index(name), f"{name}/"
    space = study.candidates[place].space
    design = space.snap(np.array([[_suggest(trial, prefix + v.path, v) for v in space.variables]]))
    return study.space.widen(place, design)


def _suggest(trial: "Trial", name: str, variable: Variable) -> float:
    """The encoded value of a variable."""
    if variable.choices:
        shown = [variable.word(choice) if variable.words else choice for choice in variable.choices]
        chosen = trial.suggest_categorical(name, shown)
        return next(index for index, choice in enumerate(shown) if choice == chosen)
    return trial.suggest_float(name, variable.lower, variable.upper, step=variable.step)
