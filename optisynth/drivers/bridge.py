"""A study in the drivers' terms."""

from functools import partial

import numpy as np

from optisynth.arrays import Floats
from optisynth.drivers.interface import Outcome, Part, Problem
from optisynth.study.definition import Definition
from optisynth.study.evaluation import Evaluation
from optisynth.study.member_space import MemberSpace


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
        _parts(definition, space, start) if isinstance(space, MemberSpace) else (),
    )


def _parts(definition: Definition, space: MemberSpace, start: Floats | None) -> tuple[Part, ...]:
    starts = {} if start is None else {name: own for name, _, own in space.split(start)}
    return tuple(
        Part(
            problem_of(own, starts.get(name)), partial(space.widen, name), definition.constraint_columns(own)
        )
        for name, own in definition.members.items()
    )


def outcome_of(evaluation: Evaluation) -> Outcome:
    return Outcome(evaluation.objectives, evaluation.constraints, evaluation.violation)
