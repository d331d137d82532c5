"""What ``analyze --friction-methods`` shows."""

from importlib.util import find_spec

from optisynth.cli.terminal import console, notice, say, table
from optisynth.errors import InfeasibleError, InputError
from optisynth.kinds import Kind
from optisynth.mechanics.loads.multibody import SimulatorError
from optisynth.objectives.registry import all_metrics
from optisynth.press.needs import need_text
from optisynth.study.one_design.analysis import Analysis
from optisynth.views import friction_methods as methods
from optisynth.views.friction_methods import Losses


def compare_methods(analysis: Analysis) -> list[Losses]:
    """The losses by each method, first over the forming phase and then over the whole turn."""
    designs = analysis.designs
    if missing := all_metrics()["forming_friction_work"].missing(designs.model):
        needs = "; ".join(map(need_text, missing))
        raise InputError(f"--friction-methods needs more in the study: {needs}.")
    rows = [*methods.empirical(designs), *methods.spreadsheet(designs), *methods.newton_euler(designs)]
    if find_spec("exudyn") is None:
        notice('The multibody simulation is left out. It needs: pip install "optisynth[multibody]"', "yellow")
    else:
        try:
            rows += methods.multibody(designs)
        except (InfeasibleError, SimulatorError) as error:
            notice(f"The multibody simulation is left out. {error}", "yellow")
    return sorted(rows, key=lambda row: row.span != methods.FORMING_PHASE)


def show_methods(analysis: Analysis, rows: list[Losses]) -> None:
    unit = analysis.candidate.units[Kind.ENERGY]
    joints = list(dict.fromkeys(joint for row in rows for joint in row.joints))
    for span in dict.fromkeys(row.span for row in rows):
        # Methods go across, since a linkage may have more joints than a terminal has room for.
        own = [row for row in rows if row.span == span]
        headers = (row.method.replace(", ", "\n").replace(" statics", "\nstatics") for row in own)
        works = table(unit.label(span), *headers, right=tuple(range(1, len(own) + 1)))
        works.add_row("useful", *(unit.number(row.useful, 4) for row in own))
        works.add_row("friction", *(unit.number(row.friction, 4) for row in own))
        for joint in joints:
            shown = (unit.number(row.joints[joint], 4) if joint in row.joints else "" for row in own)
            works.add_row(f"  in {joint}", *shown)
        works.add_row("drive", *(unit.number(row.drive, 4) for row in own))
        say()
        console.print(works)
    say("The empirical rule is for hot forging presses with a frame that stretches.", "dim")
    say("The spreadsheet leaves out masses, guides and the frame's stretch.", "dim")
    say("It turns the crank pin's bearing through the crank's angle, without the rod's swing.", "dim")
