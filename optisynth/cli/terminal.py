"""The two consoles, and the commands' style of printing."""

import json
import os
import re
from typing import Any

from rich import box
from rich.console import Console, ConsoleDimensions
from rich.table import Table
from rich.text import Text

from optisynth.report.listing import Listing


class _Console(Console):
    @property
    def size(self) -> ConsoleDimensions:
        """A pipe or a log has no width, so tables in it are neither cut nor folded."""
        size = super().size
        return size if self.is_terminal or "COLUMNS" in os.environ else size._replace(width=250)

    @size.setter
    def size(self, new_size: tuple[int, int]) -> None:
        self._width, self._height = new_size

    def render_str(self, text: str, **options: Any) -> Text:
        """Every line and every cell of a table comes through here."""
        return super().render_str(_harmless(text), **options)


# Without markup, a user's text such as "[metrics]" stays text.
console = _Console(markup=False, highlight=False, emoji=False)
notices = _Console(markup=False, highlight=False, emoji=False, stderr=True)


def say(text: str = "", style: str | None = None) -> None:
    """Print a line of the result."""
    console.print(text, style=style, soft_wrap=True)


def notice(text: str, style: str | None = None) -> None:
    """Print a line that is not part of the result, on standard error."""
    notices.print(text, style=style, soft_wrap=True)


def print_json(result: object) -> None:
    console.out(json.dumps(result, indent=2, allow_nan=False))


def table(*headers: str, right: tuple[int, ...] = ()) -> Table:
    """An empty table in the commands' style. The columns numbered in ``right`` align to the right."""
    result = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for number, header in enumerate(headers):
        result.add_column(header, justify="right" if number in right else "left", overflow="fold")
    return result


def _harmless(text: str) -> str:
    """Text without the control characters that would command a terminal, or turn its line around."""
    return re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]", "?", text)


def show_listing(listing: Listing) -> None:
    rows = table(*listing.header, right=tuple(set(range(1, len(listing.header))) - set(listing.prose)))
    for number, row in enumerate(listing.rows):
        rows.add_row(*row, style="red" if number in listing.alarming else None)
    console.print(rows)
