"""Read a list of motors. A column counts only under its exact title, since a catalogue has many alike."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from optisynth.arrays import Floats
from optisynth.errors import blaming, refusal
from optisynth.kinds import Kind
from optisynth.notation.currencies import SIGNS, currency_of
from optisynth.notation.physical_dimension import PhysicalDimension, dimension_of
from optisynth.notation.tables.columns import Wanted, named_column
from optisynth.notation.tables.labels import Label, read_label, spelling, words_of
from optisynth.notation.tables.rows import cell_at
from optisynth.notation.tables.table import DataTable, read_table
from optisynth.notation.text import fold, one_of, printable, quote, tidy
from optisynth.study.context import Context
from optisynth.study.data.table_keys import TableKeys
from optisynth.study.inputs import MOST_CHOICES

NAME, PRICE = "name", "price"
_LONGEST_NAME = 60
_CURRENCY = re.compile(rf"[{re.escape(SIGNS)}]|(?<![^\W\d_])[A-Za-z]{{3}}(?![^\W\d_])")
_OTHER_TITLES = {
    NAME: ("motor", "model", "designation", "type"),
    "rated_power": ("power", "output", "rated output", "nominal power"),
    "rated_speed": ("speed", "nominal speed", "full load speed"),
    "rated_torque": ("nominal torque", "continuous torque"),
    "inertia": ("j", "rotor inertia", "moment of inertia"),
    "mass": ("weight",),
    PRICE: ("cost",),
}


class MotorRows(NamedTuple):
    """Each row's name and line in the file, and the columns in SI by key, with their dimensions."""

    names: list[str]
    lines: list[int]
    columns: dict[str, Floats]
    dimensions: dict[str, PhysicalDimension]
    unread: list[str]
    """The titles of the other columns."""


def read_motors(
    keys: TableKeys, data: bytes, file: str, kinds: Mapping[str, Kind], context: Context
) -> MotorRows:
    """The columns that the file has of those in ``kinds``, and of names and prices."""
    kinds = {**kinds, PRICE: Kind.NUMBER}
    titles = [title for title in keys.columns.values() if isinstance(title, str)]
    table = read_table(data, file, "motor", keys.sheet, keys.decimal, titles, named_rows=True)
    lines = table.layout.lines
    if len(lines) > MOST_CHOICES:
        raise refusal(f"{file} has {len(lines):,} rows.", f"Keep {MOST_CHOICES:,} at most.", "motor.table")
    places = _places(keys, table, kinds)
    with blaming("motor.units"):
        units = {one_of(key, places, "a column that is read"): unit for key, unit in keys.units.items()}
    names = _names(table, places.get(NAME))
    dimensions = {key: dimension_of(kinds[key]) for key in places if key != NAME}
    if PRICE in places:
        table, dimensions[PRICE] = _without_currency(table, places[PRICE], units.pop(PRICE, ""))
    units = {key: context.units.spelt(unit) for key, unit in units.items()}
    if not dimensions:
        remedy = f"Title them {', '.join(kinds)}, or name them in motor.columns."
        raise refusal(f"no column of {file} is a key of this motor.", remedy, "motor.table")
    picked = table.pick(
        [Wanted(key, kinds[key], column=places[key] + 1, unit=units.get(key)) for key in dimensions]
    )
    if lacking := sorted(set(lines) - set(picked.lines.tolist())):
        raise refusal(f"{file}, line {lacking[0]}: a value is missing.", "Fill it in, or delete the row.")
    for warning in picked.warnings:
        context.warn(warning if warning.startswith("motor.") else f"motor.table: {warning}")
    if picked.notes:
        context.note(line := f"motor.table: {file}: {'; '.join(picked.notes)}")
        context.changes.append(line)
    unread = [
        title for place, title in enumerate(table.layout.titles) if title and place not in places.values()
    ]
    return MotorRows(names, lines, {key: it.values for key, it in picked.columns.items()}, dimensions, unread)


def _places(keys: TableKeys, table: DataTable, kinds: Mapping[str, Kind]) -> dict[str, int]:
    """Each key's column: as the study says, or else the one under its own name or a usual title."""
    labels = {place: read_label(title) for place, title in enumerate(table.layout.titles)}
    labels |= {place: read_label("") for place in table.layout.columns if place not in labels}
    places, wanted = {}, [NAME, *kinds]
    for written, column in keys.columns.items():
        with blaming("motor.columns"):
            key = one_of(written, wanted, "a column of this type of motor")
            if isinstance(column, tuple):
                raise refusal(f"the {key} cannot be a sum of columns.", "Name one.")
        places[key] = named_column(Wanted(key, Kind.NUMBER, column=column), labels, table.name, "motor")
    free = {place: label for place, label in labels.items() if place not in places.values()}
    for key in (key for key in wanted if key not in places):
        said = {place: _said(label, kinds.get(key)) for place, label in free.items()}
        for title in (key.replace("_", " "), *_OTHER_TITLES.get(key, ())):
            if len(found := [place for place in said if said[place] == title]) > 1:
                numbers = " or ".join(str(place + 1) for place in found)
                remedy = f"Write columns = {{ {key} = ... }} with its number: {numbers}."
                raise refusal(f"{table.name} has several columns of {title}.", remedy, "motor.columns")
            if found:
                places[key] = found[0]
                break
    return places


def _said(label: Label, kind: Kind | None) -> str:
    """A title's words without its units. It has two of them if a row of units stands below a titled one."""
    within = read_label(label.name)
    has_second = kind is not None and within.unit is not None and spelling(within.unit, kind) is not None
    return " ".join(
        word for word in words_of((within if has_second else label).name) if not currency_of(word)
    )


def _names(table: DataTable, place: int | None) -> list[str]:
    if place is None:
        remedy = 'Title a column "name", or write columns = { name = "..." }.'
        raise refusal(f"{table.name} has no column of the motors' names.", remedy, "motor.table")
    names: dict[str, str] = {}
    for line, row in zip(table.layout.lines, table.layout.rows, strict=True):
        name, where = printable(tidy(cell_at(row, place))), f"{table.name}, line {line}"
        if not name[:1].isalnum() or len(name) > _LONGEST_NAME:
            remedy = f"Start it with a letter or a digit, and keep it within {_LONGEST_NAME} characters."
            raise refusal(f"{where}: {quote(name)} is no name for a motor.", remedy)
        if re.fullmatch(r"[\d.]+([eE][-+]?\d+)?", name):  # a table of results would read it back as a number
            name = f"No. {name}"
        if fold(name) in names:
            raise refusal(f"{where}: an earlier row is called {quote(name)} too.", "Give each its own name.")
        names[fold(name)] = name
    return list(names.values())


def _without_currency(table: DataTable, place: int, unit: str) -> tuple[DataTable, PhysicalDimension]:
    """The table with bare numbers for prices, and the one currency that its title, cells or ``unit`` name."""
    layout = table.layout
    if unit and not currency_of(tidy(unit)):
        raise refusal(
            f"{quote(unit)} is not a currency.", "Write its code, such as EUR.", "motor.units.price"
        )
    texts = [unit, cell_at(tuple(layout.titles), place), *(cell_at(row, place) for row in layout.rows)]
    named = {
        currency for text in texts for word in _CURRENCY.findall(text) if (currency := currency_of(word))
    }
    if len(named) != 1:
        problem = f"are in {' and '.join(sorted(named))}" if named else "name no currency"
        remedy = (
            'Keep to one, and name it in the title, as in "price [EUR]", or as units = { price = "EUR" }.'
        )
        raise refusal(f"the prices in {table.name} {problem}.", remedy, "motor.table")

    def bare(cell: str) -> str:
        return _CURRENCY.sub(lambda word: "" if currency_of(word[0]) else word[0], cell).strip()

    rows = [tuple(bare(cell) if at == place else cell for at, cell in enumerate(row)) for row in layout.rows]
    return replace(table, layout=replace(layout, rows=rows)), PhysicalDimension(money=((named.pop(), 1),))
