"""Validate a table with pydantic, and word its complaints for a designer."""

from collections.abc import Iterator, Mapping
from typing import TypeVar, get_args

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from optisynth.errors import InputError, suggest
from optisynth.kinds import Kind
from optisynth.study.advice import advise_on_key
from optisynth.study.inputs import Fixed
from optisynth.study.section import Context, Pin, Table, Word
from optisynth.study.text import fold, quote

_Table = TypeVar("_Table", bound=Table)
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
                context.mistake(".".join((key, *parts)), _wording(error, schema))
        return None
    repeated = list(_repeated_keys(key, written, table))
    for path in repeated:
        context.mistake(path, "names one thing twice, in two spellings. Keep one.")
    return None if repeated else table


def _repeated_keys(path: str, written: object, validated: object) -> Iterator[str]:
    """Tables in which two keys were read as one, such as the pins ``a`` and ``A``."""
    if isinstance(validated, Table) and isinstance(written, dict):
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
    return error["type"] == "missing" and any(is_near(str(key), str(name[0])) for key in unknown)


def is_near(written: str, name: str) -> bool:
    return suggest(written, [name]).startswith("Did you mean")


def _wording(error: ErrorDetails, schema: type[Table]) -> str | InputError:
    problem, cause = error["type"], error.get("ctx", {}).get("error")
    if isinstance(cause, Exception):
        return cause if isinstance(cause, InputError) else str(cause)
    if problem == "extra_forbidden":
        table = _table_at(schema, error["loc"][:-1])
        return f"unknown key. {advise_on_key(str(error['loc'][-1]), table.written_keys())}"
    if problem == "missing":
        return f"is missing. {_how_to_write(_table_at(schema, error['loc'][:-1]), str(error['loc'][-1]))}"
    if problem in ("model_type", "dict_type", "model_attributes_type"):
        return f"{quote(error['input'])} is not a table. Write it like {_example_table(schema, error)}."
    for expected, problems in _EXPECTED.items():
        if problem in problems:
            return f"{quote(error['input'])} is not {expected}."
    return f"{quote(error['input'])} is not allowed. {error['msg'].replace('Input', 'It', 1)}."


def _example_table(schema: type[Table], error: ErrorDetails) -> str:
    place, keys = error["loc"], _table_at(schema, error["loc"]).written_keys()
    entry = _table_at(schema, place[:-1]).model_fields.get(str(place[-1])) if place else None
    if entry is not None and Pin in get_args(entry.annotation):
        return "{ O = ..., A = ... }, by pin"
    return f"{{ {keys[0] if keys and error['type'] != 'dict_type' else 'name'} = ... }}"


def _table_at(schema: type[Table], place: tuple[int | str, ...]) -> type[Table]:
    for part in place:
        if (entry := schema.model_fields.get(str(part))) is not None:
            schema = next(_tables_in(entry.annotation), schema)
    return schema


def _tables_in(annotation: object) -> Iterator[type[Table]]:
    for argument in get_args(annotation):
        yield from _tables_in(argument)
    if isinstance(annotation, type) and not get_args(annotation) and issubclass(annotation, Table):
        yield annotation


def _how_to_write(table: type[Table], key: str) -> str:
    if (entry := table.model_fields.get(key)) is None:
        return "Add it."
    meaning = f" ({entry.description.rstrip('.')})" if entry.description else ""
    for mark in entry.metadata:
        if isinstance(mark, Word):
            return f"Add {key} = {' or '.join(map(quote, mark.words))}{meaning}."
        if isinstance(mark, Fixed) and mark.kind is not Kind.NUMBER:
            return f'Add {key} = "... {mark.kind.display}"{meaning}.'
    return f"Add {key} = ...{meaning}."
