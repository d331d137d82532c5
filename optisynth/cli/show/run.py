"""A run on the terminal: what is about to be done, the best designs, or the nearest when none is feasible."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from math import inf
from pathlib import Path
from typing import Any

import pandas as pd

from optisynth.api.progress import Meter, counts_in_words, duration
from optisynth.api.running import ReportError
from optisynth.cli.terminal import console, notice, notices, say, show_listing, table
from optisynth.files import LockedError
from optisynth.fronts import knee
from optisynth.notation.text import counted
from optisynth.report.ceilings import number_of
from optisynth.report.designs.headroom import WIDENING, on_bounds, still_gaining
from optisynth.report.designs.types import link_listing, type_listing, type_results
from optisynth.runs.claim import Claim
from optisynth.runs.folder import RunFolder
from optisynth.runs.loop import Watcher
from optisynth.runs.record import Column, RunRecord
from optisynth.runs.setup import RunSetup
from optisynth.runs.tally import OK
from optisynth.study.definition import Brief, Definition
from optisynth.study.one_design.analysis import analyze

_Design = Mapping[Any, Any]
_MOST_TYPES, _MOST_FAULTS = 15, 8


def search_in_words(record: RunRecord) -> str:
    rules = record.stopping
    limits = [
        counted(rules.evaluations, "evaluation") if rules.evaluations else "",
        duration(rules.time) if rules.time else "",
        f"{counted(rules.stall, 'evaluation')} without a gain" if rules.stall else "",
    ]
    until = " or ".join(filter(None, limits))
    return f"{record.driver} {record.algorithm}, seed {record.seed}, stopping after {until}"


def ending_in_words(record: RunRecord) -> str:
    why = {
        "time": " The time is up.",
        "stall": " The search has stalled.",
        "driver": " The search has nothing more to try.",
    }
    return f"{counts_in_words(record)}, in {duration(record.seconds)}.{why.get(record.stopped_by or '', '')}"


def show_results(run: RunFolder, definition: Definition) -> None:
    show_standing(run, definition)
    if run.record.counts.feasible:
        if (baseline := run.record.baseline) and not baseline["feasible"]:
            say("\nThe baseline is not feasible:")
            _show_misses(definition, baseline)
        show_headroom(run, definition)
        return
    nearest = run.nearest().to_dict("records")[0]
    say("\nNo design is feasible. This one comes nearest:", "bold red")
    _show_designs(run.record, {"nearest": nearest})
    say("\nIt misses:" if nearest["status"] == OK else "\nIt does not work, nor does any other:")
    _show_misses(definition, nearest)
    easing = "Ease those requirements, widen" if nearest["status"] == OK else "Change"
    say(f"\n{easing} the variables' ranges, or search for longer.")


def show_standing(run: RunFolder, definition: Brief | None = None) -> None:
    """What has been tried so far, and the best of it."""
    say(ending_in_words(run.record))
    counts = sorted(run.record.counts.statuses.items(), key=lambda entry: -entry[1])
    if rejected := [f"{status} ({count:,})" for status, count in counts if status != OK]:
        rare = rejected[_MOST_FAULTS:]
        more = [f"and {counted(len(rare), 'rarer reason')}"] if rare else []
        say(f"Rejected: {', '.join(rejected[:_MOST_FAULTS] + more)}.")
    show_types(run, definition)
    show_best(run)


def show_headroom(run: RunFolder, definition: Brief | None) -> None:
    """Where better designs may yet be found. Only the study knows each type's own bounds."""
    if definition and (lines := on_bounds(run, definition)):
        say(f"\nThe best designs sit on bounds. {WIDENING}")
        for line in lines:
            say(f"  {line}")
    if gaining := still_gaining(run):
        say(f"\n{gaining}", "yellow")


def show_types(run: RunFolder, definition: Brief | None) -> None:
    """Of several mechanism types, how far each came, and what more links buy."""
    if not (results := type_results(run)):
        return
    say()
    is_race = any(column.span for column in run.record.columns.values())
    show_listing(type_listing(run, results[:_MOST_TYPES], with_goals=is_race))
    if rest := results[_MOST_TYPES:]:
        untried = sum(not it.evaluations for it in rest)
        ending = f", of which the budget left {untried} untried" if untried else ""
        say(f"The report lists {counted(len(rest), 'more type')}{ending}.")
    if is_race and definition and (links := link_listing(run, definition, results)):
        say()
        show_listing(links)


def show_best(run: RunFolder) -> None:
    """The baseline beside the best compromise, and beside the best design for each goal."""
    goals, (ids, points) = run.record.goals, run.tally.archive.front()
    if not goals or not len(ids):
        return
    chosen = {"best": ids[0]}
    if len(ids) > 1:
        extremes = zip(goals, ids[points.argmin(axis=0)], strict=True)
        chosen = {"suggested": ids[knee(points)]} | {f"best\n{goal}": id_ for goal, id_ in extremes}
    rows = {row["id"]: row for row in run.evaluations(ids=list(chosen.values())).to_dict("records")}
    say()
    _show_designs(run.record, {title: rows[id_] for title, id_ in chosen.items()})


def _show_designs(record: RunRecord, designs: Mapping[str, _Design]) -> None:
    designs = {"baseline": record.baseline, **designs} if record.baseline else designs
    shown = table("", *designs, right=tuple(range(1, len(designs) + 1)))
    others = {name: column.role for name, column in record.columns.items() if name not in record.goals}
    groups = [list(record.goals)]
    groups += [[name for name, role in others.items() if role == wanted] for wanted in ("metric", "variable")]
    for group in filter(None, groups):
        for name in group:
            column = record.columns[name]
            cells = [cell(name, design[name], column) for design in designs.values()]
            if name in record.goals or set(cells) != {"-"}:  # not a dimension that only other types have
                label = column.display.for_name(name).label(name)
                shown.add_row(label, *cells, style="bold" if name in record.goals else None)
        shown.add_section()
    shown.add_row("id", *(str(design.get("id", "")) for design in designs.values()))
    console.print(shown)


def cell(name: str, value: Any, column: Column) -> str:
    """A value in SI, in its column's display unit."""
    return (
        value if isinstance(value, str) else "-" if pd.isna(value) else number_of(name, value, column.display)
    )


def _show_misses(definition: Definition, design: _Design) -> None:
    values = {path: design[path] for path in definition.space.paths if not pd.isna(design[path])}
    analysis = analyze(definition, values, names=())
    if not analysis.ok:
        say(f"  {analysis.explanation}")
    for verdict in analysis.requirements:
        if not verdict.met:
            say(f"  {verdict.text}: {verdict.detail}")


@contextmanager
def watch_on_terminal(setup: RunSetup, taken: Claim) -> Iterator[Watcher]:
    folder = taken.folder
    for line in filter(None, [*(f"Warning: {warning}" for warning in setup.choice.warnings), taken.notice]):
        notice(line, "yellow")
    opening(RunFolder(folder))
    try:
        with Meter(notices) as meter:
            yield meter.show_run
    except KeyboardInterrupt:
        saved = RunFolder(folder).count
        notice(f"Interrupted, with {saved:,} evaluations saved in {folder}. The same command goes on.")
        raise
    show_results(RunFolder(folder), setup.definition)
    say(f"\nResults: {folder}")


def show_report(report: Path | ReportError | None) -> None:
    """Name the closing report. A locked one draws a warning, and any other failure is raised."""
    if not isinstance(report, ReportError):
        say(f"Report:  {report}")
    elif isinstance(report.__cause__, LockedError):
        notice(f"Warning: {report}", "yellow")
    else:
        raise report


def opening(run: RunFolder) -> None:
    record = run.record
    say(record.name, "bold")
    say(f"Search: {search_in_words(record)}. {record.reason}".strip())
    if run.lost:
        say(f"The last {run.lost:,} evaluations in {run.path} are missing or damaged, and are made again.")
    elif run.state == "finished":
        say(f"{run.path} holds this run, finished. A larger budget extends it.")
    elif run.count >= (record.stopping.evaluations or inf):
        say(f"{run.path} holds {counted(run.count, 'evaluation')} of this run already, and keeps them all.")
    elif run.count:
        say(f"Going on from {counted(run.count, 'evaluation')} in {run.path}.")
