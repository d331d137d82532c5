"""The ``[mechanism]`` section, whose keys depend on its type."""

from pathlib import PurePath
from typing import Any

from optisynth import catalogue
from optisynth.catalogue.atlas.index import linkage_named, tables_named, type_named
from optisynth.catalogue.reading import build_linkage
from optisynth.errors import blaming, is_near, refusal, suggest
from optisynth.kinds import Kind
from optisynth.mechanics.linkage import Dimension, Linkage
from optisynth.notation.text import fold, match, quote
from optisynth.notation.units import Units
from optisynth.press.parts.structure import with_firm_pins
from optisynth.study.context import Context
from optisynth.study.file.validation import advise_on_key
from optisynth.study.inputs import Input, quantity_of
from optisynth.study.schema import collect
from optisynth.study.source import Tables, entry_at, overridden, parse_toml

CUSTOM, ANY = "custom", "any"
RANGES, AUTO = "ranges", "auto"
_SIZED = (Kind.LENGTH, Kind.ANGLE)


def has_automatic_ranges(table: Tables) -> bool:
    written = table.get(match(RANGES, table) or "")
    return isinstance(written, str) and fold(written) == AUTO


def read_mechanism(table: object, inline: object, context: Context) -> None:
    """Enter the linkage and its dimensions into the context. ``inline`` is the study's ``[linkage]``."""
    if not isinstance(table, dict):
        problem = "must be a section: write [mechanism] on a line, with its keys below."
        context.mistakes.add("mechanism", problem)
        return
    written, is_automatic = dict(table), has_automatic_ranges(table)
    if is_automatic:
        del written[match(RANGES, written)]
    with context.mistakes.at():
        context.linkage = _linkage(written.pop(match("type", written), None), inline, context)
    if context.linkage is None:
        return
    if "parts" in context.given:
        context.linkage = with_firm_pins(context.linkage)
    if not context.given.isdisjoint(("bearings", "parts")):
        _note_shared_pins(context.linkage, context)
    dimensions, known_mistakes = context.linkage.dimensions, len(context.mistakes)
    given: dict[str, object] = {}
    unknown = []
    for key, value in written.items():
        if (name := match(key, dimensions)) is None and match(key, [RANGES]):
            context.mistakes.add("mechanism.ranges", f"{quote(value)} is not allowed.", 'Write "auto".')
            is_automatic = True
        elif name is None:
            unknown.append(key)
            remedy = advise_on_key(key, dimensions)
            context.mistakes.add(f"mechanism.{key}", f"unknown key for {context.linkage.name}.", remedy)
        elif name in given:
            context.mistakes.add(f"mechanism.{name}", "is given twice.", "Keep one.")
        else:
            given[name] = value
    for name, dimension in dimensions.items():
        path = f"mechanism.{name}"
        if name in given:
            with context.mistakes.at(path):
                collect(path, quantity_of(dimension).read(given[name], context.units), context)
        elif is_automatic and dimension.default is None and (dimension.words or dimension.kind in _SIZED):
            collect(path, _undecided(dimension), context)
        elif dimension.default is None and not any(is_near(key, [name]) for key in unknown):
            context.mistakes.add(path, "is missing.", _how_to_write(name, dimension, context.units))
    if len(context.mistakes) == known_mistakes:
        context.sections["mechanism"] = context.linkage


def with_linkage(tables: Tables) -> Tables:
    """A study in which a type of the atlas is written out as a linkage of its own, to be read and changed."""
    written = entry_at(tables, "mechanism.type")
    name = type_named(written) if isinstance(written, str) else None
    if name is None or name in catalogue.names():
        return tables
    linkage = tables_named(name)
    linkage["title"] += f" ({name})"
    return overridden(tables, {"mechanism.type": CUSTOM, "linkage": linkage})


def _note_shared_pins(linkage: Linkage, context: Context) -> None:
    """Which of three links holds their pin changes friction and sizes, and follows from their order alone."""
    for pin, (holder, *others) in linkage.pins.items():
        if len(others) > 1:
            turning = " and the ".join(others)
            context.note(f"mechanism: the pin {pin} is fixed in the {holder}, and the {turning} turn on it")


def _undecided(dimension: Dimension) -> Input:
    """What stands for an automatic range until the brief has been read, which decides it."""
    return Input(dimension.kind, 1.0, 1.0, 1.0, words=dimension.words, has_value=False)


def _linkage(written: Any, inline: object, context: Context) -> Linkage:
    types = [*catalogue.names(), ANY, CUSTOM]
    if not isinstance(written, str):
        problem = "is missing" if written is None else f"{quote(written)} is not a type's name"
        raise refusal(f"{problem}.", f"Write one of {', '.join(map(quote, types))}.", "mechanism.type")
    name = match(written, types) or type_named(written)
    if name == ANY:
        raise refusal(
            '"any" is not one press.', "Name a study of one type, with its dimensions.", "mechanism.type"
        )
    if name == CUSTOM:
        if not isinstance(inline, dict):
            raise refusal('"custom" needs a [linkage] section.', "Add it, or name a file.", "mechanism.type")
        return build_linkage(inline, CUSTOM, context.units)
    if inline is not None:
        remedy = 'Write type = "custom", or remove it.'
        raise refusal(f"is not used by the type {quote(written)}.", remedy, "linkage")
    if name is not None:
        return linkage_named(name)
    if not written.lower().endswith(".toml"):
        raise refusal(f"{quote(written)} is not a known type.", suggest(written, types), "mechanism.type")
    with blaming("mechanism.type"):
        tables = parse_toml(context.read(written), written)
    return build_linkage(tables, PurePath(written).stem, Units())


def _how_to_write(name: str, dimension: Dimension, units: Units) -> str:
    meaning = f" ({dimension.meaning.rstrip('.')})" if dimension.meaning else ""
    if dimension.words:
        return f"Add {name} = {' or '.join(map(quote, dimension.words))}{meaning}."
    unit = units[dimension.kind]
    number = "..." if dimension.example is None else unit.number(dimension.example)
    return f"Add it{meaning}, like {name} = {quote(f'{number} {unit.symbol}') if unit.symbol else number}."
