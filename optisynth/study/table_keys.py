"""The keys with which any section says how to read its data file."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

from pydantic import BeforeValidator, PlainValidator

from optisynth.errors import InputError
from optisynth.study.inputs import default
from optisynth.study.section import Context, Table, one_of
from optisynth.study.tables import Picked, Wanted, read_table
from optisynth.study.text import quote


def _column(written: object) -> int | str:
    if isinstance(written, bool) or not isinstance(written, int | str):
        raise InputError(f"{quote(written)} is not a column. Give its title in quotes, or its number from 1.")
    return written


def _decimal(written: object) -> object:
    if written not in (None, ".", ","):
        raise InputError(f'{quote(written)} is not a decimal mark. Write "." or ",".')
    return written


class TableKeys(Table):
    columns: dict[str, Annotated[int | str, PlainValidator(_column)]] = default({})
    units: dict[str, str] = default({})
    sheet: str | None = None
    decimal: Annotated[str | None, BeforeValidator(_decimal)] = None

    def read_columns(self, context: Context, key: str, file: str, wanted: Sequence[Wanted]) -> Picked:
        """The wanted columns of a data file. ``key`` is this table's path in the study.

        These keys leave the settings: the numbers that are read identify a study, not the way to them.
        """
        said = {}
        for entry, given in (("columns", self.columns), ("units", self.units)):
            for written, value in given.items():
                try:
                    said[entry, one_of(written, (item.name for item in wanted), "a column to read")] = value
                except InputError as error:
                    raise InputError(f"{key}.{entry}: {error}") from None
        for path in list(context.settings):
            if path.startswith(tuple(f"{key}.{entry}" for entry in TableKeys.model_fields)):
                del context.settings[path]
        completed = [
            replace(
                item,
                column=said.get(("columns", item.name), item.column),
                unit=str(said["units", item.name]) if ("units", item.name) in said else item.unit,
            )
            for item in wanted
        ]
        return read_table(context.read(file), file, key, self.sheet, self.decimal).pick(completed)

    def refuse_without_file(self, context: Context, key: str, file_key: str) -> None:
        """Report each of these keys that is given although there is no file."""
        for entry in TableKeys.model_fields:
            if getattr(self, entry):
                context.mistake(
                    f"{key}.{entry}", f"applies only to a file. Give {file_key}, or leave it out."
                )
