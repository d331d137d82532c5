"""What ``analyze`` shows of a design's tolerances and load cases."""

from math import ceil, isclose, log10
from typing import TYPE_CHECKING, Any

from optisynth.cli.common import console, say, table
from optisynth.kinds import Kind

if TYPE_CHECKING:
    from optisynth.study.analysis import Analysis
    from optisynth.study.variation import Builds, Job, Range

_ENOUGH = 0.8  # of a metric's range, explained by the causes shown
_MOST_CAUSES = 3
_MOST_ROWS = 20
_NOTICEABLE = 0.005


def show_variation(analysis: "Analysis") -> None:
    """Print the tables of load cases and of tolerances, if the study has them."""
    from optisynth.study.variation import over_builds, over_jobs

    if jobs := over_jobs(analysis):
        _show_jobs(analysis, jobs)
    if builds := over_builds(analysis):
        _show_ranges(analysis, builds)
        _show_yield(builds)


def variation_json(analysis: "Analysis") -> dict[str, Any]:
    """The same in SI, to be merged into the JSON."""
    from optisynth.study.variation import over_builds, over_jobs

    result: dict[str, Any] = {}
    if jobs := over_jobs(analysis):
        result["cases"] = {
            name: {key: value for key, value in job._asdict().items() if value != ""}
            for name, job in jobs.items()
        }
    if builds := over_builds(analysis):
        result["tolerances"] = {
            "yield": builds.share_met,
            "requirements": builds.met,
            "failures": builds.failures,
            "metrics": {name: found._asdict() for name, found in builds.ranges.items()},
        }
    return result


def _show_jobs(analysis: "Analysis", jobs: "dict[str, Job]") -> None:
    definition = analysis.definition
    columns = {"(study)": analysis.metrics} if definition.cases.study_is_a_job else {}
    columns |= {name: job.metrics for name, job in jobs.items() if job.metrics}
    rows = table("by load case", *columns, "unit", right=tuple(range(1, len(columns) + 1)))
    changes = {}
    for name in analysis.metrics:
        values = [metrics[name] for metrics in columns.values() if name in metrics]
        if len(values) > 1 and not isclose(min(values), max(values), rel_tol=1e-9):
            changes[name] = (max(values) - min(values)) / max(map(abs, values))
    for name in (shown := _worth_showing(analysis, changes)):
        unit = definition.unit(name)
        cells = (unit.number(metrics[name]) if name in metrics else "" for metrics in columns.values())
        rows.add_row(name, *cells, unit.symbol)
    say()
    if rows.row_count:
        console.print(rows)
        _say_how_many_more(len(changes) - len(shown))
    elif len(columns) > 1:
        say("No metric differs between the load cases.")
    for job in (job for job in jobs.values() if job.explanation):
        say(job.explanation, "red")


def _show_ranges(analysis: "Analysis", builds: "Builds") -> None:
    definition = analysis.definition
    rows = table("within tolerance", "lowest", "highest", "std", "unit", "main causes", right=(1, 2, 3))
    changes = {name: (found.highest - found.lowest) / found.size for name, found in builds.ranges.items()}
    for name in (shown := _worth_showing(analysis, changes)):
        found = builds.ranges[name]
        unit = definition.unit(name) if name in definition.metrics else definition.units[Kind.LENGTH]
        digits = min(9, max(4, 2 + ceil(-log10(changes[name]))))  # enough to tell the two ends apart
        ends = (unit.number(end, digits) for end in (found.lowest, found.highest))
        std = "" if found.std is None else unit.number(found.std, 2)
        rows.add_row(name, *ends, std, unit.symbol, _main_causes(found))
    say()
    job = f" in {definition.cases.plain_job}" if definition.cases.listed else ""
    say(f"Tolerances{job}: {builds.description}", "bold")
    if rows.row_count:
        console.print(rows)
        _say_how_many_more(len(changes) - len(shown))
    else:
        say("They move no metric.")
    for status in builds.failures:
        say(f"Some builds do not work, and are left out of this table and of bdc_error: {status}.", "red")


def _worth_showing(analysis: "Analysis", changes: dict[str, float]) -> list[str]:
    """A short list whole. Of a long one, what the study names, and the totals that change noticeably."""
    if len(changes) <= _MOST_ROWS:
        return list(changes)
    recorded = analysis.definition.recorded
    named = {"bdc_position", *(name.rpartition("(")[2].rstrip(")") for name in recorded)}
    return [name for name in changes if name in named or ("." not in name and changes[name] >= _NOTICEABLE)]


def _say_how_many_more(count: int) -> None:
    if count:
        say(f"--json has {count} more: those by joint or harmonic, and those that hardly change.", "dim")


def _main_causes(found: "Range") -> str:
    shown, explained = [], 0.0
    for cause, share in list(found.causes.items())[:_MOST_CAUSES]:
        if explained < _ENOUGH:
            shown.append(f"{cause.removeprefix('mechanism.')}\u00a0{100 * share:.0f}\u00a0%")
        explained += share
    return ", ".join(shown)


def _show_yield(builds: "Builds") -> None:
    if not (builds.met or builds.failures):
        return
    rows = table("requirement", "yield [%]", right=(1,))
    overall = {"all together" if builds.met else "works": builds.share_met}
    for text, share in (builds.met | overall if len(builds.met) != 1 else builds.met).items():
        shown = min(100 * share, 99.9) if share < 1 else 100  # a miss never rounds away
        rows.add_row(text, f"{shown:.1f}", style="red" if share < 1 else None)
    say()
    console.print(rows)
