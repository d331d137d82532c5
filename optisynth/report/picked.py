"""A chosen design as a study of its own."""

from dataclasses import replace
from hashlib import sha256
from pathlib import Path

from optisynth.errors import InputError
from optisynth.report.tables import Table
from optisynth.runs.files import write_atomically
from optisynth.study.definition import Definition
from optisynth.study.writing import save

_LONGEST_NAME = 200


def save_design(definition: Definition, design: Table, title: str, file: Path) -> None:
    """Write the study with its variables fixed. Only an earlier pick that nobody has edited is replaced."""
    if file.exists():
        header, _, body = file.read_bytes().partition(b"\n")
        if header != _header(body):
            raise InputError(f"{file} is there already, and may hold your own work. Give --out another name.")
    name = f"{definition.name[: _LONGEST_NAME - len(title) - 2]}, {title}"
    others = {key: table for key, table in definition.tables.items() if key.lower() != "name"}
    named = replace(definition, origin=replace(definition.origin, tables={"name": name, **others}))
    save(named, file, {path: design[path][0] for path in definition.space.paths})
    body = file.read_bytes()
    write_atomically(file, _header(body) + b"\n" + body)


def _header(body: bytes) -> bytes:
    return f"# Written by optisynth pick (checksum {sha256(body).hexdigest()[:8]})".encode()
