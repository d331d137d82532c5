"""Designs as programs pass them, checked against a study."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, TypeAlias
from warnings import warn

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from optisynth.arrays import Floats, Ints
from optisynth.errors import InputError, Mistakes, blaming, is_near, refusal, suggest
from optisynth.kinds import Kind
from optisynth.notation.text import match
from optisynth.study.arguments import in_si
from optisynth.study.definition import Brief, Candidate
from optisynth.study.inputs import Fixed
from optisynth.study.joint_space import TYPE, JointSpace
from optisynth.study.space import input_column

GivenDesign: TypeAlias = "Mapping[str, Any] | pd.Series[Any]"
GivenDesigns: TypeAlias = pd.DataFrame | Mapping[str, Any] | Sequence[Mapping[str, Any]]

_FAR_OUTSIDE = {Kind.LENGTH: 30, Kind.ANGLE: 20, Kind.SHAFT_SPEED: 8}
"""How many times the study's largest value suggests mm for m, degrees for radians, or rpm for rad/s."""


def columns_of(
    designs: GivenDesigns, candidate: Candidate
) -> tuple[dict[str, NDArray[Any]], "pd.Index[Any]"]:
    """A table's columns that are inputs, by path, and its index. Columns such as metrics are passed over."""
    frame = _frame(designs)
    places = _places(tuple(frame.columns.tolist()), candidate)
    if len(places) == frame.shape[1] and not any(candidate.limits[path].words for path in places):
        return dict(zip(places, frame.to_numpy().T, strict=True)), frame.index  # quicker than by column
    return {path: frame[name].to_numpy() for path, name in places.items()}, frame.index


@lru_cache(maxsize=16)
def _places(names: tuple[object, ...], candidate: Candidate) -> dict[str, str]:
    """The name of each input's column, by path."""
    places, mistakes = {}, Mistakes()
    for name in names:
        if not isinstance(name, str):
            raise InputError(
                f"The designs' columns need names, such as {', '.join(candidate.space.paths[:3])}."
            )
        if (path := match(name, candidate.limits)) in places:
            mistakes.add(str(path), "the designs have two such columns.", "Keep one.")
        elif path is not None:
            places[path] = name
        elif name not in candidate.metrics and (advice := _meant_as_input(name, candidate)) is not None:
            mistakes.add(name, "not an input of this study.", advice)
    mistakes.raise_any()
    return places


def inputs_of(columns: Mapping[str, NDArray[Any]], candidate: Candidate) -> dict[str, Floats]:
    """The columns as numbers, each within what its input can physically be."""
    numbers = {}
    for path, column in columns.items():
        limits = candidate.limits[path]
        numbers[path] = values = input_column(path, _without_units(path, column, limits), limits.words)
        if not len(values):
            continue
        least, most = float(values.min()), float(values.max())
        for extreme in (least, most):
            if complaint := limits.complaint(extreme, candidate.units):
                problem = f"a design has {extreme:g} {limits.kind.si}, but it must be {complaint}."
                raise refusal(problem, key=path)
        if limits.whole and (values % 1).any():
            raise refusal("every design needs a whole number.", key=path)
        given = candidate.inputs.get(path)
        usual = max(-given.lower, given.upper) if given else 0.0
        far = usual * _FAR_OUTSIDE.get(limits.kind, 500)
        if 0 < far < max(-least, most) and not all(map(_has_unit, column[abs(values) > far])):
            warn(
                f"{path} is far from the study's values. Designs are in SI units ({limits.kind.si}).",
                stacklevel=4,
            )
    return numbers


def _without_units(path: str, column: NDArray[Any], limits: Fixed) -> NDArray[Any]:
    """A column with each text such as "20 spm" as its number in SI."""
    if limits.words or column.dtype.kind not in "OU":
        return column
    with blaming(path):
        read = {cell: in_si(cell, limits) for cell in dict.fromkeys(filter(_has_unit, column.tolist()))}
    return np.array([read.get(it, it) if isinstance(it, str) else it for it in column.tolist()], dtype=object)


def _has_unit(cell: object) -> bool:
    """Digits alone, as from a file that was read as text, are a number in SI."""
    if isinstance(cell, str):
        try:
            float(cell)
        except ValueError:
            return True
    return False


def by_candidate(
    designs: "GivenDesigns | GivenDesign", study: Brief
) -> Iterator[tuple[Candidate, Ints, pd.DataFrame]]:
    """Each candidate in a table, its rows, and those rows without the columns that are for the others."""
    frame = _frame(designs)
    if not isinstance(study.space, JointSpace):
        yield study.candidate(), np.arange(len(frame)), frame
        return
    for place, rows in study.space.rows_in(frame):
        yield study.candidates[place], rows, frame.iloc[rows].drop(columns=TYPE).dropna(axis=1, how="all")


def _frame(designs: "GivenDesigns | GivenDesign") -> pd.DataFrame:
    if isinstance(designs, pd.DataFrame):
        return designs
    try:
        if isinstance(designs, Mapping | pd.Series):
            has_columns = any(np.ndim(column) for _, column in designs.items())
            return pd.DataFrame(dict(designs.items()), index=None if has_columns else [0])
        return pd.DataFrame(designs)
    except (TypeError, ValueError) as error:
        raise InputError(f"The designs are not a table with a column for each input: {error}") from None


def _meant_as_input(name: str, candidate: Candidate) -> str | None:
    """Advice, if a column looks like an input's: to pass over it would evaluate other designs in silence."""
    bare = name.partition(" [")[0]
    if bare != name and bare in candidate.limits:
        return f"Name it {bare}, and give it in SI units."
    if paths := [path for path in candidate.limits if path.endswith(f".{name}")]:
        return f"Did you mean {' or '.join(paths)}?"
    advice = suggest(name, candidate.limits)
    if name.partition(".")[0] in candidate.model.sections or (
        "." in name and is_near(name, candidate.limits)
    ):
        return advice
    return None
