"""One page on one design: what a press builder asks first, as plain text for the terminal and the pages."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from optisynth.notation.units import Unit
from optisynth.report.ceilings import at_least, detail_of
from optisynth.report.designs.parts_listing import parts_listing
from optisynth.report.designs.variation import case_columns
from optisynth.report.labels import capitalised, readable, title_of, typeset, worded
from optisynth.report.listing import Listing
from optisynth.report.solids.parts_list import machine_in
from optisynth.study.definition import Candidate
from optisynth.study.one_design.analysis import Analysis, cautions
from optisynth.study.one_design.spread import CaseResult, in_each_case

_BLOCKS = {
    "Press": {
        "rating.force": "Rated force",
        "rating.height": "Rated at, above BDC",
        "stroke": "Stroke",
        "drive.speed": "Stroke rate",
        "mean_speed": "Mean stroke rate",
        "single_stroke_rate": "Single strokes, at most",
        "cycle_time": "Time for a part",
        "peak_ram_force": "Peak force on the ram",
        "tonnage_margin": "Tonnage to spare",
        "press_stiffness": "Stiffness",
    },
    "Motion": {
        "contact_speed": "Speed at contact",
        "zone_peak_speed": "Top speed in the work",
        "peak_speed": "Top speed of the ram",
        "peak_acceleration": "Peak acceleration",
        "time_ratio": "Time down over time up",
        "dwell_angle": "Dwell",
        "dwell_time": "Time in the dwell",
        "swing_angle": "Swing of the crank",
        "target_rms": "RMS miss of the target",
        "min_transmission_angle": "Least transmission angle",
    },
    "Torque and energy": {
        "rated_torque": "Torque at the rating",
        "rated_torque_with_friction": "The same with friction",
        "peak_torque": "Peak torque in the job",
        "useful_work": "Forming work a stroke",
        "energy_per_stroke": "Energy a stroke",
        "efficiency": "Efficiency",
        "mean_power": "Mean power",
        "peak_side_force": "Side force on the guide",
    },
    "Drive": {
        "motor.row": "Motor",
        "motor.rated_power": "Motor's rated power",
        "motor_thermal_load": "Motor's thermal load",
        "motor_peak_torque": "Motor's peak torque",
        "motor_peak_speed": "Motor's top speed",
        "peak_supply_power": "Peak electrical power",
        "drive.ratio": "Ratio, motor to crank",
        "drive.flywheel_inertia": "Flywheel's inertia",
        "required_flywheel_inertia": "Flywheel's inertia needed",
        "flywheel_mass": "Flywheel's mass",
        "speed_fluctuation": "Speed fluctuation",
        "drive.clutch_torque": "Clutch torque",
        "required_clutch_torque": "Clutch torque needed",
        "stopping_time": "Stopping time",
        "gear_safety": "Gears' capacity over load",
        "meter_power": "Power from the mains",
    },
    "Lever die": {
        "die_gain": "Force gain",
        "die_travel": "Punch travel",
        "die_stroke": "Press stroke needed",
        "die_peak_press_force": "Peak press force",
        "die_size": "Size",
        "die_height": "Height",
    },
    "Size": {
        "height": "Height over the pins",
        "width": "Width over the pins",
        "parts_height": "Height over the parts",
        "parts_width": "Width over the parts",
        "parts_thickness": "Thickness over the parts",
        "parts_mass": "Mass of the parts",
        "parts_cost": "Cost of the parts",
        "min_safety": "Least safety factor",
        "min_clearance": "Least clearance",
    },
}
_CONSTRUCTIONS = {
    "cranked": "a cranked shaft",
    "eccentric": "an eccentric shaft",
    "overhung": "an overhung crank on each side",
    "hub": "a crank on a fixed hub on each side",
}
_SHARES = ("tonnage_margin", "efficiency", "speed_fluctuation", "motor_thermal_load")
_PERCENT = Unit("%", 0.01)
_OVER_JOBS = {
    "peak_ram_force": "Peak force on the ram",
    "tonnage_margin": "Tonnage to spare",
    "peak_torque": "Peak torque",
    "energy_per_stroke": "Energy a stroke",
    "motor_thermal_load": "Motor's thermal load",
}
_UNNOTICED_OVERLOAD = 1e-3


class Entry(NamedTuple):
    """``name`` is what a study calls it."""

    label: str
    text: str
    name: str


class DataSheet(NamedTuple):
    """``subject`` says what kind of machine it is, and ``verdict`` whether it meets its requirements."""

    subject: str
    verdict: str
    blocks: dict[str, list[Entry]]
    parts: Listing | None
    requirements: Listing | None
    cautions: list[str]


def data_sheet(analysis: Analysis) -> DataSheet:
    """The sheet of a design that works. It shows those of its figures that the analysis has."""
    study, machine = analysis.candidate, machine_in(analysis)
    blocks = {title: list(_entries(analysis, labels)) for title, labels in _BLOCKS.items()}
    if "motor.no_load_speed" in study.inputs or "motor.voltage" in study.inputs:  # these set the rate instead
        blocks["Press"] = [entry for entry in blocks["Press"] if entry.name != "drive.speed"]
    shown = {entry.name for entries in blocks.values() for entry in entries}
    cases = in_each_case(
        replace(analysis, metrics={k: v for k, v in analysis.metrics.items() if k in _OVER_JOBS})
    )
    blocks["In the worst job"] = list(_worst(study, case_columns(analysis, cases))) if cases else []
    own = dict.fromkeys((*(goal.name for goal in study.goals), *study.expressions))
    blocks["Dimensions"] = list(_dimensions(analysis))
    blocks["Goals and own figures"] = list(
        _entries(analysis, {it: title_of(it) for it in own if it not in shown})
    )
    linkage = study.model.linkage
    subject = capitalised(linkage.title or linkage.name.replace("_", " ")) if linkage else "Lever die"
    if machine:
        subject = f"{subject.rstrip('.')}. It has {_CONSTRUCTIONS[machine.construction]}"
    job = f" Its figures are those of {study.cases.plain_job}, unless they name another." if cases else ""
    return DataSheet(
        f"{subject.rstrip('.')}.{job}",
        " ".join(filter(None, (_verdict(analysis), *_troubles(analysis, cases)))),
        {title: entries for title, entries in blocks.items() if entries},
        parts_listing(analysis),
        _requirements(analysis),
        cautions(analysis.designs, study.units),
    )


def _entries(analysis: Analysis, labels: dict[str, str]) -> Iterator[Entry]:
    study = analysis.candidate
    for name, label in labels.items():
        if name in analysis.metrics or name in study.inputs:
            value = analysis.metrics[name] if name in analysis.metrics else float(analysis.designs[name][0])
            if name in study.inputs and study.inputs[name].words:
                yield Entry(label, study.inputs[name].word(value), name)
                continue
            yield Entry(label, _text(study, name, value), name)


def _text(study: Candidate, name: str, value: float) -> str:
    unit = _PERCENT if name in _SHARES else readable(study.unit(name), value, study.units)
    return at_least(name, value) + unit.format(value, 3 if name in _SHARES else 4)


def _worst(study: Candidate, jobs: Mapping[str, Mapping[str, float]]) -> Iterator[Entry]:
    """Each figure with the job in which it is worst."""
    for name, label in _OVER_JOBS.items():
        if values := {job: metrics[name] for job, metrics in jobs.items() if name in metrics}:
            job = (min if name == "tonnage_margin" else max)(values, key=values.__getitem__)
            yield Entry(f"{label} ({job.strip('()')})", _text(study, name, values[job]), f"worst({name})")


def _dimensions(analysis: Analysis) -> Iterator[Entry]:
    study, linkage = analysis.candidate, analysis.candidate.model.linkage
    for name, dimension in linkage.dimensions.items() if linkage else ():
        value, path = float(analysis.designs.dimension(name)[0]), f"mechanism.{name}"
        words = [word for word, number in dimension.words.items() if number == value]
        yield Entry(title_of(path), words[0] if words else study.units.format(value, dimension.kind, 6), path)


def _verdict(analysis: Analysis) -> str:
    count, missed = len(analysis.requirements), sum(not it.met for it in analysis.requirements)
    if missed:
        return (
            "It misses its requirement." if count == 1 else f"It misses {missed} of its {count} requirements."
        )
    return "It meets every requirement." if count else ""


def _troubles(analysis: Analysis, cases: Mapping[str, CaseResult]) -> Iterator[str]:
    """No requirement need ask for these, but "meets every requirement" must not be the last word then."""
    jobs = {"The job": analysis.metrics} if analysis.candidate.cases.study_is_a_job else {}
    for job, metrics in (jobs | {f"The case {name}": it.metrics for name, it in cases.items()}).items():
        if metrics.get("tonnage_margin", 0.0) < -_UNNOTICED_OVERLOAD:
            yield f"{job} rises above the tonnage curve of its rating."
    yield from (
        f"It does not work in the case {name}: {it.status}." for name, it in cases.items() if it.explanation
    )


def _requirements(analysis: Analysis) -> Listing | None:
    pairs = list(zip(analysis.candidate.requirements, analysis.requirements, strict=True))
    rows = [
        [capitalised(worded(it)), "met" if own.met else "MISSED", typeset(detail_of(it, own))]
        for it, own in pairs
    ]
    missed = [row for row, (_, own) in enumerate(pairs) if not own.met]
    return Listing(["Requirement", "Verdict", "This design"], rows, (1, 2), missed) if rows else None
