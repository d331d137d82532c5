"""The engine's answer for one design of a study that is being edited: its figures, curves and drawing."""

from math import degrees

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.notation.units import Units
from optisynth.press.designs import Designs, Model
from optisynth.press.process import process_curve
from optisynth.report.ceilings import at_least
from optisynth.report.labels import capitalised, readable, title_of
from optisynth.report.packing import listed
from optisynth.report.pages.columns import metric_column
from optisynth.report.pages.page import data_sheet_html
from optisynth.report.pages.sheet import design_data
from optisynth.report.plots.columns import Json
from optisynth.report.style import MUTED, SELECTED, axis
from optisynth.study.context import Readings
from optisynth.study.definition import Candidate
from optisynth.study.one_design.analysis import Analysis, analyze, cautions, surviving_metrics
from optisynth.workbench.jam import jam_of

_HEADLINES = (
    *("stroke", "time_ratio", "dwell_angle", "peak_torque", "efficiency", "speed_fluctuation"),
    *("die_gain", "die_travel", "die_peak_press_force", "target_rms", "height", "width"),
)
_MOST_HEADLINES = 6


def answer(study: Candidate, values: dict[str, float], is_moving: bool = False) -> Json:
    """The design with other ``values`` [SI] of some inputs. While it ``is_moving``, slow work waits."""
    analysis = analyze(study, values)
    data = design_data(analysis)
    if analysis.ok:
        return data | {
            "sheet": data_sheet_html(analysis),
            "headlines": _headlines(analysis),
            "cautions": cautions(analysis.designs, study.units),
        }
    intact = {} if is_moving else surviving_metrics(analysis)
    data["columns"] = [metric_column(study, name, value) for name, value in intact.items()]
    angle, blocked = analysis.designs.rejections[0].angle, list[float]()
    if study.model.linkage and angle is not None and not data["details"]:
        blocked, data["details"] = jam_of(study, values)
    fault = {"status": capitalised(analysis.status), "why": analysis.explanation}
    where = {"angle": None if angle is None else degrees(angle[0]) % 360, "blocked": blocked}
    return data | {"headlines": {}, "cautions": [], "fault": fault | where}


def _headlines(analysis: Analysis) -> dict[str, str]:
    study = analysis.candidate
    goals = [goal.name for goal in study.goals]
    names = [name for name in dict.fromkeys([*goals, *_HEADLINES]) if name in analysis.metrics]
    shown = names[: max(_MOST_HEADLINES, len(goals))]
    return {
        title_of(name): at_least(name, value)
        + readable(study.unit(name), value, study.units).format(value, 4)
        for name in shown
        for value in [analysis.metrics[name]]
    }


def job_figure(model: Model, read: Readings | None, units: Units) -> Json:
    """The force curve of ``[process]``, which needs no mechanism, over the points that were ``read``."""
    length, force, curve = units[Kind.LENGTH], units[Kind.FORCE], process_curve(Designs(model, {}, 1))

    def places(heights: Floats, forces: Floats) -> Json:
        return {"x": listed(length.show(heights).ravel()), "y": listed(force.show(forces).ravel())}

    traces = [places(*curve) | {"name": "curve used", "mode": "lines", "line": {"color": SELECTED}}]
    if read is not None:
        look = {"name": "points in the file", "mode": "markers", "marker": {"color": MUTED, "size": 4}}
        traces.insert(0, places(read.heights, read.forces) | look)
    layout = {
        "xaxis": axis(length.label("height above BDC"), rangemode="tozero"),
        "yaxis": axis(force.label("force"), rangemode="tozero"),
    }
    return {"data": traces, "layout": layout}
