"""What the page asks about the results of runs: their fronts, single designs, picks and comparisons."""

from dataclasses import replace

import numpy as np

from optisynth.errors import refusal
from optisynth.notation.shell import command_line
from optisynth.report.designs.comparison import comparison_of
from optisynth.report.designs.design import Design
from optisynth.report.designs.finishing import chosen_of, finished
from optisynth.report.designs.pick import by_id
from optisynth.report.designs.rounding import read_steps
from optisynth.report.designs.shortlist import designs_by_id, shortlist
from optisynth.report.designs.table import DesignTable, joined, length, take
from optisynth.report.exports.study import design_tables
from optisynth.report.labels import readable, title_of
from optisynth.report.pages.columns import about_metric, column_data
from optisynth.report.pages.compare import comparison_data, owners_of
from optisynth.report.pages.details import details_of
from optisynth.report.pages.run import baseline_of, data_sheet_of, front_data, warnings_of
from optisynth.report.pages.wording import run_summary
from optisynth.report.plots.columns import Json
from optisynth.runs.tally import OK
from optisynth.study.definition import Definition
from optisynth.study.evaluation import evaluate
from optisynth.study.file.writing import save
from optisynth.workbench.downloads import offered
from optisynth.workbench.workspace import WorkFolder


def front(workspace: WorkFolder, path: str, metrics: list[str], designs: list[int]) -> Json:
    """A run's whole front, with some further ``metrics`` computed for it, and further ``designs`` by id."""
    run = workspace.run(path)
    definition, shown, baseline = workspace.study_of(run), shortlist(run, whole_front=True), baseline_of(run)
    _, outcome, *_ = summary = run_summary(run, definition, shown, baseline)
    found: Json = {
        "summary": [part._asdict() for part in summary],
        "warnings": warnings_of(run, definition, is_watched=True),
        "outcome": outcome._asdict(),
        "data": None,
    }
    if not length(shown.designs):
        return found
    if shown.kind == "nearest":
        found["warnings"].append(f"{outcome.text} The nearest designs are shown.")
    ids = np.setdiff1d([it for it in designs if 0 <= it < run.count], shown.designs["id"]).astype(np.int64)
    table = shown.designs
    if len(ids):
        more = designs_by_id(run, ids)
        table = joined(table, take(more, more["status"] == OK))
    data = front_data(definition, replace(shown, designs=table), baseline)
    rows = table if baseline is None or data["baseline"] is None else joined(table, baseline)
    data["columns"] += _computed(
        definition, rows, [it for it in metrics if it in definition.metrics and it not in rows]
    )
    data["offFront"] = table["id"][length(shown.designs) :].tolist()
    data["others"] = [
        {
            "name": name,
            "label": readable(definition.unit(name)).label(title_of(name)),
            **about_metric(definition, name),
        }
        for name in definition.metrics
    ]
    return found | {"data": data}


def _computed(definition: Definition, table: DesignTable, names: list[str]) -> list[Json]:
    """Columns that the run did not record. Each is evaluated alone, so that its faults spoil no other."""
    designs = definition.space.encode(table, length(table))
    return [
        column_data(
            name,
            "metric",
            definition.unit(name),
            evaluate(definition, designs, [name]).metrics,
            units=definition.units,
        )
        | about_metric(definition, name)
        for name in names
    ]


def detail(workspace: WorkFolder, path: str, design: int) -> Json:
    """The curves, drawing, data sheet and downloads of one design of a run; −1 is its baseline."""
    run = workspace.run(path)
    definition, row = workspace.study_of(run), baseline_of(run) if design < 0 else by_id(run, design).design
    if row is None:
        raise refusal("This run has no baseline.")
    return {
        "details": details_of(definition, row),
        "sheet": data_sheet_of(run, definition, row, with_cautions=True),
        "downloads": offered(Design(definition, row, "").study, run),
    }


def pick(workspace: WorkFolder, path: str, design: int, steps: list[str]) -> Json:
    """Write a design as a study of its own, as `optisynth pick` does, and under a name that is free."""
    run = workspace.run(path)
    chosen = chosen_of(run, workspace.study_of(run), design, (), (), None)
    done = finished(run, chosen, read_steps(chosen.candidate, steps))
    file = workspace.free_name(workspace.root / f"design-{design}", ".toml")
    save(done.candidate, file, design_tables(done.candidate, done.design, done.title), "pick")
    rounding = [part for step in steps for part in ("--round", step)]
    command = command_line("pick", path, "--id", str(design), *rounding, "--out", file.name)
    return {"path": workspace.name_of(file), "warnings": done.warnings, "command": command}


def compare(workspace: WorkFolder, paths: list[str]) -> Json:
    comparison = comparison_of([workspace.run(path).path for path in paths])
    data, origins = comparison_data(comparison)
    return {
        "data": data,
        "origins": [(workspace.name_of(folder), number) for folder, number in origins],
        "owners": owners_of(comparison)._asdict(),
        "findings": comparison.findings(),
        "warnings": comparison.warnings(),
    }
