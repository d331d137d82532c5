"""What can be downloaded of a design and of its run: the table of exports, and what other commands write."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, NamedTuple

from pydantic import Field

from optisynth.errors import refusal
from optisynth.kinds import Kind
from optisynth.report.designs.design import Design
from optisynth.report.designs.pick import by_id
from optisynth.report.exports.formats import CAM, FORMATS, VARIANTS, Export, Format, Wishes
from optisynth.report.labels import capitalised, typeset
from optisynth.report.pages.run import run_page
from optisynth.report.pages.sheet import write_sheet
from optisynth.report.plots.columns import Json
from optisynth.runs.claim import safe_name
from optisynth.runs.folder import RunFolder
from optisynth.study.definition import Candidate
from optisynth.study.file.reading import with_tables
from optisynth.study.file.writing import fixed_tables
from optisynth.study.joint_space import TYPE
from optisynth.study.one_design.analysis import analyze
from optisynth.study.one_design.curves import curves_csv, curves_of, gaps_in
from optisynth.workbench.workspace import WorkFolder


class Download(NamedTuple):
    """A file, and what the page says once it has arrived."""

    name: str
    content: bytes
    remark: str


def offered(study: Candidate, run: RunFolder | None = None) -> list[Json]:
    return [
        {"ending": ending, "title": capitalised(it.meaning), "suffix": ending.rpartition(".")[2]}
        | ({"cam": _cam_questions(study)} if ending == CAM else {})
        for ending, it in _formats(run).items()
        if it.suits(study)
    ]


def download(
    workspace: WorkFolder,
    path: str,
    ending: str,
    design: int | None = None,
    text: str = "",
    type: str = "",
    jerk: str = "",
    case: str | None = None,
    steps: Annotated[int, Field(ge=2, le=100_000)] = Wishes().steps,
) -> Download:
    """A file of a run's ``design``, or else of the baseline of a study's ``text``."""
    run = None if design is None else workspace.run(path)
    if run is None or design is None:
        chosen, stem = Design.baseline(workspace.study(path, text).candidate({TYPE: type})), Path(path).stem
    else:
        definition, stem = workspace.study_of(run), run.path.name + (f"-{design}" * (ending not in _OF_A_RUN))
        chosen = Design(definition, by_id(run, design).design, f"{definition.name}, design {design}")
    if ending not in (formats := _formats(run)):
        raise refusal("There is no such export.")
    made = formats[ending].make(chosen, Wishes(run, steps, jerk=jerk, case=case))
    return Download(safe_name(f"{stem}-{case}" if case else stem) + ending, made.content, _remark(made))


def _formats(run: RunFolder | None) -> dict[str, Format]:
    return FORMATS | VARIANTS | _OF_A_DESIGN | (_OF_A_RUN if run else {})


def _cam_questions(study: Candidate) -> Json:
    """What the page needs in order to ask for a cam's jerk and its job."""
    own: list[str | None] = [None] if study.cases.study_is_a_job else []
    unit = study.units[Kind.JERK].symbol
    return {"unit": unit, "shownUnit": typeset(unit), "cases": own + [it.name for it in study.cases.listed]}


def _remark(made: Export) -> str:
    rows = made.checks.rows if made.checks else ()
    checks = (f"{limit}: {asked}, against a limit of {given}" for limit, given, asked in rows)
    return typeset("\n".join(filter(None, (made.caution, made.account, *checks))))


def _written(name: str, write: Callable[[Path], object]) -> Export:
    """What a writer of files would put into one."""
    with TemporaryDirectory() as scratch:
        write(file := Path(scratch, name))
        return Export(file.read_bytes())


def _sheet(design: Design, _: Wishes) -> Export:
    analysis = analyze(with_tables(design.study, fixed_tables(design.study, design.values)))
    analysis.raise_for_fault()
    return _written("sheet.html", lambda file: write_sheet(analysis, file))


def _curves(design: Design, wishes: Wishes) -> Export:
    curves = curves_of(analyze(design.study, design.values, names=()), wishes.step)
    return Export(curves_csv(curves, design.study.units), " ".join(gaps_in(curves)))


def _report(design: Design, wishes: Wishes) -> Export:
    assert wishes.run is not None
    return Export(run_page(wishes.run, design.definition))


def _front(_: Design, wishes: Wishes) -> Export:
    assert wishes.run is not None
    if wishes.run.state == "running" or not (file := wishes.run.path / "front.csv").is_file():
        raise refusal("The front's table is written when the run ends or is stopped.")
    if file.name in wishes.run.record.stale:
        raise refusal(f"{file.name} was locked, so it is out of date.", "Close it, and run the study again.")
    return Export(file.read_bytes())


def _optuna(_: Design, wishes: Wishes) -> Export:
    from optisynth.runs.optuna_storage import export_optuna

    run = wishes.run
    assert run is not None
    return _written("run.db", lambda file: export_optuna(run, file))


_OF_A_DESIGN = {
    "-sheet.html": Format("the design's own page", _sheet),
    "-curves.csv": Format("every curve over a turn", _curves, lambda study: study.model.linkage is not None),
}
_OF_A_RUN = {
    "-report.html": Format("the run's report, to mail or print", _report),
    "-front.csv": Format("the run's whole front", _front),
    ".db": Format("the whole run as optuna storage", _optuna),
}
