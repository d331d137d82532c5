"""What ``analyze`` shows and writes of the drive."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from optisynth.cli.common import console, say, table
from optisynth.errors import InputError
from optisynth.kinds import Kind

if TYPE_CHECKING:
    from optisynth.objectives.drive_views import Route
    from optisynth.study.analysis import Analysis


def show_drive(analysis: "Analysis") -> None:
    """Print the approximate routes to the periodic motion beside the full solution, if there is a motor."""
    if not (routes := _routes(analysis)):
        return
    speed, angle = (analysis.definition.units[kind] for kind in (Kind.SHAFT_SPEED, Kind.ANGLE))
    headers = speed.label("mean speed"), "fluctuation", angle.label("angle error"), "miss [%]"
    rows = table("periodic motion by", *headers, right=(1, 2, 3, 4))
    for route in routes:
        rows.add_row(
            route.name,
            speed.number(route.mean_speed),
            f"{route.fluctuation:.4f}",
            angle.number(route.angle_error, 3),
            f"{100 * route.miss:.1f}" if route is not routes[0] else "",
        )
    say()
    console.print(rows)
    say("Angle error: the crank's largest lead or lag on a uniform motion.", "dim")
    say("Miss: the largest error in speed, as a share of the full solution's swing.", "dim")


def drive_json(analysis: "Analysis") -> dict[str, Any]:
    """The same in SI, to be merged into the JSON."""
    routes = _routes(analysis)
    return {"periodic_motion": [route._asdict() for route in routes]} if routes else {}


def write_histories(analysis: "Analysis", path: Path) -> None:
    """Write the run-up and a single stroke as CSV, one below the other, in display units."""
    from optisynth.objectives.drive_views import drive_histories
    from optisynth.runs.files import write_atomically

    if not (histories := drive_histories(analysis.designs)):
        raise InputError("--history needs a load, a [motor] and drive.clutch_torque in the study.")
    units, columns = analysis.definition.units, next(iter(histories.values()))
    lines = [",".join(["history", *(units.label(name, series.kind) for name, series in columns.items())])]
    for name, history in histories.items():
        shown = (units[series.kind].show(series.values[0]) for series in history.values())
        lines += (",".join([name, *(f"{value:.7g}" for value in row)]) for row in zip(*shown, strict=True))
    write_atomically(path, "\n".join([*lines, ""]).encode())


def _routes(analysis: "Analysis") -> "list[Route]":
    if not (analysis.ok and analysis.designs.model.has("motor")):
        return []
    from optisynth.objectives.drive_views import compare_routes

    return compare_routes(analysis.designs)
