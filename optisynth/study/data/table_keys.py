"""The keys with which any section says how to read its data file."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any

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


def _decimal(written: object) -> object:
    if written not in (None, ".", ","):
        raise refusal(f"{quote(written)} is not a decimal mark.", 'Write "." or ",".')
    return written


class TableKeys(Schema):
    columns: dict[str, Annotated[int | str, PlainValidator(_column)]] = default({})
    units: dict[str, str] = default({})
    sheet: str | None = None
    decimal: Annotated[str | None, BeforeValidator(_decimal)] = None

    def read_columns(self, context: Context, key: str, file: str, wanted: Sequence[Wanted]) -> Picked:
        """The wanted columns of a data file. ``key`` is this table's path in the study.

        These keys leave the settings: the numbers that are read identify a study, not the way to them.
        """
        items = {item.name: item for item in wanted}
        for entry, field, given in (("columns", "column", self.columns), ("units", "unit", self.units)):
            for written, value in given.items():
                with blaming(f"{key}.{entry}"):
                    name = one_of(written, items, "a column to read")
                    said: dict[str, Any] = {
                        field: context.units.spelt(str(value)) if field == "unit" else value
                    }
                items[name] = replace(items[name], **said)
        for path in list(context.settings):
            if path.startswith(tuple(f"{key}.{entry}" for entry in TableKeys.model_fields)):
                del context.settings[path]
        titles = [column for column in self.columns.values() if isinstance(column, str)]
        table = read_table(context.read(file), file, key, self.sheet, self.decimal, titles)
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
