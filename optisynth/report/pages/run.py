"""The report of one run."""

import json
from contextlib import AbstractContextManager, nullcontext, suppress
from dataclasses import replace

import numpy as np

from optisynth.errors import InputError
from optisynth.notation.text import counted
from optisynth.objectives.tolerance.builds import scatter_of
from optisynth.press.designs import Designs
from optisynth.report.designs.design import Design
from optisynth.report.designs.fragility import in_words, weaknesses
from optisynth.report.designs.headroom import WIDENING, on_bounds, still_gaining
from optisynth.report.designs.limits import NUDGE, effects, outcomes
from optisynth.report.designs.shortlist import Shortlist, shortlist
from optisynth.report.designs.table import DesignTable, joined, length, take, type_groups
from optisynth.report.designs.variation import Chapter, variation_chapters
from optisynth.report.pages.columns import requirement_data, study_columns
from optisynth.report.pages.details import details_of, details_within
from optisynth.report.pages.page import data_sheet_html, render, source_of
from optisynth.report.pages.types import types_section
from optisynth.report.pages.wording import baseline_name, run_summary, subject_of
from optisynth.report.plots.columns import Json, first_axes
from optisynth.report.plots.figures import effect_figure, outcome_figure, progress_figure
from optisynth.runs.folder import RunFolder
from optisynth.runs.tally import OK
from optisynth.study.definition import Brief
from optisynth.study.one_design.analysis import analyze, cautions, reverses
from optisynth.study.one_design.spread import subjects

_ROOM = 9_600_000  # bytes of data; with its text and its scripts, a page stays under 10 MB
_KINDS = {  # heading; the legend's words for the designs, the suggested one and the others
    "front": ("The trade-off", "Front", "Suggested", "Dominated"),
    "best": ("The best designs", "Alternatives", "Best", "Other feasible designs"),
    "feasible": ("The designs", "Feasible", "First", "Other feasible designs"),
    "nearest": ("The designs nearest to feasible", "Nearly feasible", "Nearest", "Other designs"),
}
_STATES = {
    "waiting": "This run has not started.",
    "running": "This run is still going. Make the report again when it has ended.",
    "interrupted": "This run was interrupted, so the search is not complete. Give the same command to go on.",
}
_ENDINGS = {
    "evaluations": "its budget of evaluations was spent",
    "time": "its time was up",
    "stall": "it had stopped gaining",
    "driver": "the driver had finished",
}


def run_page(run: RunFolder, definition: Brief) -> bytes:
    shown, baseline = shortlist(run), baseline_of(run)
    data: Json = {"figures": diagnosis(run, definition, take(shown.designs, slice(1)))}
    if count := length(shown.designs):
        table = front_data(definition, shown, baseline)
        details = [] if baseline is None or table["baseline"] is None else details_of(definition, baseline)
        room = _ROOM - len(json.dumps([data, table, details], separators=(",", ":")))
        own, count = details_within(definition, shown.designs, room)
        if count < length(shown.designs):  # a design is in the page with its curves, or not at all
            table = front_data(
                definition, replace(shown, designs=take(shown.designs, slice(count))), baseline
            )
        data |= table | {"details": own + details}
    return render(
        "run.html",
        data,
        title=definition.name,
        byline=f"{subject_of(definition)} · optisynth run of {run.record.started[:10]}",
        warnings=[*warnings_of(run, definition), *_cautions(run, definition, shown.designs)],
        summary=run_summary(run, definition, shown, baseline),
        heading=_KINDS[shown.kind][0],
        variation=_variation(run, definition, take(shown.designs, slice(1))),
        sheet=data_sheet_of(run, definition, take(shown.designs, slice(1))),
        types=types_section(run, definition),
        bounds=on_bounds(run, definition),
        widening=WIDENING,
        shown=count,
        among=shown.count,
        nudge=f"{100 * NUDGE:g} %",
        facts=_facts(run),
        source=source_of(definition),
    )


def front_data(definition: Brief, shown: Shortlist, baseline: DesignTable | None) -> Json:
    """Some designs as the scripts' views read them. A baseline that works is the last row."""
    _, noun, suggestion, behind = _KINDS[shown.kind]
    compared = baseline is not None and baseline["status"][0] == OK
    table = joined(shown.designs, baseline) if baseline is not None and compared else shown.designs
    columns = study_columns(definition, table, shown.behind)
    return {
        "ids": table["id"].tolist(),
        "columns": columns,
        "requirements": requirement_data(definition, table),
        "axes": first_axes(columns),
        "framed": shown.kind == "front" and shown.count > 9,
        "noun": noun,
        "suggestion": suggestion,
        "behind": behind,
        "suggested": 0,
        "baseline": length(shown.designs) if compared else None,
        "baselineName": baseline_name(definition),
        "baselineMisses": compared and not table["feasible"][-1],
    }


def warnings_of(run: RunFolder, definition: Brief, is_watched: bool = False) -> list[str]:
    """Of a run that ``is_watched``, the reader can see that it has not finished."""
    age = run.age_notice and f"{run.age_notice} The curves, effects, cases and tolerances are computed anew."
    progress = [] if is_watched and run.state != "finished" else [_STATES.get(run.state), still_gaining(run)]
    return [*filter(None, [age, *progress]), *definition.warnings]


def _cautions(run: RunFolder, definition: Brief, designs: DesignTable) -> list[str]:
    """Whether the first of the designs is fragile or has a caution, and whose ram reverses."""
    if not length(designs):
        return []
    reversing = 0
    for rows, study, values in type_groups(definition, designs):
        with np.errstate(all="ignore"):
            reversing += int(reverses(Designs(study.model, values, len(rows))).sum())
    first = Design(definition, take(designs, slice(1)), "")
    own = Designs(first.study.model, first.group.values, 1)
    lines = [f"Design {designs['id'][0]}: {line}" for line in cautions(own, first.study.units)]
    if reversing > reverses(own)[0]:
        lines.append(f"The ram reverses between its dead centres in {reversing:,} of the designs shown.")
    with _if_it_can_be_evaluated(run):
        weak = in_words(first.study, weaknesses(first.study, first.values))
        lines += [f"Design {designs['id'][0]} is fragile. {line}" for line in weak]
    return lines


def baseline_of(run: RunFolder) -> DesignTable | None:
    """The baseline as a table of one row, if the study has one."""
    if (recorded := run.record.baseline) is None:
        return None
    row = {"id": -1, "violation": np.nan, **recorded}
    values = {name: np.nan if row.get(name) is None else row[name] for name in run.record.column_names}
    return {
        name: np.array([value], dtype=object if isinstance(value, str) else None)
        for name, value in values.items()
    }


def diagnosis(run: RunFolder, definition: Brief, design: DesignTable) -> dict[str, Json]:
    """The figures on the search as far as it has come. ``design`` has one row, or none."""
    figures = {}
    if length(design) and definition.goals:
        with _if_it_can_be_evaluated(run):
            if (found := effects(definition, design)).steps:
                figures["effects"] = effect_figure(definition, found)
    if run.count:
        figures["outcomes"] = outcome_figure(outcomes(run, definition), run.count)
    if run.tally.feasible and definition.goals:
        figures["progress"] = progress_figure(run, definition)
    return figures


def data_sheet_of(run: RunFolder, definition: Brief, design: DesignTable, with_cautions: bool = False) -> str:
    """The data sheet of a table's one design, if it has one that can be evaluated in full."""
    with _if_it_can_be_evaluated(run):
        if length(design):
            chosen = Design(definition, design, "")
            if (analysis := analyze(chosen.study, chosen.values)).ok:
                return data_sheet_html(analysis, with_cautions)
    return ""


def _variation(run: RunFolder, definition: Brief, design: DesignTable) -> list[Chapter]:
    """What the load cases and the tolerances do to the metrics that the study names, in one design."""
    with _if_it_can_be_evaluated(run):
        if length(design):
            chosen = Design(definition, design, "")
            if chosen.study.cases.listed or scatter_of(chosen.study.model):
                analysis = analyze(chosen.study, chosen.values, names=subjects(chosen.study))
                return variation_chapters(analysis) if analysis.ok else []
    return []


def _if_it_can_be_evaluated(run: RunFolder) -> AbstractContextManager[None]:
    """Designs cannot be evaluated again without the code of the run's own metrics."""
    return suppress(InputError) if run.record.plugins else nullcontext()


def _facts(run: RunFolder) -> dict[str, str]:
    record = run.record
    effort = f"{counted(run.count, 'evaluation')} in {record.seconds:,.1f} s"
    if run.state == "finished" and record.stopped_by:
        effort += f"; it stopped when {_ENDINGS[record.stopped_by]}"
    return {
        "Search": f"{record.driver} {record.algorithm}. {record.reason}",
        "Seed": str(record.seed),
        "Started": record.started.replace("T", " ").replace("+00:00", " UTC"),
        "Effort": effort,
        "Versions": ", ".join(f"{name} {version}" for name, version in record.versions.items()),
    }
