"""``optisynth analyze``: one design, with its data sheet and every metric that its sections allow."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated, Any

import typer

from optisynth.cli.common import AsJson, OfType, Plugins, Step, StudyFile, curve_step, load_study, one_type
from optisynth.cli.outputs import output_path
from optisynth.cli.terminal import notice, print_json
from optisynth.errors import blaming, refusal
from optisynth.files import write_atomically


def _file(flag: str, explanation: str) -> Any:
    return typer.Option(flag, metavar="FILE", help=explanation)


def analyze(
    study: StudyFile,
    as_json: AsJson = False,
    brief: Annotated[bool, typer.Option("--brief", help="Show the data sheet alone.")] = False,
    report: Annotated[Path | None, _file("--report", "Write the design's page, as HTML.")] = None,
    overlay: Annotated[
        str | None,
        typer.Option(
            "--overlay",
            metavar="INPUT=VALUES",
            help='Make the report an overlay of curves, as for "offset = -40 mm, 0 mm, 40 mm".',
        ),
    ] = None,
    curves: Annotated[
        Path | None, _file("--curves", "Write the motion, the torque and the forces over a turn, as CSV.")
    ] = None,
    step: Step = None,
    history: Annotated[
        Path | None, _file("--history", "Write the drive's run-up and a single stroke, as CSV.")
    ] = None,
    friction_methods: Annotated[
        bool, typer.Option("--friction-methods", help="Compare the friction losses by four methods.")
    ] = False,
    of_type: OfType = None,
    plugins: Plugins = None,
) -> None:
    """Evaluate a study's baseline design: its data sheet, and every metric that its sections allow."""
    from optisynth.study.one_design import analysis as one_design
    from optisynth.study.one_design.curves import curves_csv, curves_of, gaps_in

    if step is not None and curves is None:
        raise refusal("--step is for the table of curves.", "Add --curves FILE.csv.")
    if brief and as_json:
        raise refusal("--brief is for reading, and --json holds every metric.", "Leave one of them out.")
    definition = load_study(study, plugins)
    candidate = one_type(definition, of_type)
    angle = curve_step(step, candidate)
    report = report and output_path(report, ".html", definition, plugins)
    curves, history = (path and output_path(path, ".csv", definition, plugins) for path in (curves, history))
    if curves and history and curves.resolve() == history.resolve():
        raise refusal("--curves and --history name the same file.", "Give each its own.")
    if overlay is not None and not report:
        raise refusal("needs a page to draw on.", "Add --report FILE.html.", "--overlay")
    one_design.refuse_open_dimensions(candidate)
    for variable in (variable for variable in candidate.space.variables if not variable.has_value):
        shown = variable.show(variable.value, candidate.unit(variable.path), 5)
        notice(f"{variable.path} has no value, so {shown} is taken from the middle of its range.")
    with redirect_stdout(sys.stderr):  # a user's metric may print
        analysis = one_design.analyze(candidate)
        metrics = analysis.metrics if analysis.ok else one_design.surviving_metrics(analysis)
    from optisynth.cli.show import analysis as show

    if not analysis.ok:
        if as_json:
            print_json({"status": analysis.status, "metrics": metrics, "explanation": analysis.explanation})
        elif metrics:
            show.show_metrics(candidate, metrics)
        if show.is_collision(analysis):
            notice("To see where the parts collide, export the study as a drawing: FILE.svg.")
        analysis.raise_for_fault()
    with redirect_stdout(sys.stderr):
        losses = []
        if friction_methods:
            from optisynth.cli.show.friction import compare_methods, show_methods

            losses = compare_methods(analysis)
        if report and overlay is not None:
            from optisynth.report.pages.overlay import write_overlay
            from optisynth.study.one_design.overlay import overlay_of

            with blaming("--overlay"):
                write_overlay(overlay_of(candidate, overlay), report)
        elif report:
            from optisynth.report.pages.sheet import write_sheet

            write_sheet(analysis, report)
        if curves:
            columns = curves_of(analysis, angle)
            write_atomically(curves, curves_csv(columns, candidate.units))
            for gap in gaps_in(columns):
                notice(f"Warning: {gap}", "yellow")
        if history:
            from optisynth.report.exports.histories import histories_csv

            write_atomically(history, histories_csv(analysis))
        result = show.analysis_json(analysis) if as_json else None
    if result is not None:
        print_json(result | ({"friction_methods": [row._asdict() for row in losses]} if losses else {}))
    else:
        show.show_data_sheet(analysis)
        if not brief:
            show.show_analysis(analysis)
        if losses:
            show_methods(analysis, losses)
    for caution in one_design.cautions(analysis.designs, candidate.units):
        notice(f"Warning: {caution}", "yellow")
    for path in filter(None, (report, curves, history)):
        notice(f"Wrote {path}")
