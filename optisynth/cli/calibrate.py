"""``optisynth calibrate``: fit inputs of a study to measurements, and write the study."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer

from optisynth.cli.common import AsJson, OfType, Plugins, StudyFile, load_study, one_type, warn_of_mid_range
from optisynth.cli.outputs import output_path
from optisynth.cli.terminal import notice, print_json, say
from optisynth.errors import InfeasibleError


def calibrate(
    study: StudyFile,
    fitted: Annotated[
        list[str],
        typer.Option(
            "--fit",
            metavar="INPUT",
            help='An input to fit, as bearings.friction, or with a start, as "frame.stiffness = 2 MN/mm". '
            "May be repeated.",
        ),
    ],
    measured: Annotated[
        list[str],
        typer.Option(
            metavar="MEASUREMENT",
            help='A metric with its value and standard uncertainty, as "peak_torque = 540 kN m +- 2 %". '
            "May be repeated.",
        ),
    ],
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="The fitted study to write.")] = None,
    as_json: AsJson = False,
    of_type: OfType = None,
    plugins: Plugins = None,
) -> None:
    """Fit unknown inputs, such as friction, to measurements, and say how well the data fix them."""
    from optisynth.cli.show import calibration as show
    from optisynth.report.exports.study import check_replaceable
    from optisynth.study.file.writing import save
    from optisynth.synthesis.calibration.result import calibration_of

    definition = load_study(study, plugins)
    candidate = one_type(definition, of_type)
    out = out and output_path(out, ".toml", definition, plugins)
    if out:
        check_replaceable(out, "calibrate")
    with redirect_stdout(sys.stderr):  # a user's metric may print
        result = calibration_of(candidate, fitted, measured)
    warn_of_mid_range(candidate, [it.path for it in result.estimates])
    out = out if result.is_met else None
    if out:
        save(candidate, out, result.tables, "calibrate", show.notes(result))
    if as_json:
        print_json(show.calibration_json(result) | {"study": out and str(out)})
    else:
        show.show_calibration(result)
        if out:
            say(f"\nStudy: {out}")
    if not result.is_met:
        raise InfeasibleError(show.why_not_met(result))
    if loose := [it.path for it in result.estimates if result.reason(it)]:
        notice(
            f"Warning: the measurements do not fix {', '.join(loose)}. "
            "Add another kind of measurement, or fit fewer inputs.",
            "yellow",
        )
