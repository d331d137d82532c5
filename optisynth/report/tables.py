"""Tables of designs, one a row and in SI, as the engine and the requirements see them."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optisynth.arrays import Floats, Ints
from optisynth.objectives.builds import scatter_of
from optisynth.objectives.designs import Designs
from optisynth.objectives.scatter import STATISTIC
from optisynth.study.definition import Definition
from optisynth.study.evaluation import lookup_in
from optisynth.study.goals import Requirement
from optisynth.study.member_space import MemberSpace

Table = Mapping[str, NDArray[Any]]
"""Columns by name. A data frame would do, but one design's sheet is written without pandas."""

NEAR = 0.005
"""A requirement or a bound limits a design that is within this share of it."""

_HAIRLINE = 5e-6  # a margin that would not show in a value's five figures
_COST_OF_BUILDS = 16

VERDICTS = ("met", "at limit", "missed", "–")
MET, AT_LIMIT, MISSED, UNKNOWN = range(len(VERDICTS))


def affordable(definition: Definition, count: int) -> int:
    """How many designs to try in place of ``count``: far fewer, if each is evaluated in many builds."""
    studies = definition.members.values() or [definition]
    in_builds = any(
        scatter_of(study.model) and STATISTIC in study.metrics[name].uses
        for study in studies
        for name in study.recorded
    )
    return count // _COST_OF_BUILDS if in_builds else count


class Batch(NamedTuple):
    """The ``rows`` of a table that share one press model, with that model's study and their inputs."""

    rows: Ints
    definition: Definition
    values: dict[str, Floats]


class Margins(NamedTuple):
    """A requirement on each design: its left side, what is to spare (negative if missed), and a verdict."""

    values: Floats
    margins: Floats
    verdicts: Ints


def table_of(frame: Any) -> Table:
    return {name: frame[name].to_numpy() for name in frame.columns}


def length(table: Table) -> int:
    return len(table["status"])


def take(table: Table, rows: Any) -> Table:
    return {name: column[rows] for name, column in table.items()}


def joined(*tables: Table) -> Table:
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def batches(definition: Definition, table: Table) -> Iterator[Batch]:
    space = definition.space
    if isinstance(space, MemberSpace):
        for name, rows, own in space.split(space.encode(table)):
            yield Batch(rows, definition.members[name], space.spaces[name].values(own))
    elif length(table):
        yield Batch(np.arange(length(table)), definition, space.values(space.encode(table, length(table))))


def margins_of(definition: Definition, requirement: Requirement, table: Table) -> Margins:
    """A requirement on a table that holds the metrics which it names."""
    left, margins, scaled = np.full((3, length(table)), np.nan)
    exempt = np.zeros(length(table), dtype=np.bool_)  # designs of a type that it is not for
    for rows, study, values in batches(definition, table):
        if definition.members and all(requirement.text != own.text for own in study.requirements):
            exempt[rows] = True
            continue
        metrics = {
            name: table[name][rows].astype(float) for name in requirement.names if name in study.metrics
        }
        lookup = lookup_in(metrics, Designs(study.model, values, len(rows)))
        with np.errstate(all="ignore"):
            sides = requirement.sides(lookup)
            left[rows], margins[rows] = sides[0], -np.max(requirement.excess(*sides), axis=0)
            scaled[rows] = np.max(requirement.constraints(lookup), axis=0)
    close = (scaled > -NEAR) & (not requirement.is_equality)
    verdicts = np.select(
        [exempt, ~np.isfinite(scaled), scaled > 0, close], [MET, UNKNOWN, MISSED, AT_LIMIT], MET
    )
    hairline = (verdicts != MISSED) & (margins < _HAIRLINE * np.abs(left))
    return Margins(left, np.where(hairline, 0.0, margins), verdicts)


def numbers_of(column: NDArray[Any], words: list[str] | None = None) -> Floats:
    """A column as numbers. Each word is its place in ``words``, or else among the column's own."""
    if column.dtype.kind in "fiub":
        return column.astype(np.float64)
    places = {word: place for place, word in enumerate(words or words_in(column))}
    return np.array(
        [places.get(word, np.nan) if isinstance(word, str) else word for word in column], dtype=float
    )


def words_in(column: NDArray[Any]) -> list[str]:
    return [] if column.dtype.kind in "fiub" else sorted({word for word in column if isinstance(word, str)})
