"""The ``[mechanism]`` section, whose keys depend on its type."""

from pathlib import PurePath
from typing import Any

from optisynth import catalogue
from optisynth.errors import InputError, suggest
from optisynth.mechanics.linkage import Dimension, Linkage
from optisynth.study.advice import advise_on_key
from optisynth.study.inputs import Quantity
from optisynth.study.linkage_file import build_linkage
from optisynth.study.section import Context, collect
from optisynth.study.source import parse_toml
from optisynth.study.text import match, quote
from optisynth.study.units import Units
from optisynth.study.validation import is_near

CUSTOM = "custom"


def read_mechanism(table: object, inline: object, context: Context) -> None:
    """Enter the linkage and its dimensions into the context. ``inline`` is the study's ``[linkage]``."""
    if not isinstance(table, dict):
        context.mistake("mechanism", "must be a section: write [mechanism] on a line, with its keys below.")
        return
    written = dict(table)
    try:
        context.linkage = _linkage(written.pop(match("type", written), None), inline, context)
    except InputError as error:
        context.mistakes.extend(error.mistakes)
        return
    dimensions, known_mistakes = context.linkage.dimensions, len(context.mistakes)
    given: dict[str, object] = {}
    unknown = []
    for key, value in written.items():
        if (name := match(key, dimensions)) is None:
            unknown.append(key)
            context.mistake(
                f"mechanism.{key}",
                f"unknown key for {context.linkage.name}. {advise_on_key(key, dimensions)}",
            )
        elif name in given:
            context.mistake(f"mechanism.{name}", "is given twice. Keep one.")
        else:
            given[name] = value
    for name, dimension in dimensions.items():
        path = f"mechanism.{name}"
        if name in given:
            try:
                collect(path, quantity_of(dimension).read(given[name], context.units), context)
            except InputError as error:
                context.mistake(path, error)
        elif dimension.default is None and not any(is_near(key, name) for key in unknown):
            context.mistake(path, f"is missing. {_how_to_write(name, dimension, context.units)}")
    if len(context.mistakes) == known_mistakes:
        context.sections["mechanism"] = context.linkage


def quantity_of(dimension: Dimension) -> Quantity:
    return Quantity(dimension.kind, above=0 if dimension.positive else None, words=dimension.words)


def _linkage(written: Any, inline: object, context: Context) -> Linkage:
    types = [*catalogue.names(), CUSTOM]
    if not isinstance(written, str):
        problem = "is missing" if written is None else f"{quote(written)} is not a type's name"
        raise InputError(f"mechanism.type: {problem}. Write one of {', '.join(map(quote, types))}.")
    name = match(written, types)
    if name == CUSTOM:
        if not isinstance(inline, dict):
            raise InputError('mechanism.type: "custom" needs a [linkage] section. Add it, or name a file.')
        return build_linkage(inline, CUSTOM, context.units)
    if inline is not None:
        raise InputError(
            f'linkage: is not used by the type {quote(written)}. Write type = "custom", or remove it.'
        )
    if name is not None:
        return build_linkage(catalogue.read(name), name, Units())
    if not written.lower().endswith(".toml"):
        raise InputError(f"mechanism.type: {quote(written)} is not a known type. {suggest(written, types)}")
    try:
        tables = parse_toml(context.read(written), written)
    except InputError as error:
        raise InputError(f"mechanism.type: {error}") from None
    return build_linkage(tables, PurePath(written).stem, Units())


def _how_to_write(name: str, dimension: Dimension, units: Units) -> str:
    meaning = f" ({dimension.meaning.rstrip('.')})" if dimension.meaning else ""
    if dimension.words:
        return f"Add {name} = {' or '.join(map(quote, dimension.words))}{meaning}."
    unit = units[dimension.kind]
    number = "..." if dimension.example is None else unit.number(dimension.example)
    return f"Add it{meaning}, like {name} = {quote(f'{number} {unit.symbol}') if unit.symbol else number}."
