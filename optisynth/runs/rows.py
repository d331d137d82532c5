"""Evaluations as rows of the log, and rows as the outcomes that a driver was once told."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from optisynth.arrays import Floats
from optisynth.drivers.interface import Outcome
from optisynth.errors import InputError
from optisynth.runs.log import Log
from optisynth.runs.tally import objectives_of, worked
from optisynth.study.definition import Definition
from optisynth.study.evaluation import Evaluation

CONSTRAINT = "_constraint_"
"""With a number, a column of the log that holds a scaled requirement. It is met at or below 0."""


def as_table(columns: Mapping[str, Any]) -> pa.Table:
    """Columns as an Arrow table, in which NaN and None are missing values."""

    def converted(values: Any) -> pa.Array:
        if isinstance(values, pa.Array):
            return values
        return pa.array(values, pa.string() if values.dtype.kind in "OU" else None, from_pandas=True)

    return pa.table({name: converted(values) for name, values in columns.items()})


def rows_of(batches: Sequence[Evaluation], names: Iterable[str], first_id: int) -> pa.Table:
    """Consecutive batches as one table, with these variables and metrics. Many cost little more than one."""

    def joined(field: str) -> NDArray[Any]:
        return np.concatenate([getattr(batch, field) for batch in batches])

    designs, constraints = joined("designs"), joined("constraints")
    variables = batches[0].space.decode(designs)
    columns: dict[str, Any] = {"id": np.arange(first_id, first_id + len(designs))}
    for name in names:
        is_variable = name in variables
        columns[name] = variables[name] if is_variable else np.concatenate([b.metrics[name] for b in batches])
    # Each batch numbers its statuses in its own way. Text for each row would cost more than all the rest.
    sizes = [len(batch.designs) for batch in batches]
    offsets = np.cumsum([0, *(len(batch.statuses) for batch in batches[:-1])])
    codes, statuses = joined("codes"), pa.array([status for batch in batches for status in batch.statuses])
    ok, excess = codes == 0, np.maximum(constraints, 0).sum(axis=1)
    columns["status"], columns["feasible"] = statuses.take(codes + offsets.repeat(sizes)), ok & (excess == 0)
    columns["violation"] = np.where(ok, excess, joined("violation"))
    columns |= {f"{CONSTRAINT}{index}": values for index, values in enumerate(constraints.T)}
    return as_table(columns)


def constraints_of(table: pa.Table) -> Floats:
    columns = [table[name].to_numpy() for name in table.column_names if name.startswith(CONSTRAINT)]
    return np.column_stack(columns) if columns else np.zeros((len(table), 0))


class DivergenceError(InputError):
    """The driver does not propose the designs of the log, as after a change of processor or of version."""


class Replay:
    """Answers a driver from the log, from the row ``start`` until the log runs out."""

    def __init__(self, definition: Definition, goals: Mapping[str, str], log: Log, start: int) -> None:
        self.remaining = len(log) - start
        self._definition, self._goals, self._folder = definition, goals, log.folder.parent
        self._files = log.tables(start=start, stop=len(log))
        self._rows = pa.table({})

    def answer(self, designs: Floats) -> Outcome:
        """The outcome of the first few designs: one or more, as far as the current file holds them."""
        if not len(self._rows):
            self._rows = next(self._files)
        rows, self._rows = self._rows.slice(0, len(designs)), self._rows.slice(len(designs))
        asked = as_table(self._definition.space.decode(designs[: len(rows)]))
        if not rows.select(asked.column_names).equals(asked):
            raise self.divergence()
        self.remaining -= len(rows)
        ok = worked(rows)
        objectives = np.where(ok[:, None], objectives_of(rows, self._goals), np.inf)
        return Outcome(objectives, constraints_of(rows), np.where(ok, 0.0, rows["violation"].to_numpy()))

    def divergence(self) -> DivergenceError:
        return DivergenceError(
            f"{self._folder} cannot be continued: the search no longer proposes the designs that it logged. "
            "That follows a change of processor, or of a version that run.json lists. Its results stand. "
            "To make the whole run again, give another folder with --out."
        )
