"""Read a study from a file or from tables, and report all its mistakes together."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from os import PathLike
from pathlib import Path
from typing import Any

from optisynth.errors import InputError
from optisynth.kinds import Kind
from optisynth.objectives.designs import Model
from optisynth.study.advice import advise_on_key, homes_of
from optisynth.study.cases import Cases, add_case, split_cases
from optisynth.study.definition import Definition, Origin
from optisynth.study.dimensions import dimension_of
from optisynth.study.goals import read_goals
from optisynth.study.mechanism import read_mechanism
from optisynth.study.members import lists_mechanisms, read_members
from optisynth.study.search import Search
from optisynth.study.section import Context, collect, section_class, section_names
from optisynth.study.source import LARGEST_STUDY, Tables, check_size, overridden, parse_toml, read_file
from optisynth.study.space import MOST_VARIABLES, Space
from optisynth.study.statistics import StudyNames
from optisynth.study.text import match, printable
from optisynth.study.tolerances import add_scatter
from optisynth.study.units import Units
from optisynth.study.user_metrics import UserMetric
from optisynth.study.validation import is_near, validate

MOST_MISTAKES = 50
_DATA_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet", ".json", ".html", ".py")
_NOT_OF_THE_MODEL = ("name", "units", "linkage", "metrics", "goals", "search", "cases")


def read_study(
    path: str | PathLike[str],
    overrides: Mapping[str, object] | None = None,
    metrics: Iterable[UserMetric] = (),
) -> Definition:
    """The study in a file. ``overrides`` replaces entries by path, as in ``{"search.seed": 3}``."""
    file = Path(path).expanduser()
    if file.suffix.lower() in _DATA_SUFFIXES and file.is_file():
        raise InputError(
            f"{path} is not a study. Give a .toml file; `optisynth new` lists some to start from."
        )
    source = read_file(file, LARGEST_STUDY)
    written = parse_toml(source, str(path))
    if "mechanism" not in written and "studies" in written:
        raise InputError(f"{path} is a batch of studies. Start it with: optisynth batch {path}")
    if "mechanism" not in written and "links" in written:
        raise InputError(f'{path} is a linkage. Name it in a study\'s [mechanism], as type = "{file.name}".')
    tables = overridden(written, overrides or {})
    return read_origin(
        Origin(tables, file.parent, file, source if tables == written else None, tuple(metrics))
    )


def from_tables(
    tables: Mapping[str, Any],
    folder: str | PathLike[str] = ".",
    overrides: Mapping[str, object] | None = None,
    metrics: Iterable[UserMetric] = (),
) -> Definition:
    """The study in tables laid out like its file. Data files are named relative to ``folder``."""
    if not isinstance(tables, Mapping):
        raise InputError(f"A study is a dictionary of sections, not a {type(tables).__name__}.")
    return read_origin(Origin(overridden(tables, overrides or {}), Path(folder), user_metrics=tuple(metrics)))


def reread(definition: Definition, overrides: Mapping[str, object]) -> Definition:
    """A study with entries replaced. Data files that it has read are not read again."""
    origin, tables = definition.origin, overridden(definition.tables, overrides)
    source = origin.source if tables == origin.tables else None
    return read_origin(replace(origin, tables=tables, source=source), definition.files)


def read_model(tables: Tables, context: Context) -> Model:
    """The press that the model's sections describe. Mistakes are entered into the context."""
    context.given = frozenset(tables).difference(_NOT_OF_THE_MODEL)
    if "mechanism" in tables:
        read_mechanism(tables["mechanism"], tables.get("linkage"), context)
    schemas = {name: section_class(name) for name in section_names() if name in context.given}
    if "mechanism" not in tables and (not schemas or any(s.needs_mechanism for s in schemas.values())):
        context.mistake("mechanism", 'is missing. Add a [mechanism] section, such as type = "slider_crank".')
        context.given |= {"mechanism"}
    for name, schema in schemas.items():
        if (section := validate(schema, name, tables[name], context)) is not None:
            context.sections[name] = section
            collect(name, section, context)
    for name, schema in schemas.items():
        if name in context.sections and (context.linkage is not None or not schema.needs_mechanism):
            _resolve(name, context)
    return Model(context.linkage, context.numbers, context.settings, frozenset(context.sections))


def _read_jobs(tables: Tables, context: Context) -> tuple[Model, Cases]:
    """The study's own model, and that of each load case."""
    own, changed = split_cases(tables, context)
    model, listed = read_model(own, context), []
    for name, case_tables in changed.items():
        read = Context(context.folder, context.units, context.known_files, files=context.files)
        changes = (key for key, table in case_tables.items() if table is not own.get(key))
        listed.append(add_case(name, changes, read_model(case_tables, read), read, context))
    if borrowed := [f"[{name}]" for name in own if name not in tables]:
        context.note(f"cases: plain metrics take {' and '.join(borrowed)} from the first case")
    return model, Cases(tuple(listed), study_is_a_job=not borrowed)


def _resolve(name: str, context: Context) -> None:
    known_mistakes = len(context.mistakes)
    try:
        context.sections[name].resolve(context)
    except InputError as error:
        context.mistake(name, error)
    if len(context.mistakes) > known_mistakes:
        del context.sections[name]


def read_origin(origin: Origin, files: Mapping[str, bytes] | None = None) -> Definition:
    """The study that an origin describes. ``files`` are data files that have been read already."""
    check_size(origin.tables)
    if lists_mechanisms(origin.tables):
        return read_members(origin, lambda own: read_origin(own, files))
    context = Context(folder=origin.folder, known_files=files or {})
    tables = _top_level(origin.tables, context)
    context.units = _units(tables.get("units", {}), context)
    model, cases = _read_jobs(tables, context)
    add_scatter(context)
    names = StudyNames(model, context, cases)
    names.add_user_metrics(origin.user_metrics)
    names.add_expressions(tables.get("metrics", {}))
    goals, requirements = names.settle(*read_goals(tables.get("goals", {}), names))
    search = validate(Search, "search", tables.get("search", {}), context)
    space = Space.of(context.inputs)
    for goal in goals:
        if goal.name in context.inputs and goal.name not in space.paths:
            context.warn(f"The goal {goal.name} is an input that does not vary. Give it a min and a max.")
    if len(space.variables) > MOST_VARIABLES:
        context.mistakes.append(
            f"The study has {len(space.variables)} variables. The limit is {MOST_VARIABLES}."
        )
    name = tables.get("name", origin.name or (origin.path.stem if origin.path else "study"))
    if not isinstance(name, str) or len(name) > 200:
        context.mistake("name", "must be text in quotes, of at most 200 characters.")
    if mistakes := list(dict.fromkeys(context.mistakes)):
        more = [f"... and {len(mistakes) - MOST_MISTAKES} more."] if len(mistakes) > MOST_MISTAKES else []
        raise InputError(*mistakes[:MOST_MISTAKES], *more)
    assert search is not None
    metrics = names.metrics | {g.name: names.metric(g.name) for g in goals if g.name not in space.paths}
    kinds = names.inputs | {name: metric.kind for name, metric in metrics.items()}
    return Definition(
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
        origin=origin,
        cases=cases,
        builds=names.trials,
    )


def _top_level(written: Tables, context: Context) -> Tables:
    """The study's sections under their own names. A misspelt one is read as the nearest, for its mistakes."""
    known = sorted({"mechanism", *section_names(), *_NOT_OF_THE_MODEL})
    tables: Tables = {}
    for key, value in written.items():
        name = match(key, known)
        if name is None and _is_entry(value) and not is_near(key, "name"):
            home = " or ".join(homes_of(key)) or "the [section] that it belongs to"
            context.mistake(key, f"stands outside any section. Move it below {home}.")
        elif name is None:
            context.mistake(
                key, f"unknown {'key' if _is_entry(value) else 'section'}. {advise_on_key(key, known)}"
            )
            if (near := get_close_matches(key.lower(), known, n=1, cutoff=0.8)) and not match(
                near[0], written
            ):
                tables[near[0]] = value
        elif name in tables:
            context.mistake(name, "is given twice. Keep one.")
        else:
            tables[name] = value
    if "linkage" in tables and "mechanism" not in tables:
        context.mistake("linkage", 'needs a [mechanism] section with type = "custom" and the dimensions.')
    return tables


def _is_entry(value: object) -> bool:
    """Whether this is the value of a key, and not a section."""
    if isinstance(value, dict):
        return any(key in value for key in ("value", "min", "max", "choices"))
    return not (isinstance(value, list) and value and isinstance(value[0], dict))


def _units(table: object, context: Context) -> Units:
    if not isinstance(table, dict):
        context.mistake(
            "units", 'must be a section: write [units], and below it lines such as length = "mm".'
        )
        return Units()
    try:
        return Units.from_table(table)
    except InputError as error:
        context.mistakes.extend(error.mistakes)
        # Any unit will do to go on, and spares a complaint about each bare number.
        return Units({kind: Units()[kind] for kind in Kind})
