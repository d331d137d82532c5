"""One design over its load cases and within its tolerances, as tables for people."""

from collections.abc import Mapping, Sequence
from math import ceil, log10
from typing import NamedTuple

from optisynth.kinds import Kind
from optisynth.notation.units import Unit
from optisynth.objectives.tolerance.accuracy import BDC_POSITION
from optisynth.report.ceilings import number_of
from optisynth.report.listing import Listing
from optisynth.study.definition import Candidate
from optisynth.study.one_design.analysis import Analysis
from optisynth.study.one_design.spread import Builds, CaseResult, Range, in_each_case, over_builds, subjects

_ENOUGH = 0.8  # of a metric's range, explained by the causes shown
_MOST_CAUSES = 3
_MOST_ROWS = 20
_NOTICEABLE = 0.005


class Chapter(NamedTuple):
    """Tables under one heading, with remarks on them, and what does not work."""

    heading: str
    tables: Sequence[Listing]
    notes: Sequence[str]
    faults: Sequence[str]


def variation_chapters(analysis: Analysis) -> list[Chapter]:
    """One for the load cases and one for the tolerances, if the study has them."""
    chapters = []
    if jobs := in_each_case(analysis):
        chapters.append(_cases_chapter(analysis, jobs))
    if builds := over_builds(analysis):
        chapters.append(_builds_chapter(analysis.candidate, builds))
    return chapters


def case_columns(analysis: Analysis, jobs: Mapping[str, CaseResult]) -> dict[str, Mapping[str, float]]:
    """The metrics of each job in which the design works."""
    own = {"(study)": analysis.metrics} if analysis.candidate.cases.study_is_a_job else {}
    return {**own, **{name: job.metrics for name, job in jobs.items() if job.metrics}}


def unit_of(candidate: Candidate, name: str) -> Unit:
    return candidate.units[Kind.LENGTH] if name == BDC_POSITION.name else candidate.unit(name)


def main_causes(found: Range) -> str:
    shown, explained = [], 0.0
    for cause, share in list(found.causes.items())[:_MOST_CAUSES]:
        if explained < _ENOUGH:
            shown.append(f"{cause.removeprefix('mechanism.')}\u00a0{100 * share:.0f}\u00a0%")
        explained += share
    return ", ".join(shown)


def _cases_chapter(analysis: Analysis, jobs: Mapping[str, CaseResult]) -> Chapter:
    candidate, columns = analysis.candidate, case_columns(analysis, jobs)
    changes, rows = {}, []
    for name in analysis.metrics:
        values = [metrics[name] for metrics in columns.values() if name in metrics]
        if len({candidate.unit(name).number(it) for it in values}) > 1:
            changes[name] = (max(values) - min(values)) / max(map(abs, values))
    for name in _worth_showing(candidate, changes):
        unit = candidate.unit(name)
        cells = (
            number_of(name, metrics[name], unit) if name in metrics else "" for metrics in columns.values()
        )
        rows.append([name, *cells, unit.symbol])
    table = Listing(["by load case", *columns, "unit"], rows, prose=[len(columns) + 1], of_metrics=True)
    notes = ["No metric differs between the load cases."] if len(columns) > 1 and not changes else []
    faults = [job.explanation for job in jobs.values() if job.explanation]
    return Chapter("Load cases", [table] if rows else [], notes + _left_out(len(changes) - len(rows)), faults)


def _builds_chapter(candidate: Candidate, builds: Builds) -> Chapter:
    changes = {name: (found.highest - found.lowest) / found.size for name, found in builds.ranges.items()}
    rows = []
    for name in _worth_showing(candidate, changes):
        found, unit = builds.ranges[name], unit_of(candidate, name)
        digits = min(9, max(4, 2 + ceil(-log10(changes[name]))))  # enough to tell the two ends apart
        ends = (number_of(name, end, unit, digits) for end in (found.lowest, found.highest))
        std = "" if found.std is None else unit.number(found.std, 2)
        rows.append([name, *ends, std, unit.symbol, main_causes(found)])
    header = ["within tolerance", "lowest", "highest", "std", "unit", "main causes"]
    ranges = Listing(header, rows, [4, 5], of_metrics=True)
    job = f" in {candidate.cases.plain_job}" if candidate.cases.listed else ""
    notes = [f"From {builds.description}.", *_left_out(len(changes) - len(rows))]
    faults = [
        f"Some builds do not work, and are left out of the ranges and of bdc_error: {status}."
        for status in builds.failures
    ]
    tables = [table for table in (ranges, _yields(builds)) if table.rows]
    return Chapter(f"Tolerances{job}", tables, notes if changes else [*notes, "They move no metric."], faults)


def _yields(builds: Builds) -> Listing:
    shares = dict(builds.met)
    if len(shares) > 1 or (builds.failures and not shares):
        shares["all together" if shares else "works"] = builds.share_met
    # A miss never rounds away.
    rows = [[text, f"{min(100 * share, 99.9) if share < 1 else 100:.1f}"] for text, share in shares.items()]
    missed = [row for row, share in enumerate(shares.values()) if share < 1]
    return Listing(["requirement", "yield [%]"], rows, alarming=missed)


def _worth_showing(candidate: Candidate, changes: Mapping[str, float]) -> list[str]:
    """A short list whole. Of a long one, what the study names, and the totals that change noticeably."""
    if len(changes) <= _MOST_ROWS:
        return list(changes)
    named = {BDC_POSITION.name, *subjects(candidate)}
    return [name for name in changes if name in named or ("." not in name and changes[name] >= _NOTICEABLE)]


def _left_out(count: int) -> list[str]:
    which = "those by joint or harmonic, and those that hardly change"
    return [f"analyze --json has {count} more: {which}."] if count else []
