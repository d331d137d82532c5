"""The built-in mechanisms, as data files in the format that users write."""

import tomllib
from pathlib import Path
from typing import Any

_FOLDER = Path(__file__).parent


def names() -> list[str]:
    """The mechanism types that ship with the package."""
    return sorted(file.stem for file in _FOLDER.glob("*.toml"))


def read(name: str) -> dict[str, Any]:
    """The tables of one type's data file."""
    return tomllib.loads((_FOLDER / f"{name}.toml").read_text(encoding="utf-8"))
