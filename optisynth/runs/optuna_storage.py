"""A run as optuna's SQLite storage, for optuna's own plots and for optuna-dashboard."""

import json
import sqlite3
import warnings
from collections.abc import Iterable, Sequence
from contextlib import closing
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import optuna
import pyarrow as pa
from optuna.distributions import CategoricalDistribution, FloatDistribution, distribution_to_json

from optisynth.arrays import Bools, Ints
from optisynth.errors import InputError
from optisynth.files import write_atomically
from optisynth.fronts import evenly
from optisynth.runs.folder import RunFolder
from optisynth.runs.record import RunRecord
from optisynth.runs.rows import constraints_of
from optisynth.runs.tally import OK, objectives_of, worked

MOST_TRIALS = 20_000
"""The dashboard loads every trial into the browser. A longer run gives its front and an even sample."""


def export_optuna(run: RunFolder, file: Path) -> int:
    """Write a run as one optuna study, named as the run and in SI. Gives the number of trials."""
    if not run.record.goals:
        raise InputError(f"{run.path} has no goal, and an optuna study needs one.")
    if not run.count:
        raise InputError(f"{run.path} holds no evaluations yet.")
    rows = pa.concat_tables(run.log.take(_chosen(run)))
    with TemporaryDirectory() as scratch:
        draft = Path(scratch, "study.db")
        study_id = _create_study(draft, run.record)
        # optuna takes milliseconds to add a trial, so its tables are filled directly.
        with closing(sqlite3.connect(draft)) as database, database:
            _insert_trials(database, study_id, run.record, rows, _states(run, rows))
        write_atomically(file, draft.read_bytes())
    return len(rows)


def _chosen(run: RunFolder) -> Ints:
    front = run.tally.archive.front()[0]
    others = np.setdiff1d(np.arange(run.count), front, assume_unique=True)
    front = front[evenly(len(front), MOST_TRIALS - min(len(others), MOST_TRIALS // 4))]
    return np.union1d(front, others[evenly(len(others), MOST_TRIALS - len(front))])


def _states(run: RunFolder, rows: pa.Table) -> list[str]:
    """The dashboard finds its best trials among all complete ones, whatever their constraints.

    So a design that is neither on the front nor behind it, since it misses a requirement or is a twin, is
    pruned. It keeps its values.
    """
    points = objectives_of(rows, run.record.goals)
    complete: Bools = np.isin(rows["id"].to_numpy(), run.tally.archive.front()[0])
    waiting = np.flatnonzero(worked(rows) & ~complete)
    for best in points[complete]:
        others = points[waiting]
        behind = (best <= others).all(axis=1) & (best < others).any(axis=1)
        complete[waiting[behind]], waiting = True, waiting[~behind]
    return list(np.select([complete, worked(rows)], ["COMPLETE", "PRUNED"], "FAIL").tolist())


def _create_study(file: Path, record: RunRecord) -> int:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    storage = optuna.storages.RDBStorage(f"sqlite:///{file}")
    try:
        study = optuna.create_study(
            storage=storage, study_name=record.name, directions=[*record.goals.values()]
        )
        with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
            study.set_metric_names(list(record.goals))
        study.set_user_attr("units", {name: column.unit for name, column in record.columns.items()})
        study.set_user_attr("requirements", record.requirements)
        return storage.get_study_id_from_name(record.name)
    finally:
        storage.remove_session()
        storage.engine.dispose()
        optuna.logging.set_verbosity(verbosity)


def _insert_trials(
    database: sqlite3.Connection, study_id: int, record: RunRecord, rows: pa.Table, states: list[str]
) -> None:
    def insert(table: str, columns: str, values: Iterable[Sequence[Any]]) -> None:
        marks = ", ".join("?" for _ in columns.split(","))
        database.executemany(f"INSERT INTO {table} ({columns}) VALUES ({marks})", values)

    def present(name: str) -> list[tuple[int, Any]]:
        return [(trial, value) for trial, value in enumerate(rows[name].to_pylist(), 1) if value is not None]

    sound = {trial for trial, status in present("status") if status == OK}
    time = datetime.fromisoformat(record.started).strftime("%Y-%m-%d %H:%M:%S.%f")
    trials = ((trial, trial - 1, study_id, state, time, time) for trial, state in enumerate(states, 1))
    insert("trials", "trial_id, number, study_id, state, datetime_start, datetime_complete", trials)
    for index, goal in enumerate(record.goals):
        values = ((trial, index, value, "FINITE") for trial, value in present(goal) if trial in sound)
        insert("trial_values", "trial_id, objective, value, value_type", values)
    for name in record.column_names:
        column = record.columns.get(name)
        if column is not None and column.role == "variable":
            space = CategoricalDistribution(column.choices) if column.choices else None
            distribution = space or FloatDistribution(*(column.bounds or (0.0, 0.0)))
            text = distribution_to_json(distribution)
            params = ((t, name, distribution.to_internal_repr(value), text) for t, value in present(name))
            insert("trial_params", "trial_id, param_name, param_value, distribution_json", params)
        elif name not in record.goals:
            attributes = ((trial, name, json.dumps(value)) for trial, value in present(name))
            insert("trial_user_attributes", "trial_id, key, value_json", attributes)
    if record.requirements:
        # This list is the one form of constraints that both optuna and its dashboard read.
        constraints = enumerate(constraints_of(rows).tolist(), 1)
        lists = ((trial, "constraints", json.dumps(row)) for trial, row in constraints if trial in sound)
        insert("trial_system_attributes", "trial_id, key, value_json", lists)
