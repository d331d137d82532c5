"""What the names in a study's expressions mean: metrics, inputs, and the study's own ``[metrics]``."""

import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches
from functools import partial
from operator import itemgetter

import numpy as np

from optisynth.arrays import Floats
from optisynth.errors import InputError, refusal, suggest
from optisynth.kinds import Kind
from optisynth.notation.expressions import FUNCTIONS, Expression, compile_expression
from optisynth.notation.physical_dimension import PhysicalDimension, dimension_of
from optisynth.notation.text import fold, match, quote
from optisynth.objectives.metric import Metric
from optisynth.objectives.registry import all_metrics, available_metrics
from optisynth.press.designs import Designs, Follower, Model
from optisynth.press.needs import Need, need_text
from optisynth.study.context import Context
from optisynth.study.reserved import RESERVED
from optisynth.study.sections import section_names
from optisynth.study.user.metrics import UserMetric

MOST_EXPRESSIONS = 100
DEEPEST_DEFINITION = 8


def measured(metric: Metric, designs: Designs) -> Floats:
    """A metric's values, computed once for a batch however many expressions hold it."""
    if metric.name not in designs.stages:
        designs.stages[metric.name] = metric.function(designs)
    return np.asarray(designs.stages[metric.name])


def declaration_of(name: str) -> Metric | None:
    """The built-in metric of a name, or the family of one such as ``peak_force.A``."""
    metrics = all_metrics()
    families = {metric.name.partition(".")[0]: metric for metric in metrics.values() if metric.members}
    return metrics.get(match(name, metrics) or "") or families.get(fold(name.partition(".")[0]))


def unmet(name: str, needs: Sequence[Need]) -> InputError:
    return InputError(f"{name} needs {' and '.join(map(need_text, needs))}, which this study does not give.")


class Names:
    """The scope of a study's expressions.

    A name that depends on a section with mistakes raises an InputError without any, so that one
    mistake gives one message.
    """

    def __init__(self, model: Model, context: Context) -> None:
        self.model, self.context, self.units = model, context, context.units
        self.metrics: dict[str, Metric] = available_metrics(model)
        self.expressions: dict[str, Expression] = {}
        self.dimensions: dict[str, PhysicalDimension] = {}
        self.inputs = {path: given.kind for path, given in context.inputs.items()}
        if model.linkage is not None:
            self.inputs |= {f"mechanism.{name}": d.kind for name, d in model.linkage.dimensions.items()}
        for path, column in model.settings.items():
            if isinstance(column, Follower) and not path.startswith("cases."):
                meaning = f"As the table gives it for {column.leader}."
                self.metrics[path] = Metric(path, column.kind, meaning, itemgetter(path), subject="Motor")
                self.dimensions[path] = column.dimension
        self._written: dict[str, str] = {}
        self.own: set[str] = set()
        self._open: list[str] = []
        self._depth: dict[str, int] = {}

    def add_user_metrics(self, metrics: Sequence[UserMetric]) -> None:
        words = {path: given.words for path, given in self.context.inputs.items()}
        if self.model.linkage is not None:
            words |= {f"mechanism.{name}": d.words for name, d in self.model.linkage.dimensions.items()}
        for own in metrics:
            if self._is_free(own.name, f"the Python metric {own.name}"):
                self.metrics[own.name] = own.bound(self.metrics, words)
                self.dimensions[own.name] = own.dimension

    def add_expressions(self, table: object) -> None:
        """Declare the study's ``[metrics]``, which may use each other in any order."""
        if not isinstance(table, dict) or len(table) > MOST_EXPRESSIONS:
            problem = f'must hold at most {MOST_EXPRESSIONS} lines like name = "expression".'
            self.context.mistakes.add("metrics", problem)
            return
        implied = {name: it for name, it in self.context.implied_metrics.items() if not match(name, table)}
        for name, text in (implied | table).items():
            if self._is_free(name, f"metrics.{name}"):
                self._written[name] = text
        for name in self._written:
            self._define(name)

    def knows(self, name: str) -> bool:
        return match(name, self._known) is not None

    def resolve(self, name: str) -> tuple[str, PhysicalDimension]:
        known = match(name, self._known)
        if known is None:
            raise self._unknown(name)
        if known in self._written and not self._define(known):
            raise InputError()
        kind = self.inputs[known] if known in self.inputs else self.metrics[known].kind
        return known, self.dimensions.get(known) or dimension_of(kind)

    def metric(self, name: str) -> Metric:
        """A resolved name as a metric, even if it is an input."""
        return self.metrics.get(name) or Metric(
            name, self.inputs[name], "An input.", lambda designs: designs[name]
        )

    @property
    def _known(self) -> list[str]:
        return list(dict.fromkeys([*self.metrics, *self._written, *self.inputs]))

    def _is_free(self, name: str, key: str) -> bool:
        """Whether a study's own metric may have a name. A built-in that is not reserved makes way for it."""
        if not re.fullmatch(r"[^\W\d]\w{0,63}", name):
            problem = "a name has up to 64 letters, digits and underscores, and starts with a letter."
            self.context.mistakes.add(key, problem)
        elif fold(name) in RESERVED or fold(name) in self.own:
            self.context.mistakes.add(key, "this name is taken.", f"Choose another, such as my_{name}.")
        else:
            self.own.add(fold(name))
            for built_in in [it for it in self.metrics if it.partition(".")[0] == fold(name)]:
                del self.metrics[built_in]
            return True
        return False

    def _define(self, name: str) -> bool:
        """Compile one of ``[metrics]`` if that has not been tried. Tell whether it is sound."""
        too_deep = InputError(f"[metrics] builds on itself more than {DEEPEST_DEFINITION} levels deep.")
        if name in self._open:
            circle = " → ".join([*self._open[self._open.index(name) :], name])
            raise InputError(f"is defined by itself ({circle}).")
        if len(self._open) >= DEEPEST_DEFINITION:
            raise too_deep
        if name not in self._depth:
            self._open.append(name)
            with self.context.mistakes.at(f"metrics.{name}"):
                if not isinstance(self._written[name], str):
                    raise InputError('must be an expression in quotes, such as "height / stroke".')
                expression = compile_expression(self._written[name], self)
                self._depth[name] = 1 + max(
                    (self._depth.get(used, 0) for used in expression.names), default=0
                )
                if self._depth[name] > DEEPEST_DEFINITION:
                    raise too_deep
                self._declare(name, expression)
            if name not in self.expressions:
                self._depth[name] = 0
            self._open.pop()
        return name in self.expressions

    def _declare(self, name: str, expression: Expression) -> None:
        parts = {used: self.metric(used) for used in expression.names}
        uses = tuple(dict.fromkeys(output for part in parts.values() for output in part.uses))
        kind, function = expression.dimension.kind or Kind.NUMBER, partial(_value, expression, parts)
        self.metrics[name] = Metric(name, kind, self._written[name], function, uses=uses)
        self.expressions[name], self.dimensions[name] = expression, expression.dimension

    def _unknown(self, name: str) -> InputError:
        if "(" in name:
            function = name.partition("(")[0]
            return refusal(f"{quote(function)} is not a function.", suggest(function, FUNCTIONS))
        stem, broken = name.partition(".")[0], self.context.given - set(self.context.sections)
        declared = declaration_of(name)
        if declared is not None and (needs := declared.missing(self.model)):
            if broken and any(
                not isinstance(need, str) or need.partition(".")[0] in broken for need in needs
            ):
                return InputError()
            return unmet(name, needs)
        if fold(stem) in broken or (declared is not None and broken):
            return InputError()
        near = [known for known in self._known if fold(known).endswith(f".{fold(name)}")]
        if declared is not None:
            near = [known for known in self.metrics if known.startswith(f"{fold(stem)}.")]
        options = [*self._known, *(built_in for built_in in all_metrics() if "<" not in built_in)]
        advice = f"Did you mean {' or '.join(near)}?" if near else suggest(name, options)
        advice = advice or "See `optisynth metrics`."
        if declared is not None and declared.name.endswith("<harmonic>"):
            advice += " For higher orders, raise drive.harmonics."
        if not near and "." not in name and not get_close_matches(fold(name), options, cutoff=0.8):
            advice += " One of your own goes in [metrics], or comes with --plugin."
        return refusal(f"{quote(name)} is not a metric or an input.", advice)


def _value(expression: Expression, parts: Mapping[str, Metric], designs: Designs) -> Floats:
    return np.zeros(designs.count) + expression(lambda name: measured(parts[name], designs))


def spoken(name: str) -> str:
    """A name for a sentence: ``friction_work.A`` is "friction work (A)". An input keeps its path."""
    stem, dot, member = name.partition(".")
    if stem == "mechanism" or stem in section_names():
        return name.removeprefix("mechanism.")
    return (f"{stem} ({member})" if dot and "(" not in name else name).replace("_", " ")
