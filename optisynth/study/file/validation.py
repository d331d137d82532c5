"""Validate a table with pydantic, and word its complaints for a designer."""

from collections.abc import Collection, Iterator, Mapping
from typing import TypeVar, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from optisynth.errors import InputError, is_near, refusal, suggest
from optisynth.kinds import Kind
from optisynth.notation.text import fold, match, quote
from optisynth.objectives.registry import all_metrics
from optisynth.study.context import Context
from optisynth.study.inputs import Fixed
from optisynth.study.schema import Pin, Schema, Word
from optisynth.study.search import Search
from optisynth.study.sections import section_class, section_names

_Table = TypeVar("_Table", bound=Schema)
_EXPECTED = {
    "a list in square brackets": ("list_type", "tuple_type", "arguments_type"),
    "text in quotes": ("string_type",),
    "true or false": ("bool_type", "bool_parsing"),
    "a whole number": ("int_type", "int_parsing", "int_from_float", "int_parsing_size"),
    "a number": ("float_type", "float_parsing", "finite_number"),
}


def validate(schema: type[_Table], key: str, written: object, context: Context) -> _Table | None:
    """The validated table; or None, with its mistakes entered into the context."""
    try:
        table = schema.model_validate(written, context=context)
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
        for error in errors:
            if not _is_misspelt(error, errors):
                parts = (str(part) for part in error["loc"] if part not in ("entries", "[key]"))
                context.mistakes.take(_refusal(error, schema), ".".join((key, *parts)))
        return None
    repeated = list(_repeated_keys(key, written, table))
    for path in repeated:
        context.mistakes.add(path, "names one thing twice, in two spellings.", "Keep one.")
    return None if repeated else table


def _repeated_keys(path: str, written: object, validated: object) -> Iterator[str]:
    """Tables in which two keys were read as one, such as the pins ``a`` and ``A``."""
    if isinstance(validated, Schema) and isinstance(written, dict):
        fields = {fold(name): value for name, value in validated}
        if "entries" in fields:
            entries = {key: value for key, value in written.items() if fold(key) not in fields}
            yield from _repeated_keys(path, entries, fields["entries"])
        for key, value in written.items():
            yield from _repeated_keys(f"{path}.{key}", value, fields.get(fold(key)))
    elif isinstance(validated, Mapping) and isinstance(written, dict) and len(validated) < len(written):
        yield path


def _is_misspelt(error: ErrorDetails, errors: list[ErrorDetails]) -> bool:
    """Whether a missing key is already accounted for by a misspelling of it."""
    place, name = error["loc"][:-1], error["loc"][-1:]
    unknown = (e["loc"][-1] for e in errors if e["type"] == "extra_forbidden" and e["loc"][:-1] == place)
    return error["type"] == "missing" and any(is_near(str(key), [str(name[0])]) for key in unknown)


def _refusal(error: ErrorDetails, schema: type[Schema]) -> InputError:
    problem, cause = error["type"], error.get("ctx", {}).get("error")
    if isinstance(cause, Exception):
        return cause if isinstance(cause, InputError) else InputError(str(cause))
    if problem == "extra_forbidden":
        table = _table_at(schema, error["loc"][:-1])
        return refusal("unknown key.", advise_on_key(str(error["loc"][-1]), table.written_keys()))
    if problem == "missing":
        remedy = _how_to_write(_table_at(schema, error["loc"][:-1]), str(error["loc"][-1]))
        return refusal("is missing.", remedy)
    if problem in ("model_type", "dict_type", "model_attributes_type"):
        remedy = f"Write it like {_example_table(schema, error)}."
        return refusal(f"{quote(error['input'])} is not a table.", remedy)
    for expected, problems in _EXPECTED.items():
        if problem in problems:
            return InputError(f"{quote(error['input'])} is not {expected}.")
    return refusal(f"{quote(error['input'])} is not allowed.", f"{error['msg'].replace('Input', 'It', 1)}.")


def _example_table(schema: type[Schema], error: ErrorDetails) -> str:
    place, keys = error["loc"], _table_at(schema, error["loc"]).written_keys()
    entry = _table_at(schema, place[:-1]).model_fields.get(str(place[-1])) if place else None
    if entry is not None and Pin in get_args(entry.annotation):
        return "{ O = ..., A = ... }, by pin"
    return f"{{ {keys[0] if keys and error['type'] != 'dict_type' else 'name'} = ... }}"


def _table_at(schema: type[Schema], place: tuple[int | str, ...]) -> type[Schema]:
    for part in place:
        if (entry := schema.model_fields.get(str(part))) is not None:
            schema = next(_tables_in(entry.annotation), schema)
    return schema


def _tables_in(annotation: object) -> Iterator[type[Schema]]:
    for argument in get_args(annotation):
        yield from _tables_in(argument)
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, Schema):
        yield annotation


def _how_to_write(table: type[Schema], key: str) -> str:
    if (entry := table.model_fields.get(key)) is None:
        return "Add it."
    meaning = f" ({entry.description.rstrip('.')})" if entry.description else ""
    for mark in entry.metadata:
        if isinstance(mark, Word):
            return f"Add {key} = {' or '.join(map(quote, mark.words))}{meaning}."
        if isinstance(mark, Fixed) and mark.kind is not Kind.NUMBER:
            return f'Add {key} = "... {mark.kind.display}"{meaning}.'
    return f"Add {key} = ...{meaning}."


def advise_on_key(key: str, known: Collection[str]) -> str:
    """The known key that is meant, or else the section in which this one belongs."""
    near = suggest(key, known)
    if is_near(key, known):
        return near
    if match(key, ["units"]):
        return 'Move units = "us" to the top of the file, above the first section.'
    if metric := match(key, all_metrics()):
        return f'It is a result, not an input. Ask for it in [goals], as in require = ["{metric} >= ..."].'
    if homes := homes_of(key):
        return f"It is a key of {' or '.join(homes)}."
    return near


def homes_of(key: str) -> list[str]:
    """The sections that have a key of this name, in their brackets."""
    keys = {"mechanism": ["type", "rotation", "crank", "rod", "offset"]}
    keys |= {name: section_class(name).written_keys() for name in section_names()}
    keys |= {"goals": ["maximize", "minimize", "require"], "search": Search.written_keys()}
    return [f"[{name}]" for name, own in keys.items() if match(key, own)]
