"""What else in a file could have been meant: other columns of the same dimension, and other tables."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from optisynth.arrays import Floats
from optisynth.errors import listing, refusal
from optisynth.kinds import Kind
from optisynth.notation.tables.columns import Wanted, column_advice
from optisynth.notation.tables.labels import WEIGHTS, Label, in_si, is_unit, read_label, spelling, words_of
from optisynth.notation.tables.layout import Aside
from optisynth.notation.text import quote

_MOST_RIVALS = 32
_MOST_NAMED = 4


def judge_choice(
    item: Wanted,
    labels: Mapping[int, Label],
    chosen: Mapping[str, int],
    sample: Callable[[int], Floats],
    name: str,
    key: str,
) -> tuple[list[str], list[str]]:
    """A note and a warning on a column that the reader chose among several.

    The choice is refused where it is neither plain nor likely. ``sample`` gives some of a column's readings.
    """
    index, taken = chosen[item.name], set(chosen.values())
    others = [at for at, label in labels.items() if at not in taken and _could_be(item, label)]
    others = sorted(others, key=lambda at: not _is_plain(item, labels[at]))[:_MOST_RIVALS]
    if item.column is not None or not others:
        return [], []
    own = _sized(sample(index), labels[index], item)
    readings = {at: _sized(sample(at), labels[at], item) for at in others}
    is_plain = _is_plain(item, labels[index])
    is_directed = is_plain and not set(words_of(labels[index].name)).isdisjoint(item.words)
    rivals = [at for at in others if not _says_the_same(own, readings[at], item.kind, is_directed)]
    plain = [at for at in rivals if _is_plain(item, labels[at])]

    def named(places: Sequence[int]) -> str:
        titles = [f"{quote(labels[at].name)} (column {at + 1})" for at in places[:_MOST_NAMED]]
        return listing([*titles, "others"] if len(places) > _MOST_NAMED else titles)

    note = f"{item.name} from {named([index])}, not from {named(others)}"
    is_flat = _span(own) == 0 and any(_span(readings[at]) > 0 for at in rivals)
    is_odd = is_flat or (item.kind is Kind.FORCE and _is_part(own, list(readings.values())))
    if not rivals or (is_plain and not plain and not is_odd):
        return [note], []
    is_outdone = any(_span(readings[at]) > 1.1 * _span(own) for at in plain)
    advice = column_advice([item])
    if not is_plain and (is_flat or is_outdone):
        problem = f"the {item.name} in {name} could be any of {named([index, *rivals])}."
        raise refusal(problem, advice, f"{key}.columns")
    doubt = f"the {item.name} is read from {named([index])} of {name}, but {named(rivals)} would fit too."
    return [note], [f"{key}.columns: {doubt} {advice}"]


def judge_aside(aside: Aside, wanted: Sequence[Wanted], chosen: Mapping[str, int], name: str) -> list[str]:
    """A warning if a table that is left out could be a part of the one that is read; a refusal if it is."""
    labels = [read_label(title) for title in aside.titles]
    needed = [item for item in wanted if not item.optional]
    places = [chosen[item.name] for item in needed]
    continues = all(
        at < len(labels) and _is_plain(it, labels[at]) for it, at in zip(needed, places, strict=True)
    )
    where = f"{name}, line {aside.line}: the table that starts here"
    remedy = "If it is a stage of the same job, put all rows under one header. If not, delete it."
    if continues and aside.rows > 1:
        raise refusal(f"{where} has the same quantities as the longer one.", remedy)
    has_units = any(is_unit(label.unit or "") for label in labels)
    fits = not has_units or all(any(_could_be(item, label) for label in labels) for item in needed)
    return [f"{where} is left out. {remedy}"] if continues or (fits and aside.rows > 1) else []


def _could_be(item: Wanted, label: Label) -> bool:
    """Whether a column has the right dimension or, where it shows none, a fitting title."""
    unit = label.unit or ""
    if is_unit(unit):
        return spelling(unit, item.kind) is not None or (item.kind is Kind.FORCE and unit.lower() in WEIGHTS)
    words = {word for word in words_of(label.name) if len(word) > 1}
    return _is_plain(item, label) or not words.isdisjoint((item.name, *item.words, *item.lesser_words))


def _is_plain(item: Wanted, label: Label) -> bool:
    """Whether a title says what is wanted and nothing else, as "Ram force" does and "Left load" does not."""
    words, known = words_of(label.name), {item.name, *item.words, *item.lesser_words, *item.neutral_words}
    return bool(words) and (" ".join(words) in known or known.issuperset(words))


def _sized(readings: Floats, label: Label, item: Wanted) -> Floats:
    """Readings in SI, as far as their unit is known."""
    written = WEIGHTS.get((label.unit or "").lower(), (label.unit,))[0] or item.unit or item.kind.display
    return in_si(readings, spelling(written, item.kind) or item.kind.display, item.kind)


def _span(readings: Floats) -> float:
    known = readings[np.isfinite(readings)]
    return float(np.ptp(known)) if len(known) else np.nan


def _says_the_same(own: Floats, other: Floats, kind: Kind, is_directed: bool) -> bool:
    """The same readings in another unit or, for a position, from another datum.

    They may count the other way only if the title says which way is meant, as "Height" does.
    """
    slack = 0.005 * _span(own)
    if kind is Kind.LENGTH:
        return _span(own - other) <= slack or (is_directed and _span(own + other) <= slack)
    return bool(np.allclose(own, other, rtol=0, atol=np.nan_to_num(slack), equal_nan=True))


def _is_part(own: Floats, others: Sequence[Floats]) -> bool:
    """Whether another column is this one plus a second, or plus all the rest, as a press's total is."""
    for place, total in enumerate(others):
        rest = [other for at, other in enumerate(others) if at != place]
        if rest and any(
            _span(total - own - more) < 0.01 * _span(more) for more in (*rest, np.sum(rest, axis=0))
        ):
            return True
    return False
