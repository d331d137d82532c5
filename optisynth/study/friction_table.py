"""Read friction against sliding speed and oil temperature from a user's table."""

import re
from dataclasses import dataclass

import numpy as np

from optisynth.errors import InputError
from optisynth.kinds import Kind
from optisynth.mechanics.loads.friction_law import FrictionLaw
from optisynth.study.inputs import Input, Quantity
from optisynth.study.section import Context
from optisynth.study.table_keys import TableKeys
from optisynth.study.tables import Wanted
from optisynth.study.tables.labels import in_si, spelling
from optisynth.study.text import tidy
from optisynth.study.units import Units, parse_number

MOST_ROWS = 1000
_READING = re.compile(r"\s*([-+]?[\d.,]+)\s*(\D+?)\s*")
_COLUMNS = (
    Wanted("speed", Kind.SPEED, words=("velocity", "v")),
    Wanted("temperature", Kind.TEMPERATURE, words=("temp", "t"), optional=True),
    Wanted("friction", Kind.NUMBER, words=("mu", "u", "coefficient", "cof", "f")),
)


@dataclass(frozen=True)
class Temperature(Quantity):
    """Marks a field as the reading of a thermometer, in °C, °F or K."""

    def number(self, written: object, units: Units) -> float:
        reading = _READING.fullmatch(tidy(written)) if isinstance(written, str) else None
        if not reading or not (unit := spelling(reading[2], self.kind)):
            raise InputError(
                f'{written!r} is not a temperature. Write it like "40 °C", "40 degC" or "313 K".'
            )
        return float(in_si(np.array(parse_number(reading[1])), unit, self.kind))


def read_friction_table(keys: TableKeys, name: str, oil: Input | None, context: Context) -> FrictionLaw:
    """The law in a file with a row for each speed, or for each speed and temperature."""
    picked = keys.read_columns(context, "bearings", name, _COLUMNS)
    speed, friction = picked.columns["speed"].values, picked.columns["friction"].values
    heated = "temperature" in picked.columns
    temperature = picked.columns["temperature"].values if heated else np.zeros(len(speed))
    where = f"bearings.friction_table: {name}"
    if len(speed) > MOST_ROWS:
        raise InputError(f"{where} has {len(speed):,} rows. Thin it to {MOST_ROWS:,} at most.")
    seen: dict[tuple[float, float], float] = {}
    for line, v, t, mu in zip(picked.lines, speed, temperature, friction, strict=True):
        if v < 0 or not 0 <= mu <= 1:
            raise InputError(f"{where}, line {line}: a speed must be 0 or more, and a friction from 0 to 1.")
        if seen.setdefault((v, t), mu) != mu:
            raise InputError(
                f"{where}, line {line}: an earlier row has another friction at this speed"
                f"{' and temperature' if heated else ', and there is no column of temperature'}."
            )
    law = FrictionLaw.from_rows(speed, temperature, friction)
    _check_temperature(law, heated, oil, name)
    context.note(f"bearings.friction_table: {name}, {picked}; from {friction.min():g} to {friction.max():g}")
    for note in picked.notes:
        context.note(f"bearings.friction_table: {note}")
    return law


def _check_temperature(law: FrictionLaw, heated: bool, oil: Input | None, name: str) -> None:
    key, (coldest, hottest) = "bearings.oil_temperature", law.temperatures[[0, -1]]
    span = f"{coldest - 273.15:g} to {hottest - 273.15:g} °C"
    if oil is None:
        if hottest > coldest:
            raise InputError(f"{key}: it is missing. {name} gives friction from {span}; say which holds.")
    elif not heated:
        raise InputError(f"{key}: {name} has no column of temperature. Add one, or leave this out.")
    elif oil.lower < coldest - 1e-6 or oil.upper > hottest + 1e-6:
        raise InputError(f"{key}: {name} covers only {span}. Stay within that, or extend the table.")
