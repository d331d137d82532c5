"""Which curves are plotted together: a panel for each question that the study can answer."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optisynth.kinds import Kind
from optisynth.press.designs import Designs
from optisynth.press.process import stations_of
from optisynth.press.target import path_origin, target_tracer
from optisynth.press.turn import travel_at_height, turn
from optisynth.report.designs.curves import TURNED, CaseCurves, Curve, Curves, Solved, motion
from optisynth.report.plots.panel import Panel, Trace, lines, over_turn
from optisynth.report.plots.servo import servo_panels
from optisynth.report.style import axis, log_axis
from optisynth.study.definition import Candidate

_BANDS_SHOWN = 4
_DEPTHS_SHOWN = 2.5
_CLOSE_STEPS = 120
_MOST_PINS = 6  # one for each colour


def panels(candidate: Candidate, solved: Solved) -> list[Panel]:
    """The study's own panels, then those in which each load case differs."""
    own, *cases = solved.cases
    found = [
        *servo_panels(own),
        *_motion(candidate, own),
        *_die(own),
        *_work(own),
        *_files(candidate, own),
        *_forces(own),
        *_histories(own),
    ]
    for case, curves in zip(candidate.cases.listed, cases, strict=True):
        moved = _motion(candidate, curves) if "mechanism" in case.changes else ()
        differing = (*servo_panels(curves), *moved, *_work(curves), *_files(candidate, curves))
        found += [replace(panel, title=f"{panel.title}: {curves.case}") for panel in differing]
    return found


def _motion(candidate: Candidate, curves: CaseCurves) -> Iterator[Panel]:
    if (table := curves.tables.get("motion")) is None:
        return
    designs, target = curves.designs, curves.tables.get("target", {})
    for panel in over_turn("Ram height", designs, table, "height above BDC", "height"):
        if "height" in target:
            x, y = target[TURNED].shown, target["height"].shown
            panel.traces.append(Trace("target", x, y, limit=True, marks=True))
        yield panel
    yield from over_turn("Ram speed", designs, table, "speed, upward", "speed")
    yield from over_turn("Ram acceleration", designs, table, "acceleration, upward", "acceleration")
    if "height" in table and designs.model.has("dwell.band"):
        yield _bottom(candidate, designs, table)
    if "height" in table and designs.model.has("zone"):
        yield _zone(candidate, designs)
    for tracer in designs.linkage.tracers:
        yield _path(designs, tracer, table, target)
    if target:
        yield _miss(designs, target)


def _bottom(candidate: Candidate, designs: Designs, table: Curves) -> Panel:
    """The dwell, which is too fine to see in the whole stroke: the ram within a few bands of BDC."""
    band, turned = designs["dwell.band"][:, None], table[TURNED].values
    bdc = (turn(designs).bdc - turn(designs).tdc)[:, None]
    first_way = turned <= (turn(designs).end - turn(designs).tdc)[:, None] + 1e-9  # of a pendulum
    low = np.where((table["height"].values <= _BANDS_SHOWN * band) & first_way, turned, bdc)
    step = np.radians(1)
    around = np.linspace(low.min(axis=1) - step, low.max(axis=1) + step, _CLOSE_STEPS + 1, axis=1)
    height = motion(candidate, designs, around)["height"]
    x = Curve(around - bdc, table[TURNED].unit)
    panel = lines("Ram near the bottom", "crank angle after BDC", x, "height above BDC", {"height": height})
    panel.traces.append(Trace("dwell band", x.shown[:, [0, -1]], height.unit.show(band * [1, 1]), limit=True))
    return panel


def _zone(candidate: Candidate, designs: Designs) -> Panel:
    heights = np.column_stack([designs["zone.start"], designs.get("zone.end", 0.0)])
    start, end = (travel_at_height(designs, heights) - turn(designs).tdc[:, None]).T
    table = motion(candidate, designs, np.linspace(start, end, _CLOSE_STEPS + 1, axis=1))
    speed = {"speed": table["speed"]._replace(values=-table["speed"].values)}
    panel = lines("Speed in the working zone", "height above BDC", table["height"], "speed, downward", speed)
    panel.layout["yaxis"]["rangemode"] = "tozero"
    return panel


def _path(designs: Designs, tracer: str, table: Curves, target: Curves) -> Panel:
    """In the target's own frame, if there is one."""
    x, y = (
        Curve(values - origin[:, None], unit)
        for name, origin in zip("xy", path_origin(designs).T, strict=True)
        for values, unit in [table[f"{tracer}.{name}"]]
    )
    panel = lines(f"Path of {tracer}", "x", x, "y", {"path": y})
    panel.layout["yaxis"]["scaleanchor"] = "x"
    if "x" in target and tracer == target_tracer(designs):
        panel.traces.append(Trace("target", target["x"].shown, target["y"].shown, limit=True, marks=True))
    return panel


def _miss(designs: Designs, target: Curves) -> Panel:
    gaps = [
        target[f"reached_{name}"].values - target[name].values
        for name in ("height", "x", "y")
        if name in target
    ]
    name, miss = ("above the target", gaps[0]) if len(gaps) == 1 else ("distance", np.hypot(*gaps))
    table = {TURNED: target[TURNED], "miss": Curve(miss, target["height" if len(gaps) == 1 else "x"].unit)}
    panel = next(over_turn("Miss of the target", designs, table, name, "miss"))
    return replace(panel, traces=[panel.traces[0]._replace(marks=True)])


def _work(curves: CaseCurves) -> Iterator[Panel]:
    """What each job asks of the press."""
    designs, tables = curves.designs, curves.tables
    if "tonnage" in tables or "job" in tables:
        yield _tonnage(curves)
    yield from over_turn(
        "Torque at the crank", designs, tables.get("loads", {}), "torque", "torque", "friction_torque"
    )
    yield from over_turn("Tilting moment", designs, tables.get("loads", {}), "moment", "tilting_moment")
    if energy := {
        name: curve for name, curve in tables.get("energy", {}).items() if (curve.values > 0).any()
    }:
        names = [
            name.removesuffix("_work").replace("friction_work.", "").replace("_", "-") for name in energy
        ]
        values = np.hstack([curve.shown for curve in energy.values()])
        layout = {
            "xaxis": axis("work on the part, and the loss in each joint", type="category"),
            "yaxis": axis(next(iter(energy.values())).unit.label("energy in a turn")),
        }
        yield Panel("Energy by joint", layout, [Trace("energy", values, values, compared=True)], names)
    yield from over_turn("Crank speed", designs, tables.get("drive", {}), "speed", "crank_speed")
    yield from over_turn(
        "Motor torque", designs, tables.get("drive", {}), "torque at the motor", "motor_torque"
    )


def _tonnage(curves: CaseCurves) -> Panel:
    tonnage, work = curves.tables.get("tonnage", {}), curves.tables.get("job")
    names = {
        "force": "available",
        "frictionless_force": "without friction" if "force" in tonnage else "available",
    }
    held = [(name, tonnage[key]) for key, name in names.items() if key in tonnage]
    traces = [
        Trace(name, tonnage["height"].shown, y.shown, not place, bool(place))
        for place, (name, y) in enumerate(held)
    ]
    height, force = (work or tonnage)["height"], work["force"] if work else held[0][1]
    layout = {
        "xaxis": axis(height.unit.label("height above BDC"), rangemode="tozero"),
        "yaxis": axis(force.unit.label("force on the ram"), rangemode="tozero"),
    }
    if work:
        # The force rises from zero at contact.
        x, y = (
            np.hstack([curve.shown[:, :1] * share, curve.shown]) for curve, share in ((height, 1), (force, 0))
        )
        traces.append(Trace("job", x, y, compared=not tonnage))
    if work and np.isfinite(height.values).any():
        depth = max(np.nanmax(height.values), curves.designs.get("rating.height", 0.0).max())
        shown = min(_DEPTHS_SHOWN * depth, np.nanmax(tonnage["height"].values)) if tonnage else 1.1 * depth
        layout["xaxis"]["range"] = [0, height.unit.show(float(shown))]
    title = "The job under the tonnage curve" if work and tonnage else "The job" if work else "Tonnage curve"
    return Panel(title, layout, traces)


def _files(candidate: Candidate, curves: CaseCurves) -> Iterator[Panel]:
    """A file's points under the curve that was made of them, before any scale or stretch."""
    length, force = candidate.units[Kind.LENGTH], candidate.units[Kind.FORCE]
    prefix, rows = f"cases.{curves.case}." if curves.case else "", (curves.designs.count, 1)
    for section in (*stations_of(curves.designs.model), "die"):
        x_name = "travel still to go" if section == "die" else "height above BDC"
        if (read := candidate.readings.get(prefix + section)) is not None:
            drawn = (
                ("points in the file", read.heights, read.forces, True),
                ("curve used", *read.curve, False),
            )
            traces = [
                Trace(name, np.tile(length.show(x), rows), np.tile(force.show(y), rows), marks=marks)
                for name, x, y, marks in drawn
            ]
            layout = {
                "xaxis": axis(length.label(x_name)),
                "yaxis": axis(force.label("force"), rangemode="tozero"),
            }
            station = section.partition(".stations.")[2]
            yield Panel(f"The force curve {f'of {station} ' if station else ''}as read", layout, traces)


def _forces(curves: CaseCurves) -> Iterator[Panel]:
    table = curves.tables.get("loads", {})
    pins = [name for name in table if name.startswith("force.")]
    for first in range(0, len(pins), _MOST_PINS):
        title = "Force in each pin" + ", continued" * (first // _MOST_PINS)
        for panel in over_turn(title, curves.designs, table, "force", *pins[first : first + _MOST_PINS]):
            traces = [Trace(trace.name.removeprefix("force "), trace.x, trace.y) for trace in panel.traces]
            yield replace(panel, traces=traces)
    yield from over_turn("Side force on the guide", curves.designs, table, "force", "side_force")


def _histories(curves: CaseCurves) -> Iterator[Panel]:
    for name, title in (("run_up", "Run-up from rest"), ("single_stroke", "A single stroke")):
        if table := curves.tables.get(name):
            yield lines(title, "time", table["time"], "flywheel speed", {"speed": table["flywheel_speed"]})


def _die(curves: CaseCurves) -> Iterator[Panel]:
    if (table := curves.tables.get("die")) is None:
        return
    travel = "travel of the tip", table["travel"]
    gain = lines("Gain of a punch", *travel, "gain, R/F", {"gain": table["gain"]})
    if len(gains := table["gain"].values[table["gain"].values > 0]):
        gain.layout["yaxis"] = log_axis("gain, R/F", gains.min(), gains.max())
    yield gain
    yield lines("Pusher", *travel, "height above closed", {"pusher": table["pusher_height"]})
    if "press_force" in table:
        press = lines("Press force", *travel, "force on all pushers", {"press": table["press_force"]})
        forces = {"on the pin": table["pin_force"], "on the workpiece": table["workpiece_force"]}
        for panel in (press, lines("Forces at a punch", *travel, "force", forces)):
            panel.layout["yaxis"]["rangemode"] = "tozero"
            yield panel
