"""What the sections of a study are made of. Each module of `sections` holds one `Section`."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, get_args

from pydantic import BaseModel, ConfigDict, PlainValidator, ValidationInfo, model_validator
from pydantic_core import CoreSchema, core_schema

from optisynth.errors import refusal
from optisynth.notation.text import match, one_of
from optisynth.study.context import Context
from optisynth.study.inputs import Input


class Schema(BaseModel):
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
                raise refusal(f"{known} is given twice.", "Keep one.")
            if known is None and "entries" in cls.model_fields:
                entries[key] = value
            else:
                table[known or key] = value
        return table | {"entries": entries} if "entries" in cls.model_fields else table

    @classmethod
    def written_keys(cls) -> list[str]:
        """The keys that a study may write. A field named ``entries`` takes all others."""
        return [entry.alias or name for name, entry in cls.model_fields.items() if name != "entries"]


class Section(Schema):
    """A top-level table. Its inputs become the model's numbers, and its other values the settings."""

    needs_mechanism: ClassVar[bool] = True
    needs_ram: ClassVar[bool] = False

    def resolve(self, context: Context) -> None:
        """Check what needs the linkage, other sections or files, and add the settings that follow."""


class Word:
    """Marks a field as one of a few words, in any spelling."""

    def __init__(self, *words: str) -> None:
        self.words = words

    def __get_pydantic_core_schema__(self, annotation: object, _: object) -> CoreSchema:
        optional = type(None) in get_args(annotation)
        return core_schema.no_info_plain_validator_function(
            lambda written: None if optional and written is None else one_of(written, self.words, "allowed")
        )


def _pin(written: object, info: ValidationInfo) -> str:
    linkage = info.context.linkage if info.context else None
    return one_of(written, linkage.pins, "a pin of this mechanism") if linkage else str(written)


Pin = Annotated[str, PlainValidator(_pin)]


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
