"""Which curves are plotted together: a panel for each question that the study can answer."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from math import tau
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.objectives.designs import Designs
from optisynth.objectives.turn import turn
from optisynth.report.columns import Json
from optisynth.report.curves import TURNED, Curve, Curves, Solved, motion, turned_name
from optisynth.report.figures import axis
from optisynth.study.definition import Definition

_BANDS_SHOWN = 4
_BOTTOM_STEPS = 120


class Trace(NamedTuple):
    """One line, [designs, nodes] in display units.

    The baseline's is drawn too if it is ``compared``. A ``limit`` is what another line is held to.
    """

    name: str
    x: Floats
    y: Floats
    compared: bool = True
    limit: bool = False
    marks: bool = False


@dataclass(frozen=True)
class Panel:
    """One plot. With ``bars``, each trace holds one value for each of those names."""

    title: str
    layout: Json
    traces: list[Trace]
    bars: list[str] = field(default_factory=list)


def panels(definition: Definition, solved: Solved) -> list[Panel]:
    designs, tables = solved.designs, solved.tables
    found: list[Panel] = []
    if "motion" in tables:
        found += _motion(definition, designs, tables["motion"])
    if "drive" in tables:
        found += _drive(designs, tables["drive"])
    if "die" in tables:
        found += _die(tables["die"])
    return found


def _lines(
    title: str, x_name: str, x: Curve, y_name: str, lines: Mapping[str, Curve], **more: object
) -> Panel:
    """Curves of one kind over one abscissa. The first is the one to compare with the baseline."""
    unit = next(iter(lines.values())).unit
    traces = [
        Trace(name, x.shown, y.shown, compared=not place) for place, (name, y) in enumerate(lines.items())
    ]
    return Panel(
        title, {"xaxis": axis(x.unit.label(x_name), **more), "yaxis": axis(unit.label(y_name))}, traces
    )


def _over_turn(
    title: str, designs: Designs, table: Curves, y_name: str, names: Mapping[str, str]
) -> Iterator[Panel]:
    """A panel of those of the named curves that the table has, each under its name in the legend."""
    if lines := {legend: table[name] for name, legend in names.items() if name in table}:
        whole = table[TURNED].unit.show(tau)
        ticks = {"dtick": 60} if np.isclose(whole, 360) else {}
        yield _lines(title, turned_name(designs), table[TURNED], y_name, lines, range=[0, whole], **ticks)


def _motion(definition: Definition, designs: Designs, table: Curves) -> Iterator[Panel]:
    yield from _over_turn("Ram height", designs, table, "height above BDC", {"height": "height"})
    yield from _over_turn("Ram speed", designs, table, "speed, upward", {"speed": "speed"})
    yield from _over_turn(
        "Ram acceleration", designs, table, "acceleration, upward", {"acceleration": "acceleration"}
    )
    if "height" in table and designs.model.has("dwell.band"):
        yield _bottom(definition, designs, table)
    if tracer := designs.linkage.tracer:
        panel = _lines(f"Path of {tracer}", "x", table[f"{tracer}.x"], "y", {"path": table[f"{tracer}.y"]})
        panel.layout["yaxis"]["scaleanchor"] = "x"
        yield panel


def _bottom(definition: Definition, designs: Designs, table: Curves) -> Panel:
    """The dwell, which is too fine to see in the whole stroke: the ram within a few bands of BDC."""
    band, turned = designs["dwell.band"][:, None], table[TURNED].values
    bdc = (turn(designs).bdc - turn(designs).tdc)[:, None]
    low = np.where(table["height"].values <= _BANDS_SHOWN * band, turned, bdc)
    step = turned[0, 1]
    around = np.linspace(low.min(axis=1) - step, low.max(axis=1) + step, _BOTTOM_STEPS + 1, axis=1)
    height = motion(definition, designs, around)["height"]
    x = Curve(around - bdc, table[TURNED].unit)
    panel = _lines("Ram near the bottom", "crank angle after BDC", x, "height above BDC", {"height": height})
    panel.traces.append(
        Trace("dwell band", x.shown[:, [0, -1]], height.unit.show(band * np.ones(2)), False, True)
    )
    return panel


def _drive(designs: Designs, table: Curves) -> Iterator[Panel]:
    yield from _over_turn("Crank speed", designs, table, "speed", {"crank_speed": "crank speed"})
    yield from _over_turn(
        "Motor torque", designs, table, "torque at the motor", {"motor_torque": "motor torque"}
    )


def _die(table: Curves) -> Iterator[Panel]:
    travel = table["travel"]
    gain = _lines("Gain of a punch", "travel of the tip", travel, "gain, R/F", {"gain": table["gain"]})
    gain.layout["yaxis"] |= {"type": "log", "dtick": "D2"}
    yield gain
    yield _lines(
        "Pusher", "travel of the tip", travel, "height above closed", {"pusher": table["pusher_height"]}
    )
    if "press_force" in table:
        yield _lines(
            "Press force",
            "travel of the tip",
            travel,
            "force on all pushers",
            {"press": table["press_force"]},
        )
        forces = {"on the pin": table["pin_force"], "on the workpiece": table["workpiece_force"]}
        yield _lines("Forces at a punch", "travel of the tip", travel, "force", forces)
