"""A design's parts list and its files, from Python."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from optisynth.errors import refusal
from optisynth.files import write_atomically
from optisynth.report.designs.design import Design
from optisynth.report.exports.formats import FORMATS, Wishes, format_for
from optisynth.report.exports.parts import sized_design
from optisynth.report.solids.parts_list import items_in
from optisynth.study.definition import Definition
from optisynth.study.file.reading import with_tables
from optisynth.study.file.writing import fixed_tables
from optisynth.study.overwriting import check_output
from optisynth.study.source import overridden


def parts_table(definition: Definition, values: Mapping[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(items_in(sized_design(_design(definition, values))[0]))


def export_design(definition: Definition, values: Mapping[str, Any], file: Path, parts: bool) -> None:
    suffix = file.suffix.lower()
    if suffix not in FORMATS or file.is_dir():
        raise refusal(f"{file}: the name's ending says what to write.", f"Use {', '.join(FORMATS)}.")
    if parts and suffix != ".csv":
        raise refusal("it makes a .csv the parts list.", "Name a .csv file, or leave it out.", "parts")
    check_output(file, definition)
    chosen = format_for(suffix, ["parts"] if parts else [])
    write_atomically(file, chosen.make(_design(definition, values), Wishes()).content)


def _design(definition: Definition, values: Mapping[str, Any]) -> Design:
    """The study with these inputs, which need not all be its variables."""
    study, others = definition.candidate(values), {}
    for path in values.keys() & study.limits.keys() - set(study.space.paths):
        limits, value = study.limits[path], values[path]
        words = [word for word, number in limits.words.items() if number == value]
        others[study.cases.written_at(path)] = words[0] if words else study.units[limits.kind].write(value)
    return Design.baseline(with_tables(study, overridden(fixed_tables(study, values), others)))
