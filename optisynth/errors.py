"""The errors that users are meant to see."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import NamedTuple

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


class Mistake(NamedTuple):
    """What is wrong with an input: the ``problem``, its ``remedy``, and the ``key`` or flag at fault.

    ``entry`` is the line of a key that holds several. ``scope`` names the mechanism types, or the problem
    of a batch, for which it is a mistake.
    """

    problem: str
    remedy: str = ""
    key: str = ""
    entry: str = ""
    scope: str = ""

    def __str__(self) -> str:
        parts = (self.scope, f"{self.key} {self.entry}".strip(), f"{self.problem} {self.remedy}".strip())
        return ": ".join(filter(None, parts))


class InputError(OptisynthError, ValueError):
    """Bad input. ``details`` holds each `Mistake`, and ``mistakes`` the same in words."""

    exit_status = 2

    def __init__(self, *mistakes: Mistake | str) -> None:
        super().__init__(*map(str, mistakes))
        self.details = tuple(it if isinstance(it, Mistake) else Mistake(it) for it in mistakes)

    @property
    def mistakes(self) -> tuple[str, ...]:
        return self.args

    def __str__(self) -> str:
        return "\n".join(self.args)


def refusal(problem: str, remedy: str = "", key: str = "") -> InputError:
    """The error for a single mistake."""
    return InputError(Mistake(problem, remedy, key))


@contextmanager
def blaming(key: str = "", preface: str = "", entry: str = "") -> Iterator[None]:
    """Raise again what a block raises, as `Mistakes.take` words it."""
    try:
        yield
    except InputError as error:
        (mistakes := Mistakes()).take(error, key, preface, entry)
        raise InputError(*mistakes) from None


class Mistakes(list[Mistake]):
    """Collects mistakes, so that they can be told together."""

    def add(self, key: str, problem: str, remedy: str = "") -> None:
        self.append(Mistake(problem, remedy, key))

    def take(self, error: InputError, key: str = "", preface: str = "", entry: str = "") -> None:
        """Add an error's mistakes. Those without a key get this one, and a ``preface`` to their problem."""
        self.extend(
            it if it.key else Mistake(preface + it.problem, it.remedy, key, entry) for it in error.details
        )

    @contextmanager
    def at(self, key: str = "", preface: str = "", entry: str = "") -> Iterator[None]:
        """`take` what a block raises, and go on after it."""
        try:
            yield
        except InputError as error:
            self.take(error, key, preface, entry)

    def raise_any(self) -> None:
        if self:
            raise InputError(*self)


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


def is_near(name: str, known: Iterable[str]) -> bool:
    """Whether `suggest` has a likely name to offer."""
    return bool(_nearest(name.lower(), [option.lower() for option in known]))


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
