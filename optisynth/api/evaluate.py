"""Evaluate a table of designs into a data frame."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.extensions import ExtensionArray
from pandas.api.internals import create_dataframe_from_blocks  # type: ignore[import-not-found]

from optisynth.api.designs import Designs, by_type, columns_of, inputs_of
from optisynth.study.definition import Definition
from optisynth.study.evaluation import Evaluation, evaluate
from optisynth.study.member_space import TYPE, MemberSpace
from optisynth.study.names import declaration_of, unmet
from optisynth.study.section import one_of
from optisynth.study.text import match


def metric_named(name: str, definition: Definition) -> str:
    """The study's metric that is meant. For one that its sections do not allow, the error says what lacks."""
    is_absent = not definition.members and match(name, definition.metrics) is None
    if is_absent and (declared := declaration_of(name)) and (needs := declared.missing(definition.model)):
        raise unmet(name, needs)
    return one_of(name, definition.metrics, "a metric of this study")


def evaluate_table(definition: Definition, designs: Designs, names: Sequence[str]) -> pd.DataFrame:
    """The designs' inputs, the recorded metrics and those in ``names``, ``status`` and ``feasible``."""
    space = definition.space
    if isinstance(space, MemberSpace):
        return _evaluate_types(definition, space, designs, names)
    columns, index = columns_of(designs, definition)
    numbers = inputs_of(columns, definition)
    # Choices are encoded by their index, so they go by path, where any value can stand.
    chosen = {
        v.path: np.full(len(index), v.value) for v in space.variables if v.choices and v.path in numbers
    }
    others = {path: column for path, column in numbers.items() if path in chosen or path not in space.paths}
    evaluation = evaluate(definition, space.encode(numbers | chosen, len(index)), names, others)
    words = {path: column for path, column in columns.items() if definition.limits[path].words}
    return _result(numbers | evaluation.metrics, words, evaluation, index)


def _evaluate_types(
    study: Definition, space: MemberSpace, designs: Designs, names: Sequence[str]
) -> pd.DataFrame:
    """Each type's rows by its own study, put back in their order. What a type lacks is left empty."""
    parts, places = [], list[int]()
    for name, rows, frame in by_type(designs, space):
        own = study.members[name]
        parts.append(
            evaluate_table(own, frame, [n for n in names if n in own.metrics]).assign(**{TYPE: name})
        )
        places += rows.tolist()
    table = pd.concat(parts).iloc[np.argsort(places)] if parts else pd.DataFrame()
    results = list(dict.fromkeys((*study.recorded, *names, "status", "feasible")))
    return table.reindex(columns=[TYPE, *(path for path in table if path not in (TYPE, *results)), *results])


def _result(
    numbers: Mapping[str, NDArray[Any]],
    words: Mapping[str, NDArray[Any]],
    evaluation: Evaluation,
    index: "pd.Index[Any]",
) -> pd.DataFrame:
    """From whole blocks: the usual constructor takes longer than the mechanics of a hundred designs."""
    count = len(numbers)
    blocks = [
        (np.array([*numbers.values()]).reshape(count, len(index)), np.arange(count)),
        (_texts(evaluation.statuses).take(evaluation.codes), np.array([count])),
        (evaluation.feasible[None], np.array([count + 1])),
    ]
    headers = _headers((*numbers, "status", "feasible")).view()
    table: pd.DataFrame = create_dataframe_from_blocks(blocks, index.view(), headers)
    return table.assign(**words) if words else table


@lru_cache(maxsize=64)
def _texts(texts: tuple[str, ...]) -> ExtensionArray:
    return pd.array(texts, dtype="str")


@lru_cache(maxsize=64)
def _headers(names: tuple[str, ...]) -> "pd.Index[str]":
    return pd.Index(names)
