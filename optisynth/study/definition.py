"""A study as it was understood: a brief, and one or more candidate mechanisms that are to meet it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

from optisynth.arrays import Floats, Ints
from optisynth.kinds import Kind
from optisynth.notation.expressions import Expression
from optisynth.notation.physical_dimension import PhysicalDimension, dimension_of
from optisynth.notation.text import one_of
from optisynth.notation.units import Unit, Units
from optisynth.objectives.metric import Metric
from optisynth.press.designs import Model
from optisynth.study.context import Readings
from optisynth.study.goals import Goal, Requirement
from optisynth.study.inputs import Fixed, Input, quantity_of
from optisynth.study.joint_space import TYPE
from optisynth.study.search import Search
from optisynth.study.source import Tables
from optisynth.study.space import Space
from optisynth.study.user.metrics import UserMetric
from optisynth.study.variation.cases import Cases
from optisynth.study.variation.over_builds import OverBuilds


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
class Brief(ABC):
    """What is asked of some `candidates`, and the names in which they answer. All of it is in SI.

    ``metrics`` holds every metric that the sections allow, with the study's own ``expressions``.
    ``dimensions`` has an entry for each of those and each input. ``files`` holds the data files, as named.
    """

    name: str
    units: Units
    space: Space
    goals: tuple[Goal, ...]
    requirements: tuple[Requirement, ...]
    metrics: Mapping[str, Metric]
    expressions: Mapping[str, Expression]
    dimensions: Mapping[str, PhysicalDimension]
    search: Search
    files: Mapping[str, bytes]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    changes: tuple[str, ...]
    origin: Origin

    @property
    @abstractmethod
    def candidates(self) -> tuple["Candidate", ...]: ...

    @property
    def has_types(self) -> bool:
        """Whether a design must name its candidate, in the variable ``mechanism.type``."""
        return len(self.candidates) > 1

    def candidate(self, values: Mapping[str, Any] | None = None) -> "Candidate":
        """The candidate that a design's values name, or else the first."""
        if not (self.has_types and values and TYPE in values):
            return self.candidates[0]
        by_type = {candidate.type: candidate for candidate in self.candidates}
        return by_type[one_of(values[TYPE], by_type, "a type of this study")]

    def split(self, designs: Floats) -> Iterator[tuple["Candidate", Ints, Floats]]:
        """Each candidate that is among some encoded designs, its rows, and those in its own space."""
        return ((self.candidates[place], rows, own) for place, rows, own in self.space.split(designs))

    @property
    def path(self) -> Path | None:
        return self.origin.path

    @property
    def tables(self) -> Tables:
        return self.origin.tables

    @cached_property
    def recorded(self) -> tuple[str, ...]:
        """The metrics that a search computes: its goals, and all that requirements and [metrics] name."""
        return tuple(
            dict.fromkeys(name for candidate in self.candidates for name in candidate.named_metrics())
        )

    @property
    def constraints(self) -> int:
        """The number of constraints: one for each requirement, and two for an equality."""
        return len(self.requirements) + len(self.equalities)

    @cached_property
    def equalities(self) -> tuple[tuple[int, int], ...]:
        """Each equality's two constraints."""
        places = [place for place, requirement in enumerate(self.requirements) if requirement.is_equality]
        return tuple((place + before, place + before + 1) for before, place in enumerate(places))

    def constraint_columns(self, candidate: "Candidate") -> tuple[int, ...]:
        """Where each of a candidate's constraints is among these."""
        texts = [r.text for r in self.requirements for _ in range(1 + r.is_equality)]
        own = candidate.requirements
        return tuple(texts.index(r.text) + side for r in own for side in range(1 + r.is_equality))

    def bound_by(self, requirement: Requirement) -> list[str]:
        """The types of the candidates that must meet a requirement."""
        return [it.type for it in self.candidates if any(requirement.text == r.text for r in it.requirements)]

    def kind(self, name: str) -> Kind:
        """The kind of a metric or an input."""
        return self.metrics[name].kind if name in self.metrics else self.dimensions[name].kind or Kind.NUMBER

    def unit(self, of: str | PhysicalDimension) -> Unit:
        """The display unit of a metric, an input or a dimension."""
        dimension = self.dimensions[of] if isinstance(of, str) else of
        kind = self.kind(of) if isinstance(of, str) else dimension.kind
        if kind is None or not dimension_of(kind).fits(dimension):
            return self.units.without_kind(dimension)
        return self.units[kind].for_name(of) if isinstance(of, str) else self.units[kind]

    def unit_of_sides(self, requirement: Requirement) -> Unit:
        left, limit = requirement.left, requirement.right.literal
        if limit is not None and limit.unit == "%":
            return Unit("%", 0.01)
        return self.unit(left.canonical if left.canonical in self.dimensions else left.dimension)


@dataclass(frozen=True, eq=False)
class Candidate(Brief):
    """One mechanism, or a die alone, with the brief as it holds for it. Results call it by its ``type``."""

    type: str
    model: Model
    inputs: Mapping[str, Input]
    sections: Mapping[str, Any]
    cases: Cases
    builds: OverBuilds
    readings: Mapping[str, Readings]  # by section, as in process or cases.heavy.process

    @property
    def candidates(self) -> tuple["Candidate", ...]:
        return (self,)

    def named_metrics(self) -> list[str]:
        names = [goal.name for goal in self.goals]
        names += [name for requirement in self.requirements for name in requirement.names]
        names += [name for own, expression in self.expressions.items() for name in (own, *expression.names)]
        return [name for name in names if name in self.metrics]

    @cached_property
    def limits(self) -> dict[str, Fixed]:
        """What each input can physically be, by path. Dimensions left to their defaults are among them."""
        dimensions = self.model.linkage.dimensions if self.model.linkage else {}
        limits: dict[str, Fixed] = {f"mechanism.{name}": quantity_of(d) for name, d in dimensions.items()}
        return limits | {path: given.limits or Fixed(given.kind) for path, given in self.inputs.items()}


@dataclass(frozen=True, eq=False)
class Definition(Brief):
    """A valid study. It has no press of its own: ask a candidate."""

    listed: tuple[Candidate, ...]

    @classmethod
    def of(cls, listed: Sequence[Candidate], **joint: Any) -> "Definition":
        """The brief of the first candidate, but for what is ``joint`` to several."""
        first = {entry.name: getattr(listed[0], entry.name) for entry in fields(Brief)}
        return cls(**first | joint, listed=tuple(listed))

    @property
    def candidates(self) -> tuple[Candidate, ...]:
        return self.listed
