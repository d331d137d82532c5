"""The studies that ship with the package."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from optisynth.errors import InputError, Mistake, refusal, suggest
from optisynth.files import write_atomically
from optisynth.notation.text import match, quote
from optisynth.study.results_files import owner_of

_PACKAGE = Path(__file__).parents[1]
FOLDER = _PACKAGE / "studies" if (_PACKAGE / "studies").is_dir() else _PACKAGE.parent / "studies"
"""Inside the package when it is installed from a wheel, and beside it in a checkout."""


@dataclass(frozen=True)
class Example:
    """A study or a batch. ``files`` are relative to `FOLDER`: its own first, then all that it needs."""

    name: str
    title: str
    is_batch: bool
    files: tuple[Path, ...]


def examples() -> dict[str, Example]:
    found = {}
    for file in sorted(FOLDER.glob("*.toml")):
        tables = tomllib.loads(file.read_text(encoding="utf-8"))
        if tables.keys() & {"mechanism", "die", "studies"}:  # the others are linkages that studies name
            files = tuple(path.relative_to(FOLDER) for path in dict.fromkeys(_with_needs(file)))
            found[file.stem] = Example(file.stem, tables.get("name", ""), "studies" in tables, files)
    return found


def find_example(name: str) -> Example:
    known = examples()
    if (found := match(Path(name).stem, known)) is None:
        raise refusal(f"{quote(name)} is not an example.", suggest(Path(name).stem, known))
    return known[found]


def copy_example(example: Example, folder: Path) -> None:
    """Copy an example's files into a folder. If a different file is in the way, nothing is copied."""
    contents = {folder / file: (FOLDER / file).read_bytes() for file in example.files}
    if folder.exists() and not folder.is_dir():
        raise refusal(f"{folder} is a file.", "Name a folder to copy the example into.")
    if folder.suffix == ".toml" and not folder.exists():
        raise refusal(f"{folder} would become a folder.", "Name a folder, and rename the copy afterwards.")
    if changed := [copy for copy, data in contents.items() if copy.exists() and copy.read_bytes() != data]:
        raise InputError(
            *(
                Mistake(f"{copy} exists, and differs from the example.", "Name another folder.")
                for copy in changed
            )
        )
    missing = [copy for copy in contents if not copy.exists()]
    for copy in missing:
        if (owner := owner_of(copy)) is not None:
            raise refusal(f"{copy} would be part of the run or batch in {owner}.", "Name another folder.")
    for copy in missing:
        write_atomically(copy, contents[copy])


def _with_needs(file: Path) -> Iterator[Path]:
    yield file
    if file.suffix == ".toml":
        for text in _texts(tomllib.loads(file.read_text(encoding="utf-8"))):
            if len(text) < 100 and (file.parent / text).is_file():
                yield from _with_needs(file.parent / text)


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)
