"""The errors that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches


class OptisynthError(Exception):
    """Base of the errors whose message is written for the user."""

    exit_status = 1


class InputError(OptisynthError, ValueError):
    """Bad input. Each argument is one mistake: its key, what is wrong, and what to write."""

    exit_status = 2

    @property
    def mistakes(self) -> tuple[str, ...]:
        return self.args

    def __str__(self) -> str:
        return "\n".join(self.args)


class InfeasibleError(OptisynthError):
    """Sound input that no design satisfies, or a design that does not work."""

    exit_status = 3


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known names, or else lists a short set of them."""
    spelling = {option.lower(): option for option in known}
    if near := get_close_matches(name.lower(), spelling, n=3):
        return f"Did you mean {' or '.join(spelling[option] for option in near)}?"
    if 0 < len(spelling) <= 20:
        return f"Choose from {', '.join(spelling.values())}."
    return ""
