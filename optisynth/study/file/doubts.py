"""What a study's goals and expressions may say, but hardly mean."""

import re
from collections.abc import Sequence

from optisynth.kinds import Kind
from optisynth.notation.expressions import Expression
from optisynth.notation.physical_dimension import dimension_of
from optisynth.notation.text import quote
from optisynth.study.context import Context
from optisynth.study.goals import Goal, Requirement
from optisynth.study.names import Names


def warn_of_doubts(goals: Sequence[Goal], requirements: Sequence[Requirement], names: Names) -> None:
    context = names.context
    for goal in goals:
        if goal.name in context.inputs and not context.inputs[goal.name].varies:
            context.warn(f"The goal {goal.name} is an input that does not vary. Give it a min and a max.")
    weighs_parts = any(re.search(r"\bparts_(mass|cost)\b", goal.name) for goal in goals)
    if weighs_parts and "parts" in context.sections:
        _warn_of_construction(context)
    places = {f"metrics.{name}": [expression] for name, expression in names.expressions.items()}
    places |= {f"goals.require {quote(it.text)}": [it.left, it.right] for it in requirements}
    for place, expressions in places.items():
        if any(_counts_radians(expression, names) for expression in expressions):
            context.warn(
                f"{place}: an energy is multiplied by the crank's radians, and not by its strokes, which "
                "gives 2π times too much. Divide by (1 turn)."
            )


def _warn_of_construction(context: Context) -> None:
    """A design whose first construction collides may get a lighter one, and then win for that alone."""
    if "construction" not in context.sections["parts"].model_fields_set:
        context.warn(
            "parts.construction: each design gets the first that has room, and an eccentric shaft can be far "
            'lighter. To let the search choose, write construction = { choices = ["auto", "eccentric"] }.'
        )


def _counts_radians(expression: Expression, names: Names) -> bool:
    """As in ``drive_work * drive.speed * 8 h``, whose radian the check of units would take for 1."""
    mass, *_, angle = expression.dimension.powers
    has_energy = any(names.resolve(name)[1] == dimension_of(Kind.ENERGY) for name in expression.names)
    return has_energy and angle == 1 and bool(mass or expression.dimension.money)
