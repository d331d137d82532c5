"""Why a design cannot be evaluated."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """A reason to reject a design.

    ``status`` is the short text of the status column. ``advice`` tells the designer what to change;
    it may hold ``{angle}`` for the crank angle at fault, and ``{0}``, ``{1}``... for the figures that
    were given on rejection. A fault with ``bad_input`` is a mistake in the study when one design is
    analysed, and only a status in a search.
    """

    status: str
    advice: str
    bad_input: bool = False
