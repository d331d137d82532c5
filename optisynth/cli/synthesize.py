"""``optisynth synthesize``: dimensions from what the mechanism must do."""

from collections.abc import Callable, Iterator, Sequence
from math import radians, tau
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from optisynth.cli.common import AsJson, Plugins, StudyFile, load_study
from optisynth.cli.outputs import output_path
from optisynth.cli.terminal import notice, print_json
from optisynth.errors import blaming, refusal
from optisynth.notation.text import split_list

if TYPE_CHECKING:
    from optisynth.study.definition import Definition
    from optisynth.synthesis.solution import Solution

app = typer.Typer(help="Find dimensions from what the mechanism must do.", no_args_is_help=True)

OutFile = Annotated[
    Path | None, typer.Option("--out", metavar="FILE", help="Write the design as a study, to analyze or run.")
]


def _quantity(metavar: str, meaning: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=meaning)


_TIME_RATIO = _quantity("K", "Crank angle of the working stroke over that of the return.")


@app.command()
def dwell(
    stroke: Annotated[str, _quantity("LENGTH", "The ram's stroke, such as 125mm.")],
    max_pressure_angle: Annotated[str, _quantity("ANGLE", "The most that a rod may lean from the guide.")],
    time_ratio: Annotated[str | None, _TIME_RATIO] = None,
    depth: Annotated[
        str | None, _quantity("LENGTH", "From the crank axis down to the ram's pins at BDC.")
    ] = None,
    link_height: Annotated[
        str | None, _quantity("LENGTH", "The base link's height; by default a third of the stroke.")
    ] = None,
    window: Annotated[str, _quantity("ANGLE", "Crank angle about BDC over which to rest.")] = "20deg",
    positions: Annotated[str, _quantity("N", "Crank positions spread over the window.")] = "5",
    criterion: Annotated[
        str, _quantity("error|residual", "The ram's true error, or the loop-closure residual.")
    ] = "error",
    max_rod: Annotated[str | None, _quantity("LENGTH", "The longest rod that fits.")] = None,
    as_json: AsJson = False,
    out: OutFile = None,
) -> None:
    """The parallelogram Stephenson press with the least mean square motion about BDC."""
    from optisynth.api import synthesize

    solution = synthesize.dwell(
        stroke=stroke,
        time_ratio=time_ratio,
        max_pressure_angle=max_pressure_angle,
        window=window,
        positions=positions,
        criterion=criterion,
        max_rod=max_rod,
        depth=depth,
        link_height=link_height,
    )
    _present([solution], as_json, out)
    if (
        max_rod is None
        and depth is None
        and float(solution.dimensions["rod"]) > 5 * solution.metrics["stroke"]
    ):
        notice("The rod is more than five strokes long. --max-rod sets a limit.")


@app.command()
def offset(
    rod: Annotated[str, _quantity("LENGTH", "The rod's length.")],
    time_ratio: Annotated[str | None, _TIME_RATIO] = None,
    crank: Annotated[str | None, _quantity("LENGTH", "The crank's radius.")] = None,
    stroke: Annotated[str | None, _quantity("LENGTH", "The stroke, in place of the crank.")] = None,
    offsets: Annotated[
        str | None, _quantity("LENGTHS", "Offsets to tabulate, such as -40mm,0mm,40mm.")
    ] = None,
    speed: Annotated[str, _quantity("SPEED", "The crank's speed, for the ram's peak speed.")] = "60spm",
    as_json: AsJson = False,
    out: OutFile = None,
) -> None:
    """The offset that gives a slider-crank a time ratio, and a table of the offset's effects."""
    from optisynth.api import synthesize
    from optisynth.cli.show.synthesis import show_offsets

    solutions = []
    with blaming("--offsets"):
        listed: list[Any] = split_list(offsets or "")
    size: Any = crank
    if time_ratio is not None:
        solutions = [
            synthesize.offset(time_ratio=time_ratio, rod=rod, crank=crank, stroke=stroke, speed=speed)
        ]
        size, found = (solutions[0].dimensions[name] for name in ("crank", "offset"))
        listed = listed or sorted({0.0, float(found), -float(found)})
    elif not listed or crank is None or stroke is not None or out is not None:
        raise refusal("Give --time-ratio.", "For the table alone, give only --crank, --rod and --offsets.")
    effects = synthesize.offsets(listed, crank=size, rod=rod, speed=speed)
    _present(solutions, as_json, out, table=effects.to_dict("records"))
    if not as_json:
        show_offsets(effects, speed, after_design=bool(solutions))


@app.command()
def die(
    travel: Annotated[str, _quantity("LENGTH", "How far each punch must close, such as 5mm.")],
    gain: Annotated[str | None, _quantity("G", "A punch's force over the pusher's, at the start.")] = None,
    press_force: Annotated[
        str | None, _quantity("FORCE", "What the press gives, in place of --gain.")
    ] = None,
    forming_force: Annotated[str | None, _quantity("FORCE", "What each punch must give.")] = None,
    angle: Annotated[str | None, _quantity("ANGLE", "The start angle, if you want to choose it.")] = None,
    punches: Annotated[str, _quantity("N", "The punches that share the press force.")] = "1",
    pusher_angle: Annotated[str, _quantity("ANGLE", "From the punch's axis to the pusher.")] = "11.3deg",
    arm_ratio: Annotated[str, _quantity("RATIO", "The pusher's arm over the punch's length.")] = "0.97508",
    friction: Annotated[str | None, _quantity("MU", "The coefficient of friction in the pin.")] = None,
    pin_diameter: Annotated[str | None, _quantity("LENGTH", "The pin's diameter, for friction.")] = None,
    as_json: AsJson = False,
    out: OutFile = None,
) -> None:
    """The punch length and the stroke of a lever die that multiplies the press's force."""
    from optisynth.api import synthesize

    solution = synthesize.die(
        travel=travel,
        gain=gain,
        press_force=press_force,
        forming_force=forming_force,
        angle=angle,
        punches=punches,
        pusher_angle=pusher_angle,
        arm_ratio=arm_ratio,
        friction=friction,
        pin_diameter=pin_diameter,
    )
    _present([solution], as_json, out)
    if angle is None and float(solution.dimensions["start_angle"]) > radians(7):
        notice("Lever dies usually start at 7° or less. --angle 7deg gives a longer punch, with more gain.")


def _fit_command(subject: str) -> Callable[..., None]:
    def command(
        study: StudyFile,
        count: Annotated[int, typer.Option(metavar="N", help="The most distinct designs to show.")] = 3,
        criterion: Annotated[
            str | None, _quantity("rms|worst", "What to minimise, in place of target.criterion.")
        ] = None,
        starts: Annotated[int, typer.Option(metavar="N", help="More starts search more widely.")] = 120,
        seed: Annotated[int | None, typer.Option(metavar="N", help="In place of search.seed.")] = None,
        plugins: Plugins = None,
        as_json: AsJson = False,
        out: OutFile = None,
    ) -> None:
        from optisynth.api import synthesize
        from optisynth.cli.show.synthesis import solution_json

        definition = load_study(study, plugins)
        out = out and output_path(out, ".toml", definition, plugins)
        for warning in _before_a_fit(definition):
            notice(f"Warning: {warning}", "yellow")
        fit = synthesize.path if subject == "path" else synthesize.motion
        solutions = fit(definition, count=count, criterion=criterion, starts=starts, seed=seed)
        _present(solutions, as_json, out, designs=[solution_json(solution) for solution in solutions])
        if ends := _at_range_ends(solutions[0]):
            notice(f"The best design is at the end of the range of {', '.join(ends)}. Wider may fit better.")
        for name in (it.type for it in definition.candidates if not it.space.room):
            if all(solution.dimensions.get("type", name) != name for solution in solutions):
                notice(f"No design of the type {name} was found that works and meets the requirements.")

    return command


def _before_a_fit(definition: "Definition") -> Iterator[str]:
    if any(it.model.has("parts") for it in definition.candidates):
        yield (
            "With [parts] every trial is sized, so this fit may take many minutes. "
            "Lower --starts, or fit without [parts] and add it to the result."
        )
    if any(it.space.room and not it.space.room.height for it in definition.candidates):
        yield "Nothing limits the height, so the best fit may be enormous. Require a greatest height."


def _at_range_ends(solution: "Solution") -> list[str]:
    """The dimensions that their ranges hold back. An angle that may take a whole turn has no end."""
    from optisynth.kinds import Kind

    return [
        v.path
        for v in solution._definition.space.variables
        if v.path.startswith(("mechanism.", "target.")) and not v.choices
        if not (v.kind is Kind.ANGLE and v.upper - v.lower > 0.999 * tau)
        if min(v.value - v.lower, v.upper - v.value) < 1e-6 * (v.upper - v.lower)
    ]


app.command("motion", help="Fit a study's mechanism to the ram motion in its [target].")(
    _fit_command("motion")
)
app.command("path", help="Fit a study's mechanism to the path in its [target].")(_fit_command("path"))


def _present(solutions: Sequence["Solution"], as_json: bool, out: Path | None, **more: object) -> None:
    """Print solutions side by side, and write the first as a study. ``more`` joins the JSON."""
    from optisynth.cli.show.synthesis import show_solutions, solution_json

    if out is not None:
        solutions[0].save(output_path(out, ".toml"))
    if as_json:
        print_json((solution_json(solutions[0]) if solutions else {}) | more)
    elif solutions:
        show_solutions(solutions)
    if out is not None:
        notice(f"Wrote {out}.")
