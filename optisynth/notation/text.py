"""Text as people type it, with its typographic signs and its spellings, and as messages show it."""

import re
from collections.abc import Iterable

from optisynth.errors import refusal, suggest

# Unicode's own folding (NFKC) would read 10³ as 103 and 1½ as 11/2, so the signs are listed.
_PLAIN = {
    "-": "−‐‑‒–—﹣",
    " ": "\t\n\r\u00a0\u2002\u2003\u2007\u2008\u2009\u200a\u202f\u3000",
    "": "\u00ad\u200b\u200c\u200d\u200e\u200f\u202a\u202c\u2060\ufeff",
    "*": "×·⋅∙∗",
    "/": "÷⁄∕",
    "u": "µμ",
    "°": "º˚",
    "'": "’‘′",
    '"': "”“″",
    "<=": "≤⩽≦",
    ">=": "≥⩾≧",
    "+-": "±",
    " 1/2": "½",
    " 1/4": "¼",
    " 3/4": "¾",
}
_SIGNS = {ord(sign): plain for plain, signs in _PLAIN.items() for sign in signs}
_SIGNS |= {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}  # full-width ASCII
_RAISED = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")


def tidy(text: str) -> str:
    """Text with typographic signs and spaces replaced by the plain ones: ``−5 µm²`` is ``-5 um^2``."""
    raised = _RAISED.sub(lambda found: "^" + found[0].translate(_LOWERED), text)
    return " ".join(raised.translate(_SIGNS).split())


def fold(name: str) -> str:
    """A name without what does not count in it: capitals, and spaces or hyphens for underscores."""
    return re.sub("[ _-]+", "_", tidy(name).casefold())


def match(name: str, known: Iterable[str]) -> str | None:
    """The known name that is meant: the very same, or else the only one that differs just in spelling."""
    options = list(known)
    if name in options:
        return name
    folded = fold(name)
    alike = [option for option in options if fold(option) == folded]
    return alike[0] if len(alike) == 1 else None


def quote(written: object) -> str:
    """A user's value for a message: on one line, short, and without control characters."""
    text = str(written).lower() if isinstance(written, bool) else str(written)
    text = text.replace("'", '"') if isinstance(written, list) else text
    text = printable(text if len(text) <= 80 else f"{text[:77]}...")
    return f'"{text}"' if isinstance(written, str) else text


def printable(text: str) -> str:
    """Text on one line, with nothing that a terminal would take as a command."""
    return "".join(character if character.isprintable() else " " for character in text)


def one_of(written: object, known: Iterable[str], what: str) -> str:
    """The known name that is meant. ``what`` completes "this is not ..."."""
    names = list(known)
    if (name := match(str(written), names)) is None:
        raise refusal(f"{quote(written)} is not {what}.", suggest(str(written), names))
    return name


def split_list(text: str) -> list[str]:
    """Quantities between commas, or between semicolons, where a comma may be a decimal sign."""
    if ";" not in text and re.search(r"\d,\d", text):
        remedy = "Write a decimal point, and a unit or a space between values, as in -12.5mm,0mm,40mm."
        raise refusal("a comma between digits is ambiguous.", remedy)
    return [part.strip() for part in text.split(";" if ";" in text else ",") if part.strip()]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
