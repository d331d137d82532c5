"""Read friction against sliding speed and oil temperature from a user's table."""

import re
from dataclasses import dataclass

import numpy as np

from optisynth.errors import refusal
from optisynth.kinds import Kind
from optisynth.mechanics.loads.friction_law import FrictionLaw
from optisynth.notation.tables.columns import Wanted
from optisynth.notation.tables.labels import in_si, spelling
from optisynth.notation.text import tidy
from optisynth.notation.units import Units, parse_number
from optisynth.study.context import Context
from optisynth.study.data.table_keys import TableKeys
from optisynth.study.inputs import Input, Quantity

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
            remedy = 'Write it like "40 °C", "40 degC" or "313 K".'
            raise refusal(f"{written!r} is not a temperature.", remedy)
        return float(in_si(np.array(parse_number(reading[1])), unit, self.kind))


def read_friction_table(keys: TableKeys, name: str, oil: Input | None, context: Context) -> FrictionLaw:
    """The law in a file with a row for each speed, or for each speed and temperature."""
    picked = keys.read_columns(context, "bearings", name, _COLUMNS)
    speed, friction = picked.columns["speed"].values, picked.columns["friction"].values
    heated = "temperature" in picked.columns
    temperature = picked.columns["temperature"].values if heated else np.zeros(len(speed))
    if len(speed) > MOST_ROWS:
        remedy = f"Thin it to {MOST_ROWS:,} at most."
        raise refusal(f"{name} has {len(speed):,} rows.", remedy, "bearings.friction_table")
    seen: dict[tuple[float, float], float] = {}
    for line, v, t, mu in zip(picked.lines, speed, temperature, friction, strict=True):
        if v < 0 or not 0 <= mu <= 1:
            problem = f"{name}, line {line}: a speed must be 0 or more, and a friction from 0 to 1."
            raise refusal(problem, key="bearings.friction_table")
        if seen.setdefault((v, t), mu) != mu:
            raise refusal(
                f"{name}, line {line}: an earlier row has another friction at this "
                f"speed{(' and temperature' if heated else ', and there is no column of temperature')}.",
                key="bearings.friction_table",
            )
    law = FrictionLaw.from_rows(speed, temperature, friction)
    _check_temperature(law, heated, oil, name)
    context.note(f"bearings.friction_table: {name}, {picked}; from {friction.min():g} to {friction.max():g}")
    for note in picked.notes:
        context.note(f"bearings.friction_table: {note}")
    if picked.notes:
        context.changes.append(f"bearings.friction_table: {name}: {'; '.join(picked.notes)}")
    return law


def _check_temperature(law: FrictionLaw, heated: bool, oil: Input | None, name: str) -> None:
    key, (coldest, hottest) = "bearings.oil_temperature", law.temperatures[[0, -1]]
    span = f"{coldest - 273.15:g} to {hottest - 273.15:g} °C"
    if oil is None:
        if hottest > coldest:
            raise refusal("it is missing.", f"{name} gives friction from {span}; say which holds.", key)
    elif not heated:
        raise refusal(f"{name} has no column of temperature.", "Add one, or leave this out.", key)
    elif oil.lower < coldest - 1e-6 or oil.upper > hottest + 1e-6:
        raise refusal(f"{name} covers only {span}.", "Stay within that, or extend the table.", key)
