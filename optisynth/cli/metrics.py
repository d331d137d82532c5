"""``optisynth metrics``: every metric, as the registry declares it."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from optisynth.cli.common import console, say, table


class Row(NamedTuple):
    name: str
    unit: str
    meaning: str
    needs: str


def metrics() -> None:
    """List every metric with its unit, its meaning and what it needs."""
    listing = table("metric", "unit", "meaning", "needs")
    listing.columns[0].no_wrap = listing.columns[1].no_wrap = True
    for subject, rows in rows_by_subject():
        listing.add_row(subject.upper(), style="bold")
        for row in rows:
            listing.add_row(row.name, row.unit, row.meaning.replace("`", ""), row.needs.replace("`", ""))
        listing.add_section()
    console.print(listing)
    say("`optisynth analyze STUDY` gives those that a study's sections allow.")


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
                ", ".join(need_text(n, "`") for n in m.needs),
            )
            for m in declared
        ]
        yield subject.replace("_", " "), rows
