"""``optisynth analyze``: one design, with every metric that its sections allow."""

import sys
from collections.abc import Mapping
from contextlib import redirect_stdout
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from optisynth.cli.common import (
    AsJson,
    Plugins,
    StudyFile,
    console,
    load_study,
    notice,
    one_type,
    output_path,
    print_json,
    say,
    table,
)
from optisynth.cli.drive_view import drive_json, show_drive, write_histories
from optisynth.cli.friction_view import compare_methods, methods_json, show_methods
from optisynth.cli.tolerance_view import show_variation, variation_json
from optisynth.errors import InputError

if TYPE_CHECKING:
    from optisynth.study.analysis import Analysis
    from optisynth.study.definition import Definition


def _file(flag: str, explanation: str) -> Any:
    return typer.Option(flag, metavar="FILE", help=explanation)


def analyze(
    study: StudyFile,
    as_json: AsJson = False,
    report: Annotated[Path | None, _file("--report", "Write the design's sheet, as HTML.")] = None,
    curves: Annotated[
        Path | None, _file("--curves", "Write the motion of the ram and the pins over a turn, as CSV.")
    ] = None,
    history: Annotated[
        Path | None, _file("--history", "Write the drive's run-up and a single stroke, as CSV.")
    ] = None,
    friction_methods: Annotated[
        bool, typer.Option("--friction-methods", help="Compare the friction losses by four methods.")
    ] = False,
    of_type: Annotated[
        str | None, typer.Option("--type", metavar="NAME", help="Which of several mechanism types.")
    ] = None,
    plugins: Plugins = None,
) -> None:
    """Evaluate a study's baseline design, with every metric that its sections allow."""
    from optisynth.study import analysis as one_design

    definition = one_type(load_study(study, plugins), of_type)
    outputs = [
        (output_path(path, definition, suffix), write)
        for path, suffix, write in (
            (report, ".html", _write_report),
            (curves, ".csv", _write_curves),
            (history, ".csv", write_histories),
        )
        if path is not None
    ]
    if curves is not None and curves == history:
        raise InputError("--curves and --history name the same file. Give each its own.")
    _note_missing_values(definition)
    with redirect_stdout(sys.stderr):  # a user's metric may print
        analysis = one_design.analyze(definition)
        metrics = analysis.metrics if analysis.ok else one_design.surviving_metrics(analysis)
    if not analysis.ok:
        if as_json:
            print_json({"status": analysis.status, "metrics": metrics, "explanation": analysis.explanation})
        elif metrics:
            _show_metrics(definition, metrics)
        analysis.raise_for_fault()
    with redirect_stdout(sys.stderr):
        losses = compare_methods(analysis) if friction_methods else []
        for path, write in outputs:
            write(analysis, path)
        result = _as_json(analysis) | methods_json(losses) if as_json else None
    if result is not None:
        print_json(result)
    else:
        _show(analysis)
        if losses:
            show_methods(analysis, losses)
    for path, _ in outputs:
        notice(f"Wrote {path}")


def _note_missing_values(definition: "Definition") -> None:
    for variable in definition.space.variables:
        if not variable.has_value:
            shown = variable.show(variable.value, definition.unit(variable.path), 5)
            notice(f"{variable.path} has no value, so {shown} is taken from the middle of its range.")


def _write_report(analysis: "Analysis", path: Path) -> None:
    from optisynth.report.sheet import write_sheet

    write_sheet(analysis, path)


def _write_curves(analysis: "Analysis", path: Path) -> None:
    from optisynth.runs.files import write_atomically
    from optisynth.study.curves import curves_csv

    write_atomically(path, curves_csv(analysis))


def _as_json(analysis: "Analysis") -> dict[str, Any]:
    result: dict[str, Any] = {"status": analysis.status, "metrics": analysis.metrics}
    if analysis.requirements:
        result["feasible"] = analysis.feasible
        result["requirements"] = {verdict.text: verdict.met for verdict in analysis.requirements}
    return result | drive_json(analysis) | variation_json(analysis)


def _show_metrics(definition: "Definition", metrics: Mapping[str, float]) -> None:
    say(definition.name, "bold")
    rows = table("metric", "value", "unit", right=(1,))
    for subject, names in groupby(metrics, key=lambda name: _subject(definition, name)):
        rows.add_row(subject.upper(), style="bold")
        for name in names:
            unit = definition.unit(name)
            rows.add_row(name, unit.number(metrics[name]), unit.symbol)
        rows.add_section()
    console.print(rows)


def _subject(definition: "Definition", name: str) -> str:
    from optisynth.objectives.registry import all_metrics

    stems = {built_in.partition(".")[0] for built_in in all_metrics()}
    return definition.metrics[name].subject.replace("_", " ") if name.partition(".")[0] in stems else "study"


def _show(analysis: "Analysis") -> None:
    _show_metrics(analysis.definition, analysis.metrics)
    if analysis.requirements:
        requirements = table("requirement", "met", "this design")
        for verdict in analysis.requirements:
            style = None if verdict.met else "red"
            requirements.add_row(verdict.text, "yes" if verdict.met else "no", verdict.detail, style=style)
        say()
        console.print(requirements)
    show_drive(analysis)
    show_variation(analysis)
