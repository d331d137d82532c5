"""From the sections that describe the press to its model, and to that of each load case."""

from dataclasses import replace
from statistics import median

import numpy as np

from optisynth.errors import refusal
from optisynth.kinds import Kind
from optisynth.notation.text import match
from optisynth.notation.units import Units
from optisynth.press.designs import Model
from optisynth.press.gears import STAGES, gear_inertia
from optisynth.press.needs import need_text
from optisynth.press.parts.sizing import size
from optisynth.study.context import Context
from optisynth.study.file.mechanism import read_mechanism
from optisynth.study.file.recording import has_log, lends_stiffness, read_recording_presses
from optisynth.study.file.validation import validate
from optisynth.study.schema import collect
from optisynth.study.sections import section_class, section_names
from optisynth.study.sections.frame import FrameSection
from optisynth.study.source import Tables, entry_at
from optisynth.study.variation.cases import Case, Cases, add_case, changed_study, split_cases

NOT_OF_THE_MODEL = ("name", "units", "linkage", "metrics", "goals", "search", "cases")
_SIZED_ONCE = {
    "parts": ("mechanism", "parts", "bearings.diameter", "bearings.width"),
    "gears": tuple(f"gears.{key}" for key in ("stages", *STAGES, "safety", "width_ratio", "wheel_fill")),
}
"""By the section that sizes them, what describes the parts themselves, and not a job that they do."""


def read_models(tables: Tables, context: Context) -> tuple[Model, Cases]:
    """The study's own model, and that of each load case."""
    own, changed = split_cases(tables, context)
    model, listed = _read_model(own, context), list[Case]()
    if "frame" in context.sections and "frame" not in own:
        tables = tables | {"frame": _logged_frame(context)}
    for name, changes in changed.items():
        _refuse_other_parts(name, changes, own, context)
        read = Context(context.folder, context.units, context.known_files, files=context.files)
        case_model = _read_model(changed_study(tables, changes), read)
        differing = {key: table for key, table in changes.items() if listed or key in tables}
        listed.append(add_case(name, differing, case_model, read, context))
        context.changes += [f"cases.{name}.{line}" for line in read.changes if line not in context.changes]
        for key, own_file in read.readings.items():
            known = context.readings.get(key)
            if known is None or not np.array_equal(known.forces, own_file.forces):
                context.readings[f"cases.{name}.{key}"] = own_file
    if borrowed := [name for name in own if name not in tables]:
        context.note(
            f"cases: plain metrics take {' and '.join(map(need_text, borrowed))} from the first case"
        )
    model = replace(model, other_jobs=tuple(listed), is_job=not borrowed)
    return model, Cases(tuple(listed), frozenset(borrowed))


def read_units(table: object, context: Context) -> Units:
    if isinstance(table, str) and match(table, ("us", "metric")):
        table = {"system": table}
    if not isinstance(table, dict):
        problem = 'must be "us", "metric" or a section: [units], and below it lines such as length = "mm".'
        context.mistakes.add("units", problem)
        return Units()
    with context.mistakes.at():
        return Units.from_table(table)
    # Any unit will do to go on, and spares a complaint about each bare number.
    return Units({kind: Units()[kind] for kind in Kind}, is_us=match("system", table) is not None)


def _refuse_other_parts(case: str, changes: Tables, study: Tables, context: Context) -> None:
    for section, paths in _SIZED_ONCE.items():
        for path in (it for it in paths if section in study and entry_at(changes, it) is not None):
            problem = f"a case cannot change it, because all jobs share one set of {section}."
            remedy = "Give it for the whole study, or study that setting by itself."
            context.mistakes.add(f"cases.{case}.{path}", problem, remedy)


def _read_model(tables: Tables, context: Context) -> Model:
    """The press that the model's sections describe. Mistakes are entered into the context."""
    context.given = frozenset(tables).difference(NOT_OF_THE_MODEL)
    if "mechanism" in tables:
        read_mechanism(tables["mechanism"], tables.get("linkage"), context)
    schemas = {name: section_class(name) for name in section_names() if name in context.given}
    if "mechanism" not in tables and (not schemas or any(s.needs_mechanism for s in schemas.values())):
        remedy = 'Add a [mechanism] section, such as type = "slider_crank".'
        context.mistakes.add("mechanism", "is missing.", remedy)
        context.given |= {"mechanism"}
    for name, schema in schemas.items():
        if (section := validate(schema, name, tables[name], context)) is not None:
            context.sections[name] = section
            collect(name, section, context)
    if not context.mistakes:
        read_recording_presses(tables, context, _read_press)
    if context.mistakes and "process" in context.sections and has_log(tables):
        del context.sections["process"]  # it cannot be read without its press, whose mistakes are known
    for name, schema in schemas.items():
        if name in context.sections and (context.linkage is not None or not schema.needs_mechanism):
            _resolve(name, context)
    if context.logged_stiffness and lends_stiffness(tables):
        context.sections["frame"] = validate(FrameSection, "frame", _logged_frame(context), context)
        collect("frame", context.sections["frame"], context)
        context.changes.append("frame.stiffness: taken from the log, since the study gives none")
    sizing = size if "parts" in context.sections else None
    gearing = gear_inertia if "gears" in context.sections else None
    sections = frozenset(context.sections)
    return Model(context.linkage, context.numbers, context.settings, sections, sizing=sizing, gearing=gearing)


def _read_press(tables: Tables, context: Context) -> Model:
    context.units = read_units(tables.get("units", {}), context)
    return _read_model(tables, context)


def _logged_frame(context: Context) -> Tables:
    return {"stiffness": f"{median(context.logged_stiffness):.6g} N/m"}


def _resolve(name: str, context: Context) -> None:
    known_mistakes = len(context.mistakes)
    with context.mistakes.at(name):
        if context.sections[name].needs_ram and not (context.linkage and context.linkage.has_ram):
            raise refusal("this mechanism has no ram.", f"Leave [{name}] out.")
        context.sections[name].resolve(context)
    if len(context.mistakes) > known_mistakes:
        del context.sections[name]
