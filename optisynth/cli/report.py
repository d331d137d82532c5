"""``optisynth report``: make the page of a run or a batch again."""

from pathlib import Path
from typing import Annotated

import typer

from optisynth.cli.common import Plugins
from optisynth.cli.terminal import say


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run or a batch, finished or not.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The page. By default DIR/report.html.")
    ] = None,
    plugins: Plugins = None,
) -> None:
    """Write the report of a run or a batch: one web page that works offline."""
    from optisynth.report.pages.page import REPORT, check_page_name
    from optisynth.report.pages.write import write_report
    from optisynth.study.overwriting import check_output
    from optisynth.study.user.plugins import load_plugins

    folder = folder.expanduser()
    if out is not None:
        check_page_name(out := out.expanduser())
        if out.resolve() != (folder / REPORT).resolve():
            check_output(out, folders=[folder], plugins=plugins or ())
    say(f"Report: {write_report(folder, load_plugins(plugins), out)}")
