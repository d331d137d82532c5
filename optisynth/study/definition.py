"""A study as it was understood."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from optisynth.kinds import Kind
from optisynth.objectives.designs import Model
from optisynth.objectives.registry import Metric
from optisynth.study.cases import Cases
from optisynth.study.dimensions import Dimension, dimension_of
from optisynth.study.expressions import Expression
from optisynth.study.goals import Goal, Requirement
from optisynth.study.identity import facts_of
from optisynth.study.inputs import Fixed, Input
from optisynth.study.mechanism import quantity_of
from optisynth.study.member_space import TYPE
from optisynth.study.robustness import Trials
from optisynth.study.search import Search
from optisynth.study.section import one_of
from optisynth.study.source import Tables
from optisynth.study.space import Space
from optisynth.study.units import Unit, Units
from optisynth.study.user_metrics import UserMetric


@dataclass(frozen=True, eq=False)
class Origin:
    """Where a study came from: enough to read it again, or to copy it.

    ``tables`` has the overrides applied. ``source`` is the file's bytes, if nothing was overridden.
    ``name`` is what to call a study that states no name, in place of its file's.
    """

    tables: Tables
    folder: Path
    path: Path | None = None
    source: bytes | None = None
    user_metrics: tuple[UserMetric, ...] = ()
    name: str = ""


@dataclass(frozen=True, eq=False)
class Definition:
    """A valid study. All of it is in SI.

    ``metrics`` holds every metric that its sections allow, with its own ``expressions``. ``dimensions``
    has an entry for each of those and each input. ``files`` holds its data files, as it names them.
    """

    name: str
    model: Model
    units: Units
    inputs: Mapping[str, Input]
    space: Space
    goals: tuple[Goal, ...]
    requirements: tuple[Requirement, ...]
    metrics: Mapping[str, Metric]
    expressions: Mapping[str, Expression]
    dimensions: Mapping[str, Dimension]
    search: Search
    sections: Mapping[str, Any]
    files: Mapping[str, bytes]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    origin: Origin
    cases: Cases
    builds: Trials
    members: Mapping[str, "Definition"] = field(default_factory=dict)
    """In a study over several mechanism types, which has no model of its own: each type's study, by name."""

    def member(self, values: Mapping[str, Any] | None = None) -> "Definition":
        """The study of the type that a design's values name, or else of the first. With one type, itself."""
        if not self.members:
            return self
        name = (values or {}).get(TYPE, next(iter(self.members)))
        return self.members[one_of(name, self.members, "a type of this study")]

    @property
    def path(self) -> Path | None:
        return self.origin.path

    @property
    def tables(self) -> Tables:
        return self.origin.tables

    @cached_property
    def recorded(self) -> tuple[str, ...]:
        """The metrics that a search computes: its goals, and all that requirements and [metrics] name."""
        if self.members:
            return tuple(dict.fromkeys(name for study in self.members.values() for name in study.recorded))
        names = [goal.name for goal in self.goals]
        names += [name for requirement in self.requirements for name in requirement.names]
        names += [name for own, expression in self.expressions.items() for name in (own, *expression.names)]
        return tuple(name for name in dict.fromkeys(names) if name in self.metrics)

    @property
    def constraints(self) -> int:
        """The number of constraints: one for each requirement, and two for an equality."""
        return len(self.requirements) + len(self.equalities)

    @cached_property
    def equalities(self) -> tuple[tuple[int, int], ...]:
        """Each equality's two constraints."""
        places = [place for place, requirement in enumerate(self.requirements) if requirement.is_equality]
        return tuple((place + before, place + before + 1) for before, place in enumerate(places))

    def constraint_columns(self, member: "Definition") -> tuple[int, ...]:
        """Where each constraint of one type's study is among those of the study over all types."""
        texts = [r.text for r in self.requirements for _ in range(1 + r.is_equality)]
        return tuple(texts.index(r.text) + k for r in member.requirements for k in range(1 + r.is_equality))

    @cached_property
    def facts(self) -> dict[str, str]:
        """What makes it this study and no other, by key."""
        return facts_of(self)

    @cached_property
    def limits(self) -> dict[str, Fixed]:
        """What each input can physically be, by path. Dimensions left to their defaults are among them."""
        dimensions = self.model.linkage.dimensions if self.model.linkage else {}
        limits: dict[str, Fixed] = {f"mechanism.{name}": quantity_of(d) for name, d in dimensions.items()}
        return limits | {path: given.limits or Fixed(given.kind) for path, given in self.inputs.items()}

    def kind(self, name: str) -> Kind:
        """The kind of a metric or an input."""
        return self.metrics[name].kind if name in self.metrics else self.dimensions[name].kind or Kind.NUMBER

    def unit(self, of: str | Dimension) -> Unit:
        """The display unit of a metric, an input or a dimension."""
        dimension = self.dimensions[of] if isinstance(of, str) else of
        kind = self.kind(of) if isinstance(of, str) else dimension.kind
        if kind is None or not dimension_of(kind).fits(dimension):
            return Unit(dimension.symbol, 1.0)
        return self.units[kind]

    def unit_of_sides(self, requirement: Requirement) -> Unit:
        left, limit = requirement.left, requirement.right.literal
        if limit is not None and limit.unit == "%":
            return Unit("%", 0.01)
        return self.unit(left.canonical if left.canonical in self.dimensions else left.dimension)

    def __reduce__(self) -> tuple[Any, ...]:
        """It holds closures, so it goes to another process as what it was read from."""
        from optisynth.study.reading import read_origin

        return read_origin, (self.origin, self.files)

    def with_overrides(self, overrides: Mapping[str, object]) -> "Definition":
        """The study with some entries replaced, by path."""
        from optisynth.study.reading import reread

        return reread(self, overrides)
