"""``optisynth metrics``: every metric, as the registry declares it."""

from collections.abc import Iterator
from itertools import groupby
from typing import Annotated, NamedTuple

import typer
from rich.text import Text

from optisynth.cli.terminal import console, say, table
from optisynth.errors import refusal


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
        raise refusal(f'No metric mentions "{word}".', "`optisynth metrics` lists them all.")
    console.print(listing)
    say("\n`optisynth analyze STUDY` gives those that a study's sections allow.")


def rows_by_subject() -> Iterator[tuple[str, list[Row]]]:
    """The registry as text, for the terminal and for the manual. Keys of a study are in backquotes."""
    from optisynth.notation.units import Units
    from optisynth.objectives.metric import Metric
    from optisynth.objectives.registry import all_metrics
    from optisynth.press.needs import need_text

    def needs(metric: Metric) -> str:
        return "; ".join(need_text(need, "`") for need in metric.needs)

    def unit(metric: Metric) -> str:
        return Units()[metric.kind].for_name(metric.name).symbol

    for subject, declared in groupby(all_metrics().values(), key=lambda metric: metric.subject):
        yield subject, [Row(m.name, unit(m), m.meaning.replace("``", "`"), needs(m)) for m in declared]
