"""Evaluate a table of designs into a data frame."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.extensions import ExtensionArray
from pandas.api.internals import create_dataframe_from_blocks  # type: ignore[import-not-found]

from optisynth.api.designs import GivenDesigns, by_candidate, columns_of, inputs_of
from optisynth.notation.text import match, one_of
from optisynth.study.definition import Brief, Candidate, Definition
from optisynth.study.evaluation import Evaluation, evaluate_candidate
from optisynth.study.joint_space import TYPE
from optisynth.study.names import declaration_of, unmet


def metric_named(name: str, definition: Brief) -> str:
    """The study's metric that is meant. For one that its sections do not allow, the error says what lacks."""
    declared = None if match(name, definition.metrics) else declaration_of(name)
    if declared and (needs := declared.missing(definition.candidate().model)):
        raise unmet(name, needs)
    return one_of(name, definition.metrics, "a metric of this study")


def evaluate_table(definition: Definition, designs: GivenDesigns, names: Sequence[str]) -> pd.DataFrame:
    """The designs' inputs, the recorded metrics and those in ``names``, ``status`` and ``feasible``."""
    if not definition.has_types:
        return _evaluate_candidate(definition.candidate(), designs, names)
    tables, places = [], list[int]()
    for candidate, rows, frame in by_candidate(designs, definition):
        own = _evaluate_candidate(candidate, frame, [name for name in names if name in candidate.metrics])
        tables.append(own.assign(**{TYPE: candidate.type}))
        places += rows.tolist()
    table = pd.concat(tables).iloc[np.argsort(places)] if tables else pd.DataFrame()
    results = list(dict.fromkeys((*definition.recorded, *names, "status", "feasible")))
    return table.reindex(columns=[TYPE, *(path for path in table if path not in (TYPE, *results)), *results])


def _evaluate_candidate(candidate: Candidate, designs: GivenDesigns, names: Sequence[str]) -> pd.DataFrame:
    space = candidate.space
    columns, index = columns_of(designs, candidate)
    numbers = inputs_of(columns, candidate)
    # Choices are encoded by their index, so they go by path, where any value can stand.
    chosen = {
        v.path: np.full(len(index), v.value) for v in space.variables if v.choices and v.path in numbers
    }
    others = {path: column for path, column in numbers.items() if path in chosen or path not in space.paths}
    evaluation = evaluate_candidate(candidate, space.encode(numbers | chosen, len(index)), names, others)
    words = {path: column for path, column in columns.items() if candidate.limits[path].words}
    return _result(numbers | evaluation.metrics, words, evaluation, index)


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
