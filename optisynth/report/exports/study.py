"""A chosen design as a study of its own."""

from hashlib import sha256
from pathlib import Path

from optisynth.errors import refusal
from optisynth.files import write_atomically
from optisynth.report.designs.table import DesignTable
from optisynth.study.definition import Candidate
from optisynth.study.file.writing import fixed_tables, save

_LONGEST_NAME = 200


def save_design(candidate: Candidate, design: DesignTable, title: str, file: Path) -> None:
    """Write the study with its variables fixed. Only an earlier pick that nobody has edited is replaced."""
    if file.exists():
        header, _, body = file.read_bytes().partition(b"\n")
        if header != _header(body):
            raise refusal(f"{file} is there already, and may hold your own work.", "Give --out another name.")
    name = f"{candidate.name[: _LONGEST_NAME - len(title) - 2]}, {title}"
    tables = fixed_tables(candidate, {path: design[path][0] for path in candidate.space.paths})
    save(candidate, file, {"name": name} | {key: it for key, it in tables.items() if key.lower() != "name"})
    body = file.read_bytes()
    write_atomically(file, _header(body) + b"\n" + body)


def _header(body: bytes) -> bytes:
    return f"# Written by optisynth pick (checksum {sha256(body).hexdigest()[:8]})".encode()
