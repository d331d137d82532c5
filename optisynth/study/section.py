"""What the sections of a study are made of. Each module of ``sections/`` holds one `Section`."""

import pkgutil
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any, ClassVar, get_args

from pydantic import BaseModel, ConfigDict, PlainValidator, ValidationInfo, model_validator
from pydantic_core import CoreSchema, core_schema

from optisynth.errors import InputError, suggest
from optisynth.mechanics.linkage import FRAME, Linkage
from optisynth.study.inputs import Input
from optisynth.study.source import data_path, read_file
from optisynth.study.text import match, printable, quote
from optisynth.study.units import Units

LARGEST_DATA_FILE = 128 * 2**20


@dataclass
class Context:
    """A study as it is being read: what is known so far, and what is wrong with it.

    ``given`` names every section in the file, and ``sections`` holds those without mistakes.
    """

    folder: Path = Path()
    units: Units = field(default_factory=Units)
    known_files: Mapping[str, bytes] = field(default_factory=dict)
    given: frozenset[str] = frozenset()
    linkage: Linkage | None = None
    sections: dict[str, Any] = field(default_factory=dict)
    inputs: dict[str, Input] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    mistakes: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def read(self, name: str) -> bytes:
        """A data file, named relative to the study. It is kept, to be copied with the study."""
        if name not in self.files:
            path = data_path(self.folder, name)
            self.files[name] = self.known_files.get(name) or read_file(path, LARGEST_DATA_FILE)
        return self.files[name]

    def mistake(self, key: str, problem: str | InputError) -> None:
        for text in problem.mistakes if isinstance(problem, InputError) else (problem,):
            has_key = text.startswith((f"{key}:", f"{key}."))
            self.mistakes.append(printable(text if has_key else f"{key}: {text}").strip())

    def note(self, line: str) -> None:
        """Add a line to what `check` shows."""
        self.notes.append(line)

    def warn(self, line: str) -> None:
        """Add a warning, which every command shows."""
        self.warnings.append(line)


class Table(BaseModel):
    """A table of a study. Capitals in its keys do not count, and an unknown key is a mistake."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, validate_default=True, defer_build=True, arbitrary_types_allowed=True
    )

    @model_validator(mode="before")
    @classmethod
    def _spell_keys(cls, written: object) -> object:
        if not isinstance(written, dict):
            return written
        table: dict[str, object] = {}
        entries: dict[str, object] = {}
        for key, value in written.items():
            known = match(key, cls.written_keys())
            if known in table:
                raise ValueError(f"{known} is given twice. Keep one.")
            if known is None and "entries" in cls.model_fields:
                entries[key] = value
            else:
                table[known or key] = value
        return table | {"entries": entries} if "entries" in cls.model_fields else table

    @classmethod
    def written_keys(cls) -> list[str]:
        """The keys that a study may write. A field named ``entries`` takes all others."""
        return [entry.alias or name for name, entry in cls.model_fields.items() if name != "entries"]


class Section(Table):
    """A top-level table. Its inputs become the model's numbers, and its other values the settings."""

    needs_mechanism: ClassVar[bool] = True

    def resolve(self, context: Context) -> None:
        """Check what needs the linkage, other sections or files, and add the settings that follow."""


@cache
def section_names() -> tuple[str, ...]:
    return tuple(
        sorted(module.name for module in pkgutil.iter_modules([str(Path(__file__).parent / "sections")]))
    )


def section_class(name: str) -> type[Section]:
    found: type[Section] = getattr(
        import_module(f"{__package__}.sections.{name}"), name.title().replace("_", "")
    )
    return found


class Word:
    """Marks a field as one of a few words, in any spelling."""

    def __init__(self, *words: str) -> None:
        self.words = words

    def __get_pydantic_core_schema__(self, annotation: object, _: object) -> CoreSchema:
        optional = type(None) in get_args(annotation)
        return core_schema.no_info_plain_validator_function(
            lambda written: None if optional and written is None else one_of(written, self.words, "allowed")
        )


def one_of(written: object, known: Iterable[str], what: str) -> str:
    """The known name that is meant. ``what`` completes "this is not ..."."""
    names = list(known)
    if (name := match(str(written), names)) is None:
        raise InputError(f"{quote(written)} is not {what}. {suggest(str(written), names)}")
    return name


def _part_of_linkage(what: str, names: Callable[[Linkage], Iterable[str]]) -> PlainValidator:
    def validate(written: object, info: ValidationInfo) -> str:
        linkage = info.context.linkage if info.context else None
        return one_of(written, names(linkage), f"{what} of this mechanism") if linkage else str(written)

    return PlainValidator(validate)


Pin = Annotated[str, _part_of_linkage("a pin", lambda linkage: linkage.pins)]
Link = Annotated[
    str, _part_of_linkage("a moving link", lambda it: (link for link in it.links if link != FRAME))
]


def collect(path: str, value: object, context: Context) -> None:
    """Enter a validated value, and all below it, into the context's inputs and settings by path."""
    if isinstance(value, Input):
        context.inputs[path] = value
        context.numbers[path] = value.value
    elif isinstance(value, BaseModel):
        for name, entry in type(value).model_fields.items():
            collect(
                path if name == "entries" else f"{path}.{entry.alias or name}", getattr(value, name), context
            )
    elif isinstance(value, Mapping):
        for key in sorted(value, key=str):
            collect(f"{path}.{key}", value[key], context)
    elif isinstance(value, list | tuple) and _holds_inputs(value):
        for key, item in zip(getattr(value, "_fields", range(len(value))), value, strict=True):
            collect(f"{path}.{key}", item, context)
    elif value is not None:
        context.settings[path] = value


def _holds_inputs(value: object) -> bool:
    if isinstance(value, list | tuple):
        return any(_holds_inputs(item) for item in value)
    return isinstance(value, Input | BaseModel)
