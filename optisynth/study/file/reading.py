"""Read a study from a file or from tables, and report all its mistakes together."""

import copyreg
from collections.abc import Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from optisynth.errors import InputError, Mistake, is_near, refusal
from optisynth.notation.physical_dimension import dimension_of
from optisynth.notation.shell import command_line
from optisynth.notation.text import match, printable
from optisynth.study.context import Context
from optisynth.study.definition import Brief, Candidate, Definition, Origin
from optisynth.study.file.candidates import read_candidates
from optisynth.study.file.doubts import warn_of_doubts
from optisynth.study.file.goals import read_goals
from optisynth.study.file.models import NOT_OF_THE_MODEL, read_models, read_units
from optisynth.study.file.recording import with_recording_press
from optisynth.study.file.validation import advise_on_key, homes_of, validate
from optisynth.study.search import Search
from optisynth.study.sections import section_names
from optisynth.study.source import (
    LARGEST_STUDY,
    Tables,
    check_size,
    copy_tables,
    overridden,
    parse_toml,
    read_file,
)
from optisynth.study.space import MOST_VARIABLES, Space
from optisynth.study.user.metrics import UserMetric
from optisynth.study.variation.names import StudyNames
from optisynth.study.variation.tolerances import add_scatter

MOST_MISTAKES = 50
_DATA_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet", ".json", ".html", ".py")


def read_study(
    path: str | PathLike[str],
    overrides: Mapping[str, object] | None = None,
    metrics: Iterable[UserMetric] = (),
) -> Definition:
    """The study in a file. ``overrides`` replaces entries by path, as in ``{"search.seed": 3}``."""
    file = Path(path).expanduser()
    if file.suffix.lower() in _DATA_SUFFIXES and file.is_file():
        remedy = "Give a .toml file; `optisynth new` lists some to start from."
        raise refusal(f"{path} is not a study.", remedy)
    source = read_file(file, LARGEST_STUDY)
    written = parse_toml(source, str(path))
    if "mechanism" not in written and "studies" in written:
        raise refusal(f"{path} is a batch of studies.", f"Start it with: {command_line('batch', Path(path))}")
    if "mechanism" not in written and "links" in written:
        remedy = f'''Name it in a study's [mechanism], as type = "{file.name}".'''
        raise refusal(f"{path} is a linkage.", remedy)
    tables = _changed(written, overrides)
    is_as_written = tables == _changed(written, None)
    return read_origin(Origin(tables, file.parent, file, source if is_as_written else None, tuple(metrics)))


def from_tables(
    tables: Mapping[str, Any],
    folder: str | PathLike[str] = ".",
    overrides: Mapping[str, object] | None = None,
    metrics: Iterable[UserMetric] = (),
) -> Definition:
    """The study in tables laid out like its file. Data files are named relative to ``folder``."""
    if not isinstance(tables, Mapping):
        raise InputError(f"A study is a dictionary of sections, not a {type(tables).__name__}.")
    return read_origin(Origin(_changed(tables, overrides), Path(folder), user_metrics=tuple(metrics)))


def reread(definition: Brief, overrides: Mapping[str, object]) -> Definition:
    """A study with entries replaced. Data files that it has read are not read again."""
    return with_tables(definition, _changed(definition.tables, overrides))


def with_tables(definition: Brief, tables: Tables) -> Definition:
    """The same with all its tables replaced."""
    origin = definition.origin
    source = origin.source if tables == origin.tables else None
    return read_origin(replace(origin, tables=tables, source=source), definition.files)


def _changed(tables: Mapping[str, Any], overrides: Mapping[str, object] | None) -> Tables:
    return with_recording_press(overridden(with_recording_press(copy_tables(tables)), overrides or {}))


def read_origin(origin: Origin, files: Mapping[str, bytes] | None = None) -> Definition:
    """The study that an origin describes. ``files`` are data files that have been read already."""
    check_size(origin.tables)
    return read_candidates(origin, partial(_read_candidate, files or {}))


# A study holds closures, so it goes to another process as what it was read from.
copyreg.pickle(Definition, lambda definition: (read_origin, (definition.origin, definition.files)))


def _read_candidate(files: Mapping[str, bytes], origin: Origin, type_name: str) -> Candidate:
    context = Context(folder=origin.folder, known_files=files)
    tables = _top_level(origin.tables, context)
    context.units = read_units(tables.get("units", {}), context)
    model, cases = read_models(tables, context)
    add_scatter(context)
    names = StudyNames(model, context, cases)
    names.add_user_metrics(origin.user_metrics)
    names.add_expressions(tables.get("metrics", {}))
    goals, requirements = names.settle(*read_goals(tables.get("goals", {}), names))
    search = validate(Search, "search", tables.get("search", {}), context)
    space = Space.of(context.inputs)
    warn_of_doubts(goals, requirements, names)
    if len(space.variables) > MOST_VARIABLES:
        remedy = f"The limit is {MOST_VARIABLES}."
        context.mistakes.add("", f"The study has {len(space.variables)} variables.", remedy)
    name = tables.get("name", origin.name or (origin.path.stem if origin.path else "study"))
    if not isinstance(name, str) or len(name) > 200:
        context.mistakes.add("name", "must be text in quotes, of at most 200 characters.")
    if mistakes := [Mistake(*map(printable, mistake)) for mistake in dict.fromkeys(context.mistakes)]:
        more = [f"... and {len(mistakes) - MOST_MISTAKES} more."] if len(mistakes) > MOST_MISTAKES else []
        raise InputError(*mistakes[:MOST_MISTAKES], *more)
    assert search is not None
    metrics = names.metrics | {g.name: names.metric(g.name) for g in goals if g.name not in space.paths}
    kinds = names.inputs | {name: metric.kind for name, metric in metrics.items()}
    return Candidate(
        type=type_name,
        name=printable(name).strip() or "study",
        model=model,
        units=context.units,
        inputs=context.inputs,
        space=space,
        goals=goals,
        requirements=requirements,
        metrics=metrics,
        expressions=names.expressions,
        dimensions={name: dimension_of(kind) for name, kind in kinds.items()} | names.dimensions,
        search=search,
        sections=context.sections,
        files=context.files,
        notes=tuple(context.notes),
        warnings=tuple(context.warnings),
        changes=tuple(context.changes),
        readings=context.readings,
        origin=origin,
        cases=cases,
        builds=names.builds,
    )


def _top_level(written: Tables, context: Context) -> Tables:
    """The study's sections under their own names. A misspelt one is read as the nearest, for its mistakes."""
    known = sorted({"mechanism", *section_names(), *NOT_OF_THE_MODEL})
    tables: Tables = {}
    for key, value in written.items():
        name = match(key, known)
        if name is None and _is_entry(value) and not is_near(key, ["name"]):
            home = " or ".join(homes_of(key)) or "the [section] that it belongs to"
            context.mistakes.add(key, "stands outside any section.", f"Move it below {home}.")
        elif name is None:
            remedy = advise_on_key(key, known)
            context.mistakes.add(key, f"unknown {('key' if _is_entry(value) else 'section')}.", remedy)
            if (near := get_close_matches(key.lower(), known, n=1, cutoff=0.8)) and not match(
                near[0], written
            ):
                tables[near[0]] = value
        elif name in tables:
            context.mistakes.add(name, "is given twice.", "Keep one.")
        else:
            tables[name] = value
    if "linkage" in tables and "mechanism" not in tables:
        problem = 'needs a [mechanism] section with type = "custom" and the dimensions.'
        context.mistakes.add("linkage", problem)
    return tables


def _is_entry(value: object) -> bool:
    """Whether this is the value of a key, and not a section."""
    if isinstance(value, dict):
        return any(key in value for key in ("value", "min", "max", "choices"))
    return not (isinstance(value, list) and value and isinstance(value[0], dict))
