"""``optisynth run``: search a study, and write its run folder."""

from typing import Annotated

import typer

from optisynth.cli.common import Evaluations, Out, Plugins, StudyFile, load_study
from optisynth.errors import InfeasibleError


def run(
    study: StudyFile,
    out: Out = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="The seed, in place of search.seed.")] = None,
    evaluations: Evaluations = None,
    plugins: Plugins = None,
) -> None:
    """Search a study for its best designs.

    The same command goes on with an unfinished run, and a larger budget extends a finished one.
    """
    from optisynth.api.running import carry_out
    from optisynth.cli.show.run import show_report, watch_on_terminal

    flags = {"search.seed": seed, "search.evaluations": evaluations}
    definition = load_study(study, plugins, {key: value for key, value in flags.items() if value is not None})
    ended = carry_out(definition, out, watch_on_terminal)
    show_report(ended.report)
    if not ended.record.counts.feasible:
        raise typer.Exit(InfeasibleError.exit_status)
