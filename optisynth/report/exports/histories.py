"""A drive's run-up and a single stroke as a table."""

from optisynth.errors import InputError
from optisynth.study.one_design.analysis import Analysis
from optisynth.views.drive import run_up_history, stroke_history


def histories_csv(analysis: Analysis) -> bytes:
    """The run-up and a single stroke, one below the other, in display units."""
    histories = {
        "run_up": run_up_history(analysis.designs),
        "single_stroke": stroke_history(analysis.designs),
    }
    if not histories["run_up"]:
        raise InputError("--history needs a load, a [motor] and drive.clutch_torque in the study.")
    units, columns = analysis.candidate.units, next(iter(histories.values()))
    lines = [",".join(["history", *(units.label(name, series.kind) for name, series in columns.items())])]
    for name, history in histories.items():
        shown = (units[series.kind].show(series.values[0]) for series in history.values())
        lines += (",".join([name, *(f"{value:.7g}" for value in row)]) for row in zip(*shown, strict=True))
    return "\n".join([*lines, ""]).encode()
