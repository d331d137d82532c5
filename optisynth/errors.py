"""The errors that users are meant to see."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

_OTHER_WORDS = {
    "name": "title description",
    "goals": "objectives objective constraints requirements",
    "require": "constraints subject_to",
    "search": "optimization optimisation optimizer solver",
    "drive": "flywheel clutch brake",
    "process": "load job",
    "speed": "spm rpm",
    "min": "lower from range",
    "max": "upper to range",
    "value": "default nominal",
    "knuckle": "toggle",
    "slider_crank": "eccentric crank_slider",
    "time_ratio": "k quick_return",
}
"""What people write for a name, where the spelling gives no clue."""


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
    if near := _nearest(name.lower(), list(spelling)):
        return f"Did you mean {' or '.join(spelling[option] for option in near)}?"
    if 0 < len(spelling) <= 30:
        return f"Choose from {', '.join(spelling.values())}."
    return ""


def _nearest(name: str, options: list[str]) -> list[str]:
    """A usual other word, a slip of the hand, a word too many or too few, or else anything like it."""
    words = set(re.split("[_ .-]", name))

    def shares_words(option: str) -> bool:
        own = set(re.split("[_ .-]", option))
        return (
            words <= own or (own <= words and len(option) > 2) or (len(name) > 2 and option.startswith(name))
        )

    return (
        [option for option in options if name in _OTHER_WORDS.get(option, "").split()]
        or get_close_matches(name, options, n=3, cutoff=0.8)
        or [option for option in options if shares_words(option)][:3]
        or get_close_matches(name, options, n=3)
    )


def listing(items: Sequence[str]) -> str:
    """``a, b and c``."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
