"""``optisynth types``: the presses of the atlas, as a list, as drawings, or one as a linkage file."""

from pathlib import Path
from typing import Annotated

import typer

from optisynth.cli.outputs import output_path
from optisynth.cli.terminal import console, notice, say, table
from optisynth.errors import refusal, suggest
from optisynth.notation.text import counted, quote


def types(
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="Print this type as a linkage file.", show_default=False),
    ] = None,
    every: Annotated[
        bool, typer.Option("--every-eight-bar", help="With the eight-bars that are not made of dyads.")
    ] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a web page with a drawing of each.")
    ] = None,
) -> None:
    """List the types of press that type = "any" searches."""
    from optisynth.catalogue.atlas.index import linkage_named, tables_named, type_named, types_up_to
    from optisynth.files import write_atomically

    names = [it.name for it in types_up_to(8, every)]
    if name is not None:
        if (known := type_named(name)) is None:
            raise refusal(
                f"{quote(name)} is not a type.", suggest(name, names) or "`optisynth types` lists them."
            )
        names = [known]
    if out is not None:
        from optisynth.report.pages.atlas import atlas_page

        file = output_path(out, ".html")
        notice(f"Drawing {counted(len(names), 'type')}.")
        write_atomically(file, atlas_page(names))
        notice(f"Wrote {out}.")
    elif name is not None:
        from optisynth.study.file.writing import to_toml

        say(to_toml(tables_named(names[0])).rstrip())
    else:
        listing = table("type", "links", "", right=(1,))
        for linkage in map(linkage_named, names):
            listing.add_row(linkage.name, str(len(linkage.links)), linkage.title)
        console.print(listing)
        say("\n`optisynth types --out atlas.html` draws them.")
