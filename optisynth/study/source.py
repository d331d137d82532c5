"""From a file to plain tables, and changes to those tables by path."""

import os
import re
import tomllib
from collections.abc import Mapping
from difflib import get_close_matches
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from optisynth.errors import InputError, refusal
from optisynth.notation.encodings import decode
from optisynth.notation.text import match, printable, quote
from optisynth.notation.toml_text import plain_signs, syntax_mistake
from optisynth.study.examples import examples

LARGEST_STUDY = 2**20
DEEPEST_TABLE = 16
MOST_ENTRIES = 20_000
MOST_KEYS_IN_TABLE = 200
LONGEST_KEY = 100
LONGEST_TEXT = 2000

Tables = dict[str, Any]


def data_path(folder: Path, name: str) -> Path:
    """A file that a study in ``folder`` names, with slashes either way."""
    return folder / os.path.expanduser(name.replace("\\", "/"))  # noqa: PTH111 (Path's raises for "~name")


def read_file(path: Path, limit: int) -> bytes:
    """A file's bytes, up to a limit."""
    name = printable(str(path))
    try:
        if path.is_dir():
            inside = "Did you mean the study.toml in it?" if (path / "study.toml").is_file() else ""
            raise refusal(f"{name} is a folder, not a file.", inside)
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except FileNotFoundError:
        raise refusal(f"{name}: no such file.", _similar_file(path)) from None
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}.") from None
    except ValueError as error:
        raise (
            error if isinstance(error, InputError) else InputError(f"{name} is not a file's name.")
        ) from None
    if len(data) > limit:
        raise InputError(f"{name} is larger than the limit of {limit // 2**20} MB.")
    return data


def _similar_file(path: Path) -> str:
    beside = sorted(islice(path.parent.glob("*.*"), 1000), key=lambda entry: entry.suffix == path.suffix)
    names = {entry.stem.lower(): entry.name for entry in beside}  # of two with one stem, the last is kept
    near = get_close_matches(path.stem.lower(), names, n=1, cutoff=0.7)
    if near:
        return f"Did you mean {printable(names[near[0]])}?"
    if path.suffix in ("", ".toml") and path.stem in examples():
        return f"Copy the example of that name with: optisynth new {path.stem}"
    return "Check the path."


def parse_toml(data: bytes, name: str) -> Tables:
    """The tables of a TOML file, in any usual encoding and with a word processor's quotes and spaces."""
    if len(data) > LARGEST_STUDY:
        raise InputError(f"{name} is larger than the limit of {LARGEST_STUDY // 2**20} MB.")
    text = decode(data, name)
    if re.search(rf"^[ \t\[]*(?:[\w\"'-]+ *\. *){{{DEEPEST_TABLE}}}", text, re.MULTILINE):
        raise InputError(f"{name}: tables are nested more than {DEEPEST_TABLE} deep.")
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            return tomllib.loads(plain_signs(text))
    except RecursionError:
        raise InputError(f"{name}: tables are nested more than {DEEPEST_TABLE} deep.") from None
    except ValueError as error:
        raise InputError(syntax_mistake(name, plain_signs(text), str(error))) from None


def check_size(tables: Tables) -> None:
    """Refuse tables past the limits, before any time goes into advice on each of their entries."""
    if _count_entries(tables, "") > MOST_ENTRIES:
        remedy = "Put long curves in files beside it."
        raise refusal(f"The study has more than {MOST_ENTRIES:,} entries.", remedy)


def _count_entries(value: object, path: str) -> int:
    place = printable(path[1:]) or "The study"
    if isinstance(value, str) and len(value) > LONGEST_TEXT:
        raise refusal(f"has a text of more than {LONGEST_TEXT:,} characters.", key=place)
    if isinstance(value, list):
        return 1 + sum(_count_entries(item, path) for item in value)
    if not isinstance(value, dict):
        return 1
    if len(value) > MOST_KEYS_IN_TABLE:
        raise refusal(f"has more than {MOST_KEYS_IN_TABLE} keys.", key=place)
    if any(len(key) > LONGEST_KEY for key in value):
        raise refusal(f"has a key of more than {LONGEST_KEY} characters.", key=place)
    return 1 + sum(_count_entries(item, f"{path}.{key}") for key, item in value.items())


def copy_tables(value: object, path: str = "", depth: int = 0) -> Any:
    """A deep copy in TOML's own types, from what a program may pass: tuples, arrays, paths, None."""
    if depth > DEEPEST_TABLE:
        raise InputError(f"{path[:60]}: tables are nested more than {DEEPEST_TABLE} deep.")
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {
            str(key): copy_tables(item, f"{path}.{key}".lstrip("."), depth + 1)
            for key, item in value.items()
            if item is not None
        }
    if isinstance(value, list | tuple):
        return [copy_tables(item, path, depth + 1) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def overridden(tables: Mapping[str, Any], overrides: Mapping[str, object]) -> Tables:
    """A copy of the tables with entries replaced by path. None removes an entry."""
    result: Tables = copy_tables(tables)
    for path, value in overrides.items():
        *parents, last = path.split(".")
        holder: Any = result
        for part in parents:
            key = _key_in(holder, part, path)
            if isinstance(holder, dict) and key not in holder:
                if value is None:
                    break
                holder[key] = {}
            if not isinstance(holder[key], dict | list):
                holder[key] = {"value": holder[key]}  # as for mechanism.rod.tolerance
            holder = holder[key]
        else:
            key = _key_in(holder, last, path)
            if value is not None:
                holder[key] = copy_tables(value, path)
            elif isinstance(holder, list) or key in holder:
                del holder[key]
    return result


def entry_at(tables: Tables, path: str) -> Any:
    """What is written at a path; None if nothing is."""
    entry: Any = tables
    for part in path.split("."):
        if not isinstance(entry, dict | list):
            return None
        key = _key_in(entry, part, path)
        entry = entry.get(key) if isinstance(entry, dict) else entry[key]
    return entry


def _key_in(holder: Tables | list[Any], part: str, path: str) -> Any:
    if isinstance(holder, dict):
        return match(part, holder) or part
    index = {"x": "0", "y": "1"}.get(part, part)
    if not index.isdecimal() or int(index) >= len(holder):
        raise refusal(f"{quote(part)} is not a place in a list of {len(holder)}, counted from 0.", key=path)
    return int(index)
