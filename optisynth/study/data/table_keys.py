"""The keys with which any section says how to read its data file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, PlainValidator

from optisynth.errors import blaming, refusal
from optisynth.notation.tables.columns import Wanted
from optisynth.notation.tables.table import Picked, read_table
from optisynth.notation.text import one_of, quote
from optisynth.study.context import Context
from optisynth.study.inputs import default
from optisynth.study.schema import Schema


def _column(written: object) -> int | str:
    if isinstance(written, bool) or not isinstance(written, int | str):
        raise refusal(f"{quote(written)} is not a column.", "Give its title in quotes, or its number from 1.")
    return written


def _columns(written: object) -> int | str | tuple[int | str, ...]:
    return tuple(map(_column, written)) if isinstance(written, list) and written else _column(written)


def _decimal(written: object) -> object:
    if written not in (None, ".", ","):
        raise refusal(f"{quote(written)} is not a decimal mark.", 'Write "." or ",".')
    return written


class TableKeys(Schema):
    columns: dict[str, Annotated[int | str | tuple[int | str, ...], PlainValidator(_columns)]] = default({})
    units: dict[str, str] = default({})
    sheet: str | None = None
    decimal: Annotated[str | None, BeforeValidator(_decimal)] = None

    def read_columns(
        self,
        context: Context,
        key: str,
        file: str,
        wanted: Sequence[Wanted],
        aliases: Mapping[str, str] | None = None,
    ) -> Picked:
        """The wanted columns of a data file, which the study may also call by their ``aliases``.

        ``key`` is this table's path in the study. These keys leave the settings: the numbers that are read
        identify a study, not the way to them.
        """
        items, channels = {item.name: item for item in wanted}, tuple[int | str, ...]()
        names = {name: name for name in items} | dict(aliases or {})
        for entry, field, given in (("columns", "column", self.columns), ("units", "unit", self.units)):
            for written, value in given.items():
                with blaming(f"{key}.{entry}"):
                    name = names[one_of(written, names, "a column to read")]
                    if isinstance(value, tuple) and name != "force":
                        raise refusal(f"the {name} cannot be a sum of columns.", "Name one.")
                    said: dict[str, Any] = {
                        field: context.units.spelt(str(value)) if field == "unit" else value
                    }
                channels = value if isinstance(value, tuple) else channels
                items[name] = replace(items[name], **said)
        for path in list(context.settings):
            if path.startswith(tuple(f"{key}.{entry}" for entry in TableKeys.model_fields)):
                del context.settings[path]
        titles = [column for column in (*self.columns.values(), *channels) if isinstance(column, str)]
        table = read_table(context.read(file), file, key, self.sheet, self.decimal, titles)
        if channels:
            each = (items | {"force": replace(items["force"], column=channel)} for channel in channels)
            picked = _summed([table.pick(list(own.values())) for own in each], f"{key}.columns.force")
        else:
            picked = table.pick(list(items.values()))
        for name, column in picked.columns.items():
            with blaming(f"{key}.units.{name}", f"in {file}, "):
                context.units.spelt(items[name].unit or column.unit)  # refuses a t that may be a US ton
        for warning in picked.warnings:
            context.warn(warning if warning.startswith(f"{key}.") else f"{key}: {warning}")
        return picked

    def refuse_without_file(self, context: Context, key: str, file_key: str) -> None:
        """Report each of these keys that is given although there is no file."""
        for entry in TableKeys.model_fields:
            if getattr(self, entry):
                remedy = f"Give {file_key}, or leave it out."
                context.mistakes.add(f"{key}.{entry}", "applies only to a file.", remedy)


def _summed(channels: Sequence[Picked], key: str) -> Picked:
    """The forces of several channels added up, on the rows where each has a reading."""
    forces = [it.columns["force"] for it in channels]
    if len({force.place for force in forces}) < len(forces):
        raise refusal("it names one column twice.", "Keep one.", key)
    lines = reduce(np.intersect1d, (it.lines for it in channels))
    rows, first = [np.isin(it.lines, lines) for it in channels], channels[0]
    columns = {name: column._replace(values=column.values[rows[0]]) for name, column in first.columns.items()}
    titles = [force.name or f"column {force.place + 1}" for force in forces]
    total = np.sum([force.values[own] for force, own in zip(forces, rows, strict=True)], axis=0)
    columns["force"] = forces[0]._replace(values=total, name=" + ".join(titles))
    dead = [title for title, force in zip(titles, forces, strict=True) if np.ptp(force.values) == 0]
    warnings = [f"{key}: {quote(it)} never changes. If that channel is dead, the sum is low." for it in dead]
    notes = list(dict.fromkeys(line for it in channels for line in it.notes))
    warnings += dict.fromkeys(line for it in channels for line in it.warnings)
    return Picked(columns, first.lines[rows[0]], notes, warnings, first.clock)
