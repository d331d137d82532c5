"""Read the ``[goals]`` section: what to maximise and minimise, and what to require."""

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated

from pydantic import BeforeValidator, model_validator

from optisynth.errors import InputError, Mistake, refusal
from optisynth.notation.expressions import Expression, alike, as_dimension, compile_expression
from optisynth.notation.physical_dimension import NUMBER
from optisynth.notation.text import quote, tidy
from optisynth.study.file.validation import validate
from optisynth.study.goals import Goal, Requirement
from optisynth.study.inputs import default
from optisynth.study.names import Names
from optisynth.study.schema import Schema

MOST_GOALS = 8
MOST_REQUIREMENTS = 100
EQUALITY_TOLERANCE = 1e-4
"""The relative tolerance of an equality that states none."""
_COMPARISON = re.compile("(<=|>=|==|=<|=>|!=|<|>|=)")
_MEANT = {"<": "<=", "=<": "<=", ">": ">=", "=>": ">=", "=": "=="}
_NEARER_EXTREME = {">=": "lowest", "<=": "highest"}  # to a limit
_Lines = Annotated[list[str], BeforeValidator(lambda given: [given] if isinstance(given, str) else given)]


class _Written(Schema):
    maximize: _Lines = default([])
    minimize: _Lines = default([])
    require: _Lines = default([])

    @model_validator(mode="before")
    @classmethod
    def _british(cls, written: object) -> object:
        if isinstance(written, dict):
            respelt = {
                re.sub("ise$", "ize", key, flags=re.IGNORECASE): value for key, value in written.items()
            }
            return respelt if len(respelt) == len(written) else written
        return written


def read_goals(table: object, names: Names) -> tuple[tuple[Goal, ...], tuple[Requirement, ...]]:
    """The goals and the requirements. Mistakes are entered into the context."""
    context = names.context
    written = validate(_Written, "goals", table, context)
    if written is None:  # the sound keys may hold more mistakes
        sound = table.items() if isinstance(table, dict) else ()
        lines = {
            key: value for key, value in sound if key in _Written.model_fields and isinstance(value, list)
        }
        written = _Written(**{key: [v for v in value if isinstance(v, str)] for key, value in lines.items()})
    if len(written.maximize + written.minimize) > MOST_GOALS or len(written.require) > MOST_REQUIREMENTS:
        problem = f"the limits are {MOST_GOALS} goals and {MOST_REQUIREMENTS} requirements."
        context.mistakes.add("goals", problem)
        return (), ()
    goals: dict[str, Goal] = {}
    for key, texts in (("maximize", written.maximize), ("minimize", written.minimize)):
        for text in texts:
            with context.mistakes.at(f"goals.{key}"):
                goal = _goal(text, key == "maximize", names)
                if goals.setdefault(goal.name, goal) is not goal:
                    raise refusal(f"{goal.name} is a goal twice.", "Keep one.")
    requirements: list[Requirement] = []
    for text in written.require:
        with context.mistakes.at("goals.require", entry=quote(text)):
            requirements += _requirements(text, names)
    return tuple(goals.values()), (*_implied(requirements, names), *requirements)


def is_limited(metric: str, operator: str, own: Iterable[Requirement]) -> bool:
    """Whether the study's own requirements take the place of one that it would get unasked.

    They must limit the same metric from the same side. ``highest(x) >= ...`` does not, since it leaves every
    build and every load case but one free to be lower.
    """
    subjects = (metric, f"worst({metric})", f"{_NEARER_EXTREME[operator]}({metric})")
    return any(it.left.canonical in subjects and it.operator in (operator, "==") for it in own)


def hidden(requirement: str) -> Mistake:
    """For a study that has given a metric of its own the name with which an unasked requirement starts."""
    name = requirement.split()[0]
    problem = f'this name hides the metric of the requirement "{requirement}".'
    return Mistake(problem, f"Choose another, such as my_{name}.", f"metrics.{name}")


def _implied(own: list[Requirement], names: Names) -> list[Requirement]:
    """What the sections require unasked."""
    context, found = names.context, []
    for text in dict.fromkeys(context.implied if not context.mistakes else ()):
        metric, operator, *_ = text.split()
        if metric in names.own:
            context.mistakes.append(hidden(text))
        elif not is_limited(metric, operator, own):
            with context.mistakes.at("goals.require", entry=quote(text)):
                found += _requirements(text, names)
    if found:
        context.note(f"required unless the study sets its own limit: {'; '.join(it.text for it in found)}")
    return found


def _goal(text: str, maximize: bool, names: Names) -> Goal:
    if _COMPARISON.search(tidy(text)):
        raise refusal(f"{quote(text)} is a requirement.", "Move it to goals.require.")
    if names.knows(text) or re.fullmatch(r"[\w. ]*", text):
        name = names.resolve(text)[0]
    else:
        expression = compile_expression(text, names)
        name = expression.canonical
        if expression.names != (name,):
            remedy = "Give it a name in [metrics], and write that here."
            raise refusal(f"{quote(text)} is an expression.", remedy)
    return Goal(name, maximize, names.metric(name).kind)


def _requirements(text: str, names: Names) -> list[Requirement]:
    """The requirement in a line, or the two in a line such as ``a <= b <= c``."""
    plain = tidy(text).replace("+/-", "+-")
    comparison, _, band = plain.partition("+-")
    pieces = [piece.strip() for piece in _COMPARISON.split(comparison)]
    texts, operators = pieces[::2], [_MEANT.get(operator, operator) for operator in pieces[1::2]]
    if operators not in (["<="], [">="], ["=="], ["<=", "<="], [">=", ">="]) or not all(texts):
        if len(operators) > 1 and re.search(r", |;|&|\band\b", comparison):
            raise refusal("holds several requirements.", "Put each in quotes of its own.")
        raise InputError('must compare two things with <=, >= or ==, as in "stroke >= 120 mm".')
    if "+-" in plain and operators != ["=="]:
        raise InputError("only an equality (==) takes a tolerance (+-).")
    sides, errors = [], []
    for side in texts:
        try:
            joined = side.replace(" ", "_")
            sides.append(
                compile_expression(joined if "-" not in side and names.knows(joined) else side, names)
            )
        except InputError as error:
            errors.append(error)
    if errors:
        raise InputError(*(mistake for error in errors for mistake in error.details))
    pairs = list(pairwise(zip(texts, alike(sides, names.units), strict=True)))
    if any(not (left.names or right.names) for (_, left), (_, right) in pairs):
        raise refusal("compares two fixed numbers.", "Name a metric or an input in it.")
    low, high = pairs[0][0][1].constant, pairs[-1][1][1].constant
    is_periodic = (between := pairs[0][1][1].canonical) in names.metrics and names.metrics[between].periodic
    if (
        low is not None
        and high is not None
        and (low > high if operators[0] == "<=" else low < high)
        and not is_periodic
    ):
        raise refusal("nothing lies between these limits.", "Swap them.")
    requirements = []
    for (first, left), (second, right) in pairs:
        operator = operators[0]
        if not left.names:  # the side that varies is the one to show
            left, right, operator = right, left, {"<=": ">=", ">=": "<="}.get(operator, operator)
            first, second = second, first
        tolerances = _tolerances(band, right, names) if operator == "==" else (0.0, 0.0)
        shown = plain if len(pairs) == 1 else f"{first} {operator} {second}"
        requirements.append(Requirement(shown, left, operator, right, *tolerances))
    return requirements


def _tolerances(text: str, target: Expression, names: Names) -> tuple[float, float]:
    """An equality's absolute and relative tolerance. A percentage is relative, unless the target is one."""
    if not text.strip():
        tolerance, is_relative = EQUALITY_TOLERANCE, True
    else:
        band = compile_expression(text, names)
        is_percentage = [side.literal is not None and side.literal.unit == "%" for side in (band, target)]
        is_relative = is_percentage == [True, False]
        tolerance = (
            as_dimension(band, NUMBER if is_relative else target.dimension, names.units).constant or 0.0
        )
    if tolerance <= 0 or (is_relative and target.constant == 0):
        raise InputError('needs a fixed tolerance above zero, as in "stroke == 320 mm +- 0.1 mm".')
    return (0.0, tolerance) if is_relative else (tolerance, 0.0)
