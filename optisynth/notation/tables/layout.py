"""Find the table among a file's rows: under titles and comments, around gaps, above totals."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import zip_longest

from optisynth.errors import refusal
from optisynth.notation.tables.cells import COMMENT, SAMPLE_ROWS, SPACES, Cells, Row, number_columns, split
from optisynth.notation.tables.labels import is_unit, read_label
from optisynth.notation.tables.numerals import is_missing, numeral
from optisynth.notation.text import tidy

_RULE = re.compile(r"[-=_:+|*~ ]*")
_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|sum(me)?|gesamt|mean|average|avg|(max|min)(imum)?|peak|count|итого|всего)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Layout:
    """The rows of numbers, the line of each, the columns that hold numbers, and each column's title."""

    rows: list[Row]
    lines: list[int]
    columns: tuple[int, ...]
    titles: list[str]
    notes: list[str]


def find_layout(cells: Cells, name: str) -> Layout:
    rows = cells.rows
    filled = [index for index, row in enumerate(rows) if _is_filled(row)]
    if across := _across(rows, filled):
        return across
    sample = [rows[index] for index in filled[:: max(1, len(filled) // SAMPLE_ROWS) | 1]]
    patterns = Counter(columns for row in sample if len(columns := number_columns(row)) > 1)
    if not patterns:
        raise refusal(f"{name}: it holds no table.", "It needs two columns of numbers, or more.")
    columns = max(patterns, key=lambda pattern: (patterns[pattern], len(pattern)))
    width = Counter(len(row) for row in sample if number_columns(row) == columns).most_common(1)[0][0]

    def count(index: int) -> int:
        return sum(numeral(_cell(rows[index], column)) is not None for column in columns)

    def is_prose(index: int) -> bool:
        """Whether a row starts with words where a number belongs, as ``Operator, 12`` does."""
        first = _cell(rows[index], columns[0])
        return count(index) == 0 or (tidy(first)[:1].isalpha() and not is_missing(first))

    # A damaged row at either end stays in, so that it is reported and not lost.
    start = next(place for place, index in enumerate(filled) if count(index) == len(columns))
    notes = []
    if (later := _after_summary([rows[i] for i in filled[:SAMPLE_ROWS]], start, columns)) > start:
        notes.append(f"the table above line {filled[later - 1] + 1} left out")
        start = later
    while start and count(filled[start - 1]):
        start -= 1
    if not start or not _is_header(rows[filled[start - 1]], columns):
        while is_prose(filled[start]):
            start += 1
    end = len(filled)
    while end - start > 1 and _is_footer(rows[filled[end - 1]], columns, width):
        end -= 1

    above = [rows[index] for index in filled[max(0, start - 2) : start]]
    comments = [row for row in rows[: filled[start]] if row and COMMENT.match(row[0])][-2:]
    titles = _titles(above, columns, width, cells.separator)
    titles = titles or _titles(
        [_uncommented(row, cells) for row in comments], columns, width, cells.separator
    )
    repeated = set(above) if titles else set()  # as on each page of a printout
    body = [index for index in filled[start:end] if rows[index] not in repeated]
    notes += [f"the text from line {filled[end] + 1} on left out"] if end < len(filled) else []
    return Layout([rows[i] for i in body], [i + 1 for i in body], columns, titles, notes)


def _across(rows: list[Row], filled: list[int]) -> Layout | None:
    """A table that runs from left to right: every row of numbers starts with a title and its unit."""
    numeric = [index for index in filled[:SAMPLE_ROWS] if sum(map(bool, map(numeral, rows[index][:4]))) > 1]
    if len(numeric) < 2 or len(filled) > SAMPLE_ROWS or not all(_has_unit(rows[i][0]) for i in numeric):
        return None
    body = list(zip_longest(*(rows[index][1:] for index in numeric), fillvalue=""))
    titles = [tidy(rows[index][0]) for index in numeric]
    return Layout(body, [numeric[0] + 1] * len(body), tuple(range(len(titles))), titles, ["read across"])


def _after_summary(rows: list[Row], start: int, columns: tuple[int, ...]) -> int:
    """Where the numbers start, if a rig has put a short table of results with other titles above them."""
    for place in range(start + 1, len(rows) - 1):
        row, following = rows[place], rows[place + 1]
        if _is_header(row, columns) and all(numeral(_cell(following, column)) for column in columns):
            is_new = row not in rows[:start] or (
                rows[place - 1] not in rows[:start] and _is_header(rows[place - 1], columns)
            )
            has_units = sum(_has_unit(_cell(row, column), alone=True) for column in columns) > 1
            numbers_above = sum(len(number_columns(above)) > 1 for above in rows[start:place])
            return place + 1 if is_new and has_units and 2 * numbers_above < len(rows) - place else start
    return start


def _has_unit(title: str, alone: bool = False) -> bool:
    label = read_label(title)
    return (not numeral(title) and is_unit(label.unit or "?")) or (alone and is_unit(title or "?"))


def _cell(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def _is_filled(row: Row) -> bool:
    if row and row[0][:1].isalnum():
        return True
    return bool(row) and not COMMENT.match(row[0]) and not _RULE.fullmatch(tidy("".join(row)))


def _is_header(row: Row, columns: tuple[int, ...]) -> bool:
    cells = [_cell(row, column) for column in columns]
    return sum(bool(tidy(cell)) for cell in cells) > 1 and not any(map(numeral, cells))


def _is_footer(row: Row, columns: tuple[int, ...], width: int) -> bool:
    """A total, or words. A row that looks like damaged data is neither."""
    first = next((cell for cell in map(tidy, row) if cell), "")
    if _SUMMARY.match(first):
        return True
    numbers = sum(numeral(_cell(row, column)) is not None for column in columns)
    return not any(character.isdigit() for character in first[:2]) and (numbers == 0 or len(row) > width)


def _uncommented(row: Row, cells: Cells) -> Row:
    if cells.separator in ",;|" and len(row) == 1:
        row = next(split([row[0]], SPACES))
    first = COMMENT.sub("", row[0], count=1)
    return (first, *row[1:]) if first else row[1:]


def _titles(above: list[Row], columns: tuple[int, ...], width: int, separator: str) -> list[str]:
    """The last row above the numbers. If it is a row of units, each joins the name above it."""
    if separator == SPACES:
        above = [_regrouped(row, width) for row in above]
    if not above or not _is_header(above[-1], columns):
        return []
    titles = [tidy(cell) for cell in above[-1]]
    bare = [title.strip("[](){}<> ") for title in titles]
    units = [is_unit(_cell(tuple(bare), column)) for column in columns]
    if 2 * sum(units) < len(units) or any(len(unit) > 12 for unit in bare):
        return titles
    if len(above) > 1 and _is_header(above[0], columns):
        names = [tidy(cell) for cell in above[0]]
    elif all(units):
        names = []
    else:
        return titles  # names such as s and F
    names += [""] * (len(bare) - len(names))
    bare += [""] * (len(names) - len(bare))
    return [_with_unit(name, unit) for name, unit in zip(names, bare, strict=True)]


def _with_unit(name: str, unit: str) -> str:
    is_said = not unit or (_has_unit(name) and unit in ("-", read_label(name).unit))
    return name if is_said else f"{name} [{unit}]".strip()


def _regrouped(cells: Row, width: int) -> Row:
    """Titles from the words of a header in column text, where a title can hold spaces."""
    for words in (cells, tuple(" ".join(cells).split())):
        if len(words) == width and not any(word[:1] in "[({" for word in words[1:2]):
            return words
    for by_unit in (False, True):
        titles, title = [], []
        for word in words:
            title.append(word)
            if is_unit(word.split(",")[-1]) if by_unit else word[-1:] in "])}":
                titles.append(" ".join(title))
                title = []
        if len(titles) == width and not title:
            return tuple(titles)
    joined = re.sub(r"\t(?=[\[({])", " ", "\t".join(words)).split("\t")
    return tuple(joined) if len(joined) == width else ()
