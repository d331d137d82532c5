"""``optisynth metrics``: every metric, as the registry declares it."""

from collections.abc import Iterator
from itertools import groupby
from typing import Annotated, NamedTuple

import typer
from rich.text import Text

from optisynth.cli.common import console, say, table
from optisynth.errors import InputError


class Row(NamedTuple):
    name: str
    unit: str
    meaning: str
    needs: str


def metrics(
    word: Annotated[
        str, typer.Argument(metavar="[WORD]", help="List only those that mention it.", show_default=False)
    ] = "",
) -> None:
    """List every metric with its unit, its meaning and what it needs."""
    listing = table("metric", "unit", "meaning")
    listing.columns[0].no_wrap = listing.columns[1].no_wrap = True
    for subject, rows in rows_by_subject():
        if found := [row for row in rows if word.lower() in " ".join((subject, *row)).lower()]:
            listing.add_row(subject.upper(), style="bold")
            for name, unit, meaning, needs in found:
                needed = f" Needs {needs}.".replace("`", "") if needs else ""
                listing.add_row(name, unit, Text.assemble(meaning.replace("`", ""), (needed, "dim")))
            listing.add_section()
    if not listing.row_count:
        raise InputError(f'No metric mentions "{word}". `optisynth metrics` lists them all.')
    console.print(listing)
    say("\n`optisynth analyze STUDY` gives those that a study's sections allow.")


def rows_by_subject() -> Iterator[tuple[str, list[Row]]]:
    """The registry as text, for the terminal and for the manual. Keys of a study are in backquotes."""
    from optisynth.objectives.registry import all_metrics
    from optisynth.study.names import need_text

    for subject, declared in groupby(all_metrics().values(), key=lambda metric: metric.subject):
        rows = [
            Row(
                m.name,
                m.kind.display,
                m.meaning.replace("``", "`"),
                "; ".join(need_text(n, "`") for n in m.needs),
            )
            for m in declared
        ]
        yield subject.replace("_", " "), rows
