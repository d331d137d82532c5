"""One design within its tolerances and over its load cases, as data frames."""

from dataclasses import dataclass

import pandas as pd

from optisynth.errors import refusal
from optisynth.study.one_design.analysis import Analysis
from optisynth.study.one_design.spread import in_each_case, over_builds


@dataclass(frozen=True)
class Spread:
    """What the tolerances do to one design, in SI.

    ``metrics`` has the ``nominal``, ``lowest``, ``highest`` and ``std`` of each metric that moves, and
    ``causes`` each input's and clearance's share of that. ``requirements`` is the share of the builds that
    meet each one, and ``share_met`` the yield. ``failures`` has the status of builds that do not work.
    """

    metrics: pd.DataFrame
    causes: pd.DataFrame
    requirements: dict[str, float]
    share_met: float
    failures: list[str]


def spread_of(analysis: Analysis) -> Spread:
    analysis.raise_for_fault()
    if (builds := over_builds(analysis)) is None:
        raise refusal("The study has no tolerances.", "Give an input a tolerance, or the pins a clearance.")
    names, ranges = pd.Index(list(builds.ranges), name="metric"), builds.ranges.values()
    rows = [(found.nominal, found.lowest, found.highest, found.std) for found in ranges]
    metrics = pd.DataFrame(rows, names, ["nominal", "lowest", "highest", "std"], dtype=float)
    causes = pd.DataFrame([found.causes for found in ranges], names).fillna(0.0)
    return Spread(metrics, causes, builds.met, builds.share_met, builds.failures)


def cases_of(analysis: Analysis) -> pd.DataFrame:
    analysis.raise_for_fault()
    if not (jobs := in_each_case(analysis)):
        raise refusal("The study has no load cases.", "Give one as [cases.NAME.process].")
    rows = [{"status": job.status, **job.metrics} for job in jobs.values()]
    return pd.DataFrame(rows, pd.Index(list(jobs), name="case"))
