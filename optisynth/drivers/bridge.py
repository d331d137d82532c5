"""A study in the drivers' terms."""

import numpy as np

from optisynth.arrays import Floats
from optisynth.drivers.interface import Outcome, Problem
from optisynth.study.definition import Definition
from optisynth.study.evaluation import Evaluation


def problem_of(definition: Definition, start: Floats | None = None) -> Problem:
    """The problem, starting from the given designs and the baseline, unless the study says "random"."""
    space = definition.space
    first = [] if start is None else [start]
    if definition.search.start != "random" and any(variable.has_value for variable in space.variables):
        first.append(space.baseline[None])
    return Problem(
        space.lower,
        space.upper,
        len(definition.goals),
        definition.constraints,
        definition.equalities,
        space.levels,
        space.snap(np.concatenate(first)) if first else None,
        space.snap,
    )


def outcome_of(evaluation: Evaluation) -> Outcome:
    return Outcome(evaluation.objectives, evaluation.constraints, evaluation.violation)
