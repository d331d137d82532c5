"""What ``analyze`` shows of one design."""

from collections.abc import Mapping
from itertools import groupby, zip_longest
from typing import Any

from optisynth.cli.show.servo import show_binding_limits
from optisynth.cli.terminal import console, say, show_listing, table
from optisynth.kinds import Kind
from optisynth.press.designs import Designs
from optisynth.report.ceilings import detail_of, number_of
from optisynth.report.designs.data_sheet import data_sheet
from optisynth.report.designs.variation import variation_chapters
from optisynth.report.solids.machine import machine_of
from optisynth.study.definition import Candidate
from optisynth.study.one_design.analysis import Analysis, cautions
from optisynth.study.one_design.spread import in_each_case, over_builds
from optisynth.views.drive import compare_routes
from optisynth.views.servo import binding_limits


def analysis_json(analysis: Analysis) -> dict[str, Any]:
    result: dict[str, Any] = {"status": analysis.status, "metrics": analysis.metrics}
    if analysis.requirements:
        result["feasible"] = analysis.feasible
        result["requirements"] = {verdict.text: verdict.met for verdict in analysis.requirements}
    if warnings := cautions(analysis.designs, analysis.candidate.units):
        result["warnings"] = warnings
    if routes := compare_routes(analysis.designs):
        result["periodic_motion"] = [route._asdict() for route in routes]
    if bindings := binding_limits(analysis.designs):
        result["binding_limits"] = [binding._asdict() for binding in bindings]
    return result | variation_json(analysis)


def is_collision(analysis: Analysis) -> bool:
    """Whether a design's fault is one that its drawing shows."""
    if not analysis.candidate.model.has("parts"):
        return False
    designs = Designs(analysis.candidate.model, analysis.designs.given, 1)
    return bool((machine := machine_of(designs)) and machine.collisions)


def show_data_sheet(analysis: Analysis) -> None:
    """Its cautions are left to the command, which gives them as warnings."""
    sheet = data_sheet(analysis)
    say(analysis.candidate.name, "bold")
    say(f"{sheet.subject} {sheet.verdict}".rstrip())
    # The blocks fill two columns of about the same length.
    columns: tuple[list[tuple[str, str]], ...] = ([], [])
    lines = sum(len(entries) + 2 for entries in sheet.blocks.values())
    for title, entries in sheet.blocks.items():
        is_full = bool(columns[1]) or 2 * len(columns[0]) + len(entries) + 2 > lines
        column = columns[bool(columns[0]) and is_full]
        column += [("", ""), (title.upper(), ""), *((it.label, it.text) for it in entries)]
    figures = table("", "", "", "", "", right=(1, 4))
    figures.show_header, figures.box = False, None
    for left, right in zip_longest(*columns, fillvalue=("", "")):
        figures.add_row(*left, "  ", *right)
    console.print(figures)
    for listing in filter(None, (sheet.parts, sheet.requirements)):
        say()
        show_listing(listing)


def show_metrics(candidate: Candidate, metrics: Mapping[str, float], title: str = "") -> None:
    say(title or candidate.name, "bold")
    rows = table("metric", "value", "unit", right=(1,))
    for subject, names in groupby(metrics, key=lambda name: candidate.metrics[name].subject):
        rows.add_row(subject.upper(), style="bold")
        for name in names:
            unit = candidate.unit(name)
            rows.add_row(name, number_of(name, metrics[name], unit), unit.symbol)
        rows.add_section()
    console.print(rows)


def show_analysis(analysis: Analysis) -> None:
    show_metrics(analysis.candidate, analysis.metrics, "\nEvery metric, by its name in a study")
    if analysis.requirements:
        requirements = table("requirement", "met", "this design")
        for requirement, verdict in zip(analysis.candidate.requirements, analysis.requirements, strict=True):
            cells = verdict.text, "yes" if verdict.met else "no", detail_of(requirement, verdict)
            requirements.add_row(*cells, style=None if verdict.met else "red")
        say()
        console.print(requirements)
    show_drive(analysis)
    show_binding_limits(analysis)
    show_variation(analysis)


def show_variation(analysis: Analysis) -> None:
    """Print the tables of load cases and of tolerances, if the study has them."""
    for chapter in variation_chapters(analysis):
        say(f"\n{chapter.heading}", "bold")
        for note in chapter.notes:
            say(note, "dim")
        for listing in chapter.tables:
            say()
            show_listing(listing)
        for fault in chapter.faults:
            say(fault, "red")


def variation_json(analysis: Analysis) -> dict[str, Any]:
    """The same in SI, to be merged into the JSON."""
    result: dict[str, Any] = {}
    if jobs := in_each_case(analysis):
        result["cases"] = {
            name: {key: value for key, value in job._asdict().items() if value != ""}
            for name, job in jobs.items()
        }
    if builds := over_builds(analysis):
        result["tolerances"] = {
            "yield": builds.share_met,
            "requirements": builds.met,
            "failures": builds.failures,
            "metrics": {name: found._asdict() for name, found in builds.ranges.items()},
        }
    return result


def show_drive(analysis: Analysis) -> None:
    """Print the approximate routes to the periodic motion beside the full solution, if there is a motor."""
    if not (routes := compare_routes(analysis.designs)):
        return
    speed, angle = (analysis.candidate.units[kind] for kind in (Kind.SHAFT_SPEED, Kind.ANGLE))
    headers = (
        speed.for_name("mean_speed").label("mean speed"),
        "fluctuation",
        angle.label("angle error"),
        "miss [%]",
    )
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
