"""A table of the report, in the terminal."""

from typing import TYPE_CHECKING

from optisynth.cli.common import console, table

if TYPE_CHECKING:
    from optisynth.report.listing import Listing


def show_listing(listing: "Listing") -> None:
    rows = table(*listing.header, right=tuple(set(range(1, len(listing.header))) - set(listing.prose)))
    for number, row in enumerate(listing.rows):
        rows.add_row(*row, style="red" if number in listing.alarming else None)
    console.print(rows)
