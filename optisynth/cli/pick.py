"""``optisynth pick``: choose one design of a run, and write it as a study."""

import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated, Any

import typer

from optisynth.cli.common import AsJson, Plugins, narrowed
from optisynth.cli.outputs import output_path
from optisynth.cli.terminal import notice, notices, print_json, say, show_listing


def _repeated(flag: str, metavar: str, explanation: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=f"{explanation} May be repeated.")


def pick(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run folder.", show_default=False)],
    number: Annotated[int | None, typer.Option("--id", metavar="N", help="Take this design.")] = None,
    weights: Annotated[
        list[str] | None, _repeated("--weight", "GOAL=W", "How much a goal counts; the others count 1.")
    ] = None,
    where: Annotated[
        list[str] | None, _repeated("--where", "CONDITION", 'A further requirement, as "height <= 350 mm".')
    ] = None,
    of_type: Annotated[
        str | None, typer.Option("--type", metavar="NAME", help="Of several mechanism types, only this one.")
    ] = None,
    steps: Annotated[
        list[str] | None, _repeated("--round", "STEP", "Round to a step: 0.5mm, 1deg, or rod=5mm.")
    ] = None,
    sizes: Annotated[
        str,
        typer.Option(
            metavar="WHICH",
            help="Of parts and gears: standard, found, or auto for standard if they meet the requirements.",
        ),
    ] = "auto",
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The study to write. By default design-ID.toml.")
    ] = None,
    as_json: AsJson = False,
    plugins: Plugins = None,
) -> None:
    """Choose one design of a run, by default the knee of its front, and write it as a study."""
    from optisynth.api.progress import Meter
    from optisynth.cli.show.pick import parts_of, pick_json, show_pick
    from optisynth.report.designs.finishing import chosen_of, finished
    from optisynth.report.designs.pick import one_run
    from optisynth.report.designs.rounding import read_steps
    from optisynth.report.exports.study import check_replaceable, save_design

    run = one_run(folder)
    definition, of_type = narrowed(run.definition(plugins or ()), of_type)
    if run.state != "finished":
        notice(f"Warning: {folder} has not finished, so better designs may be still to come.", "yellow")
    choice, candidate, _ = chosen = chosen_of(run, definition, number, weights or (), where or (), of_type)
    file = output_path(out or Path(f"design-{choice.id}.toml"), ".toml", definition, plugins)
    check_replaceable(file)
    read = read_steps(candidate, steps or ())
    with redirect_stdout(sys.stderr):  # a user's metric may print
        if read:
            with Meter(notices, steps=4) as meter:

                def watch(share: float, tried: int) -> None:
                    meter.show(share, f"Rounding: {tried:,} designs tried")

                done = finished(run, chosen, read, watch, sizes)
        else:
            done = finished(run, chosen, read, sizes=sizes)
        parts = parts_of(done)
    save_design(done.candidate, done.design, done.title, file)
    if as_json:
        result = {"id": choice.id, "rounded": bool(read), "study": str(file)}
        result |= {"sizes": done.sizes or "found"} if parts else {}
        found = {
            "fragile": None if done.weak is None else bool(done.weak),
            "weaknesses": [it._asdict() for it in done.weak or ()],
        }
        print_json(pick_json(done, candidate) | result | found)
    else:
        say(f"Design {choice.id}, {choice.reason}.", "bold")
        show_pick(done, candidate)
        if parts:
            say()
            show_listing(parts)
        written = f", in {done.sizes}" if done.sizes else ", with its sizes as found" if parts else ""
        say(f"\nStudy: {file}{written}")
    for warning in done.warnings:
        notice(f"Warning: {warning}", "yellow")
