"""Tables of designs, one a row and in SI, as the engine and the requirements see them."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from optisynth.arrays import Floats, Ints
from optisynth.objectives.tolerance.builds import scatter_of
from optisynth.objectives.tolerance.scatter import STATISTIC
from optisynth.press.designs import Designs
from optisynth.study.definition import Brief, Candidate
from optisynth.study.evaluation import lookup_in
from optisynth.study.goals import Requirement

DesignTable = Mapping[str, NDArray[Any]]
"""Columns by name. A data frame would do, but one design's sheet is written without pandas."""

NEAR = 0.005
"""A requirement or a bound limits a design that is within this share of it."""

_HAIRLINE = 5e-6  # a margin that would not show in a value's five figures
_COST_OF_BUILDS = 16

VERDICTS = ("met", "at limit", "missed", "–")
MET, AT_LIMIT, MISSED, UNKNOWN = range(len(VERDICTS))


def affordable(definition: Brief, count: int) -> int:
    """How many designs to try in place of ``count``: far fewer, if each is evaluated in many builds."""
    in_builds = any(
        scatter_of(study.model) and STATISTIC in study.metrics[name].uses
        for study in definition.candidates
        for name in study.recorded
    )
    return count // _COST_OF_BUILDS if in_builds else count


class TypeGroup(NamedTuple):
    """The ``rows`` of a table that are of one candidate, and their inputs."""

    rows: Ints
    candidate: Candidate
    values: dict[str, Floats]


class Margins(NamedTuple):
    """A requirement on each design: its left side, what is to spare (negative if missed), and a verdict."""

    values: Floats
    margins: Floats
    verdicts: Ints


def table_of(frame: Any) -> DesignTable:
    return {name: frame[name].to_numpy() for name in frame.columns}


def length(table: DesignTable) -> int:
    return len(table["status"])


def take(table: DesignTable, rows: Any) -> DesignTable:
    return {name: column[rows] for name, column in table.items()}


def joined(*tables: DesignTable) -> DesignTable:
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def type_groups(study: Brief, table: DesignTable) -> Iterator[TypeGroup]:
    for candidate, rows, own in study.split(study.space.encode(table, length(table))):
        yield TypeGroup(rows, candidate, candidate.space.values(own))


def margins_of(definition: Brief, requirement: Requirement, table: DesignTable) -> Margins:
    """A requirement on a table that holds the metrics which it names."""
    left, margins, scaled = np.full((3, length(table)), np.nan)
    exempt = np.zeros(length(table), dtype=np.bool_)  # designs of a type that it is not for
    for rows, study, values in type_groups(definition, table):
        if study.type not in definition.bound_by(requirement):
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


def misses(definition: Brief, design: DesignTable) -> list[str]:
    lines = []
    for requirement in definition.requirements:
        _, margins, verdicts = margins_of(definition, requirement, design)
        if verdicts[0] == MISSED:
            lines.append(
                f"{requirement.text}, by {definition.unit_of_sides(requirement).format(-margins[0], 3)}"
            )
    return lines
