"""One design at several values of one input, as in ``offset = -40 mm, 0 mm, 40 mm``."""

from typing import NamedTuple

from optisynth.errors import InputError, refusal, suggest
from optisynth.notation.text import fold, match, quote, split_list
from optisynth.study.definition import Candidate
from optisynth.study.file.reading import reread
from optisynth.study.one_design.analysis import Analysis, analyze, raise_for_fault
from optisynth.study.source import entry_at

MOST_VALUES = 7  # one for each colour


class Overlay(NamedTuple):
    """The baseline of a study, with the input at ``path`` changed. ``designs`` are by the value as shown."""

    study: Candidate
    path: str
    designs: dict[str, Analysis]


def overlay_of(study: Candidate, text: str) -> Overlay:
    """Each value is written into the study, so that it is checked as in the file and defaults follow it."""
    name, _, listed = text.partition("=")
    values = split_list(listed)
    if not 2 <= len(values) <= MOST_VALUES:
        remedy = 'Write it like "offset = -40 mm, 0 mm, 40 mm".'
        raise refusal(f"takes an input and from 2 to {MOST_VALUES} values.", remedy)
    path = _path(name.strip(), study)
    place = study.cases.written_at(path)
    written = entry_at(study.tables, place)
    tolerance = (
        {k: v for k, v in written.items() if match(k, ["tolerance"])} if isinstance(written, dict) else {}
    )
    designs: dict[str, Analysis] = {}
    for value in values:
        changed = reread(study, {place: {"value": value, **tolerance}}).candidate()
        given = changed.inputs[path]
        if (shown := given.show(given.value, changed.unit(path))) in designs:
            raise refusal(f"{shown} is given twice.", "Keep one.")
        designs[shown] = found = analyze(changed)
        raise_for_fault(found.designs, study.units, f"With {path} = {shown}: {found.explanation}")
    return Overlay(study, path, designs)


def _path(name: str, study: Candidate) -> str:
    """An input's path, from the whole of it or from an end that no other path has."""
    if path := match(name, study.limits):
        return path
    ending = [path for path in study.limits if fold(path).endswith(f".{fold(name)}")]
    if not ending:
        raise refusal(f"{quote(name)} is not an input of this study.", suggest(name, study.limits))
    if len(ending) > 1:
        raise InputError(f"{quote(name)} may be {' or '.join(ending)}. Write the whole path.")
    return ending[0]
