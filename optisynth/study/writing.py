"""Write a study back: with its variables fixed, and together with its data files."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

import tomli_w

from optisynth.errors import InputError
from optisynth.study.definition import Definition
from optisynth.study.inputs import Input
from optisynth.study.source import Tables
from optisynth.study.text import match
from optisynth.study.units import Units

STUDY_FILE = "study.toml"
_RUN_FILES = re.compile(r"(study\.toml|run\.json|front\..*|report\.html|evaluations.*|\..*)", re.IGNORECASE)


def fixed_tables(definition: Definition, values: Mapping[str, Any], keep_ranges: bool = False) -> Tables:
    """The study's tables with each variable fixed at its value (SI or a word), or else at its baseline.

    Tolerances stay. With ``keep_ranges`` so do the ranges, and the values become the new baseline.
    """
    definition, entries = definition.member(values), {}
    for variable in definition.space.variables:
        assert isinstance(variable.written, dict)
        value = entry(variable, values.get(variable.path, variable.value), definition.units)
        kept = {
            key: item
            for key, item in variable.written.items()
            if not match(key, ["value"]) and (keep_ranges or match(key, ["tolerance"]))
        }
        entries[id(variable.written)] = {"value": value, **kept} if kept else value
    tables: Tables = _replaced(definition.tables, lambda item: entries.get(id(item)))
    return tables


def entry(given: Input, value: Any, units: Units) -> str | float:
    """An input's value as a study writes it, so that it reads back exactly."""
    if given.words:
        return value if isinstance(value, str) else given.word(value)
    written = units[given.kind].write(float(value))
    return int(written) if isinstance(written, float) and written.is_integer() else written


def to_toml(tables: Mapping[str, Any]) -> str:
    """TOML as people write it: a header for each section, and one line for each of its keys."""
    lines = [_line(key, value) for key, value in tables.items() if not _sections(value)]
    for name, value in tables.items():
        for section in _sections(value):
            header = f"[[{_key(name)}]]" if isinstance(value, list) else f"[{_key(name)}]"
            lines += ["", header, *(_line(key, item) for key, item in section.items())]
    return "\n".join(lines).lstrip() + "\n"


def bundle(definition: Definition, tables: Tables | None = None) -> dict[str, bytes]:
    """The study and its data files, by names that stay inside one folder. It reads back as the same study."""
    names: dict[str, str] = {}
    for written in definition.files:
        names[written] = _free_name(written, lambda name: name.lower() not in map(str.lower, names.values()))
    source = definition.origin.source
    if tables is not None or source is None or any(old != new for old, new in names.items()):
        source = _with_files(definition.tables if tables is None else tables, names).encode()
    return {STUDY_FILE: source, **{names[written]: data for written, data in definition.files.items()}}


def save(definition: Definition, path: Path, values: Mapping[str, Any] | None = None) -> None:
    """Write a study, with its variables fixed if ``values`` are given, and its data files beside it.

    A different file of a data file's name is left alone: the copy gets another name.
    """
    definition = definition if values is None else definition.member(values)
    tables = definition.tables if values is None else fixed_tables(definition, values)
    names = {}
    try:
        for written, data in definition.files.items():

            def is_free(name: str, data: bytes = data) -> bool:
                file = path.parent / name
                return name != path.name and (not file.exists() or file.read_bytes() == data)

            names[written] = _free_name(written, is_free)
            if not (copy := path.parent / names[written]).exists():
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(data)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(_with_files(tables, names), encoding="utf-8")
    except OSError as error:
        raise InputError(f"{error.filename or path} cannot be written: {error.strerror}.") from None


def _free_name(written: str, is_free: Callable[[str], bool]) -> str:
    path = PurePosixPath(written.replace("\\", "/"))
    if path.is_absolute() or re.search(r"\.\.|[:~]", written) or _RUN_FILES.fullmatch(path.parts[0]):
        path = (
            PurePosixPath("data", path.name) if _RUN_FILES.fullmatch(path.name) else PurePosixPath(path.name)
        )
    name, number = str(path), 1
    while not is_free(name):
        number += 1
        name = str(path.with_stem(f"{path.stem}-{number}"))
    return name


def _with_files(tables: Tables, names: Mapping[str, str]) -> str:
    return to_toml(_replaced(tables, lambda item: names.get(item) if isinstance(item, str) else None))


def _replaced(value: Any, replacement: Callable[[object], object]) -> Any:
    if (new := replacement(value)) is not None:
        return new
    if isinstance(value, dict):
        return {key: _replaced(item, replacement) for key, item in value.items()}
    return [_replaced(item, replacement) for item in value] if isinstance(value, list) else value


def _sections(value: object) -> list[Tables]:
    tables: list[Any] = value if isinstance(value, list) else [value]
    return tables if all(isinstance(table, dict) for table in tables) else []


def _key(key: str) -> str:
    return tomli_w.dumps({key: 0}).removesuffix(" = 0\n")


def _line(key: str, value: object) -> str:
    line = f"{_key(key)} = {_inline(value)}"
    if len(line) > 110 and isinstance(value, list):
        return "\n".join([f"{_key(key)} = [", *(f"    {_inline(item)}," for item in value), "]"])
    return line


def _inline(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_key(key)} = {_inline(item)}' for key, item in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").rstrip("\n")
