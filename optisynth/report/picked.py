"""A chosen design as a study of its own."""

from dataclasses import replace
from pathlib import Path

from optisynth.errors import InputError
from optisynth.report.tables import Table
from optisynth.runs.files import write_atomically
from optisynth.study.definition import Definition
from optisynth.study.writing import save

_HEADER = "# Picked by optisynth: "
_LONGEST_NAME = 200


def save_design(definition: Definition, design: Table, title: str, file: Path) -> None:
    """Write the study with its variables fixed. Only an earlier pick is ever replaced."""
    if file.is_dir() or (file.exists() and not file.read_bytes().startswith(_HEADER.encode())):
        raise InputError(f"{file} is there already, and pick did not write it. Give --out another name.")
    name = f"{definition.name[: _LONGEST_NAME - len(title) - 2]}, {title}"
    tables = {"name": name} | {
        key: table for key, table in definition.tables.items() if key.lower() != "name"
    }
    named = replace(definition, origin=replace(definition.origin, tables=tables))
    save(named, file, {path: design[path][0] for path in definition.space.paths})
    write_atomically(file, f"{_HEADER}{title}\n".encode() + file.read_bytes())
