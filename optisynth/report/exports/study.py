"""A chosen design as a study of its own."""

from pathlib import Path

from optisynth.errors import refusal
from optisynth.report.designs.table import DesignTable
from optisynth.study.definition import Candidate
from optisynth.study.file.mechanism import with_linkage
from optisynth.study.file.writing import fixed_tables, holds_own_work, save
from optisynth.study.source import Tables

_LONGEST_NAME = 200


def check_replaceable(file: Path, command: str = "pick") -> None:
    """A study is replaced only if this command wrote it, and nobody has edited it."""
    if holds_own_work(file, command):
        raise refusal(f"{file} is there already, and may hold your own work.", "Give --out another name.")


def design_tables(candidate: Candidate, design: DesignTable, title: str, keep_ranges: bool = False) -> Tables:
    """The study with its variables fixed, or with the design as its baseline if it is to ``keep_ranges``."""
    name = f"{candidate.name[: _LONGEST_NAME - len(title) - 2]}, {title}"
    tables = fixed_tables(candidate, {path: design[path][0] for path in candidate.space.paths}, keep_ranges)
    return {"name": name} | {key: it for key, it in with_linkage(tables).items() if key.lower() != "name"}


def save_design(candidate: Candidate, design: DesignTable, title: str, file: Path) -> None:
    """Write the study with its variables fixed."""
    check_replaceable(file)
    save(candidate, file, design_tables(candidate, design, title), "pick")
