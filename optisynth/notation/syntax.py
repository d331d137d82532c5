"""Parse an expression into a tree. Nothing in it is ever run as Python."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from optisynth.errors import InputError, refusal
from optisynth.notation.currencies import SIGNS, currency_of
from optisynth.notation.physical_dimension import is_usual_symbol
from optisynth.notation.text import quote, tidy
from optisynth.notation.units import exact_number

LONGEST = 1000
DEEPEST = 32


@dataclass(frozen=True)
class Literal:
    number: Fraction
    unit: str


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Call:
    """A function or an operator, with its arguments."""

    function: str
    arguments: tuple["Node", ...]


Node = Literal | Name | Call

_NUMBER = re.compile(r"\d+ \d\d?/\d+|(?:\d(?:[\d.'_]|,\d| \d{3}(?!\d))*|\.\d+)(?:[eE][-+]?\d+)?")
_NAME = re.compile(r"[^\W\d]\w*(?:\.\w+)*")
_UNIT_WORD = re.compile(
    rf" ?(?P<join>1/|[*/.]|(?<! )-(?! )|) ?(?P<word>[^\W\d]\w*|[°%]|[{SIGNS}](?! ?\.?\d))(?:(?:\^|\*\*)-?\d)?"
)
_LEADING_SIGN = re.compile(rf"[{SIGNS}](?= ?\.?\d)")


def parse(text: str, is_name: Callable[[str], bool]) -> Node:
    """The tree of an expression. ``is_name`` tells names from units, as in ``2 mm / h``."""
    if len(text) > LONGEST:
        raise refusal(f"the expression is longer than {LONGEST} characters.", "Name its parts in [metrics].")
    parser = _Parser(tidy(text), is_name)
    tree = parser.sum()
    if parser.rest:
        raise parser.unexpected("an operator such as + or *")
    return tree


class _Parser:
    """Recursive descent, with the usual precedence: sums, products, signs, powers."""

    def __init__(self, text: str, is_name: Callable[[str], bool]) -> None:
        self.text, self.is_name = text, is_name
        self.position = self.depth = self.open_calls = 0

    @property
    def rest(self) -> str:
        return self.text[self.position :].lstrip()

    def unexpected(self, wanted: str) -> InputError:
        return InputError(f"expected {wanted} {f'at {quote(self.rest)}' if self.rest else 'at the end'}.")

    def take(self, *signs: str) -> str | None:
        for sign in signs:
            if self.rest.startswith(sign):
                self.position = len(self.text) - len(self.rest) + len(sign)
                return sign
        return None

    def take_pattern(self, pattern: re.Pattern[str]) -> str | None:
        found = pattern.match(self.rest)
        return self.take(found[0]) if found else None

    def sum(self) -> Node:
        return self.chain(self.product, "+", "-")

    def product(self) -> Node:
        return self.chain(self.signed, "*", "/")

    def chain(self, operand: Callable[[], Node], *signs: str) -> Node:
        tree, depth = operand(), self.depth
        while sign := self.take(*signs):
            self.descend()
            tree = Call(sign, (tree, operand()))
        self.depth = depth
        return tree

    def descend(self) -> None:
        self.depth += 1
        if self.depth > DEEPEST:
            remedy = "Name its parts in [metrics]."
            raise refusal(f"the expression is more than {DEEPEST} levels deep.", remedy)

    def signed(self) -> Node:
        self.descend()
        if sign := self.take("-", "+"):
            tree = self.signed()
            if sign == "-":
                tree = Literal(-tree.number, tree.unit) if isinstance(tree, Literal) else Call("neg", (tree,))
        else:
            tree = self.atom()
            if self.take("^", "**"):
                tree = Call("^", (tree, self.signed()))
        self.depth -= 1
        return tree

    def atom(self) -> Node:
        if self.take("("):
            return self.closed(self.sum())
        currency = self.take_pattern(_LEADING_SIGN)
        if number := self.take_pattern(_NUMBER):
            if "," in number and self.open_calls:
                remedy = "Write a decimal point, or a space after the comma."
                raise refusal(f"{quote(number)} is ambiguous.", remedy)
            if currency:  # $4/kg is a price, but $4M is not dollars times metres
                return Literal(exact_number(number), currency + (self.unit() if self.rest[:1] == "/" else ""))
            return Literal(exact_number(number), self.unit())
        if (name := self.take_pattern(_NAME)) is None:
            raise self.unexpected("a name, a number or a bracket")
        if not self.take("("):
            return Name(name)
        self.open_calls += 1
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.open_calls -= 1
        return self.closed(Call(name.lower(), tuple(arguments)))

    def closed(self, tree: Node) -> Node:
        if not self.take(")"):
            raise self.unexpected("a closing bracket")
        return tree

    def unit(self) -> str:
        """The unit after a number. Past an operator it goes on only with a symbol that is not a name."""
        start = self.position
        while found := _UNIT_WORD.match(self.text, self.position):
            word, join, first = found["word"], found["join"], self.position == start
            after = self.text[found.end("word") :]
            name = _NAME.match(word + after)
            is_name = name is not None and self.is_name(name[0])
            is_known = is_usual_symbol(word) or currency_of(word) or word.lower() in ("ton", "tons")
            is_symbol = is_known and not after.lstrip().startswith("(")
            if join in ("", "1/"):
                if name and is_name and not is_symbol:
                    raise refusal("a multiplication sign is missing.", f"Write * before {name[0]}.")
            elif is_name or not is_symbol or (first and join != "/"):
                break
            self.position = found.end()
        return self.text[start : self.position].strip()
