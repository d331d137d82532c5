"""``optisynth new``: list the shipped studies, or copy one."""

from pathlib import Path
from typing import Annotated

import typer

from optisynth.cli.terminal import console, say, table
from optisynth.notation.shell import command_line
from optisynth.study.examples import copy_example, examples, find_example


def new(
    example: Annotated[str | None, typer.Argument(metavar="[EXAMPLE]", help="The example to copy.")] = None,
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to copy it.")] = Path(),
) -> None:
    """List the example studies, or copy one with its data files."""
    if example is None:
        listing = table("example", "what it asks")
        for shipped in examples().values():
            listing.add_row(shipped.name, shipped.title)
        console.print(listing)
        say("\nCopy one into this folder with: optisynth new EXAMPLE")
        return
    chosen, folder = find_example(example), folder.expanduser()
    copy_example(chosen, folder)
    for file in chosen.files:
        say(f"Wrote {folder / file}")
    command = "batch" if chosen.is_batch else "run"
    say(f"Next: {command_line(command, folder / chosen.files[0])}")
