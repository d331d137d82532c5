"""The titles of a table's columns, from the rows above its numbers."""

import re

from optisynth.notation.tables.cells import COMMENT, SPACES, Cells, split
from optisynth.notation.tables.labels import is_unit, read_label
from optisynth.notation.tables.numerals import is_missing, numeral
from optisynth.notation.tables.rows import Row, lacks_its_value
from optisynth.notation.text import tidy


def is_header(row: Row, columns: tuple[int, ...]) -> bool:
    """Whether a row holds titles. Some may be numbers, as a gauge's is, if the others are plainly titles."""
    cells = [cell for column in columns if column < len(row) and tidy(cell := row[column])]
    words = [cell for cell in cells if not numeral(cell)]
    if len(cells) < 2 or all(map(lacks_its_value, cells)):
        return False
    if len(words) == len(cells):
        return True
    titles = {word for word in words if tidy(word)[:1] not in "#=" and not is_missing(word)}
    units = sum(has_unit(title, alone=True) for title in titles)
    with_factor = [cell for cell in cells if (number := numeral(cell)) and number.unit]  # as in mm, 0.1 kN
    return units > 1 or 2 * len(titles) > len(cells) or (units > 0 and units + len(with_factor) == len(cells))


def has_unit(title: str, alone: bool = False) -> bool:
    label = read_label(title)
    return (not numeral(title) and is_unit(label.unit or "?")) or (alone and is_unit(title or "?"))


def uncommented(row: Row, cells: Cells) -> Row:
    if cells.separator in ",;|" and len(row) == 1:
        row = next(split([row[0]], SPACES))
    first = COMMENT.sub("", row[0], count=1)
    return (first, *row[1:]) if first else row[1:]


def titles_of(above: list[Row], columns: tuple[int, ...], width: int, separator: str) -> list[str]:
    """The last row above the numbers. If it is a row of units, each joins the name above it."""
    if separator == SPACES:
        above = [_regrouped(row, width) for row in above]
    if not above or not is_header(above[-1], columns):
        return []
    titles = [tidy(cell) for cell in above[-1]]
    bare = [title.strip("[](){}<> ") for title in titles]
    units = [column < len(bare) and is_unit(bare[column]) for column in columns]
    if 2 * sum(units) < len(units) or any(len(unit) > 12 for unit in bare):
        return titles
    if len(above) > 1 and is_header(above[0], columns):
        names = [tidy(cell) for cell in above[0]]
    elif all(units):
        # A row of factors may have just one cell, as in ",x1000".
        factors = above[0] if len(above) > 1 else ()
        names = [tidy(cell) if read_label(cell).scaled and not numeral(cell) else "" for cell in factors]
    else:
        return titles  # names such as s and F
    names += [""] * (len(bare) - len(names))
    bare += [""] * (len(names) - len(bare))
    return [_with_unit(name, unit) for name, unit in zip(names, bare, strict=True)]


def _with_unit(name: str, unit: str) -> str:
    is_said = not unit or (has_unit(name) and unit in ("-", read_label(name).unit))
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
