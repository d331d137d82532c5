"""TOML as people type it: a word processor's signs are forgiven, and other slips get advice."""

import re

from optisynth.errors import Mistake
from optisynth.notation.text import printable

_PLACE = re.compile(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", re.DOTALL)
_PIECE = re.compile(
    r'''(?P<kept>"""[\s\S]*?(?:"""|\Z)|"(?:[^"\\\n]|\\.)*"?|'[^'\n]*'|#.*)'''
    r"|[“”„«](?P<curly>[^\n“”„«»\"]*)[“”»\"]|[‘’](?P<single>[^\n‘’\"]*)[‘’]"
    r"|(?P<space>[\u00a0\u2000-\u200b\u202f\u3000\ufeff\f])|(?P<minus>[−–])"
)
_TEXT_OR_COMMENT = re.compile(r"""("[^"]*"|'[^']*')|#.*""")
_WORD = r"(?!(?:true|false|inf|nan)\b)[^\W\d]"
_QUANTITY = r"[-+]?[\d.,]*\d ?(?![eE][-+]?\d)(?:[^\W\d]|[°%])"

# Each pattern is tried on the line without its comment, and with $ for each text in quotes.
_SLIPS = {
    r"^```": "Leave out the lines of backquotes.",
    r'"': "A quotation mark is missing.",
    r"^;|//|^%|^--": "A comment starts with #.",
    r"^\[[^\]=]*$": "Close the section's name with ].",
    r"=\s*$": "The value is missing.",
    r"(?:^|[{,])\s*\w+\s*:": "Write = between a key and its value.",
    rf"[=,]\s*\[\s*{_WORD}": "Put each entry of the list in quotes.",
    rf"=\s*((?:{_QUANTITY}|{_WORD})[^,}}]*)": 'Text and quantities go in quotes: "{}".',
    r"\$\s*[$\w]|;|\]\s*\[": "Put a comma between the entries.",
    r",\s*\}": "Leave out the comma before }}.",
    r"\{[^}]*$": "A table in braces must close on the same line.",
    r"=\s*-?(?:\d+,\d|\.\d)": "Write a number like 0.5, with a decimal point and a digit before it.",
    r"^\w+(?: +\w+)+\s*=": "Join the words of a key with underscores.",
}


def plain_signs(text: str) -> str:
    """The text with plain quotes, spaces and minus signs outside its strings and comments."""
    return _PIECE.sub(_plain_piece, text)


def _plain_piece(piece: re.Match[str]) -> str:
    if piece.lastgroup in ("curly", "single"):
        return f'"{piece[piece.lastgroup]}"'
    return {"space": " ", "minus": "-"}.get(piece.lastgroup or "", piece[0])


def syntax_mistake(name: str, text: str, complaint: str) -> Mistake:
    """The parser's complaint in a designer's words, with the line at fault."""
    if (place := _PLACE.fullmatch(complaint)) is None:
        return Mistake(f"{name}: {complaint}.")
    lines = text.rstrip().split("\n")
    number, problem = min(int(place[2] or len(lines)), len(lines)), place[1]
    line = lines[number - 1].strip()[:200]
    advice = _advice(line, problem)
    if advice is None and problem.startswith("Unclosed array"):
        advice = "A list is still open here. Put a comma after each entry, and ] after the last."
    return Mistake(printable(f"{name}, line {number}: `{line}`."), printable(advice or f"{problem}."))


def _advice(line: str, problem: str) -> str | None:
    if re.match("Cannot (overwrite|declare)|Duplicate", problem):
        if line.startswith("[units]"):
            return 'Keep one [units]. To start from US units, write system = "us" in it, and no units = "us".'
        several = " For several types, write each as [[mechanism]]." if "[mechanism]" in line else ""
        return f"A key or a section is given twice: keep one.{several}"
    if "\\" in line:
        return "In a path, write / for each backslash."
    outline = _TEXT_OR_COMMENT.sub(lambda found: "$" if found[1] else "", line)
    for pattern, advice in _SLIPS.items():
        if found := re.search(pattern, outline):
            return advice.format(*(part.strip() for part in found.groups()))
    return None
