"""The mechanism types of a run side by side, and what each further pair of links buys."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats, Ints
from optisynth.fronts import hypervolumes, knee, nondominated, scaled
from optisynth.report.listing import Listing
from optisynth.runs.folder import RunFolder
from optisynth.runs.tally import signs_of
from optisynth.study.definition import Brief


class TypeResult(NamedTuple):
    """``ids`` and ``points`` are the type's own front, with goals signed so as to be minimised."""

    name: str
    evaluations: int
    feasible: int
    on_front: int
    ids: Ints
    points: Floats

    @property
    def suggested(self) -> int:
        """The id of its best design, or of the knee of its front."""
        return int(self.ids[knee(self.points) if self.points.size else 0])


def type_results(run: RunFolder) -> list[TypeResult]:
    """The best first: by their designs on the run's front, and then by how near to it they come."""
    ids, front = run.tally.archive.front()
    results = []
    for name, tally in run.by_type.items():
        own, points = tally.archive.front()
        on_front = int(np.isin(own, ids).sum())
        results.append(TypeResult(name, tally.evaluations, tally.feasible, on_front, own, points))
    if not front.size:
        return results

    def distance(result: TypeResult) -> float:
        gaps = (
            scaled(result.points, front.min(axis=0), front.max(axis=0)) if len(front) > 1 else result.points
        )
        return float(gaps.max(axis=1).min(initial=np.inf))

    return sorted(results, key=lambda result: (-result.on_front, distance(result)))


def type_listing(run: RunFolder, results: list[TypeResult], with_goals: bool = True) -> Listing:
    header = ["type", "evaluations", "feasible", "on the front", *_goal_labels(run)]
    rows = [
        [it.name, *(f"{n:,}" for n in (it.evaluations, it.feasible, it.on_front)), *_bests(run, it.points)]
        for it in results
    ]
    width = len(header) - (0 if with_goals else len(run.record.goals))
    return Listing(header[:width], [row[:width] for row in rows])


def link_listing(run: RunFolder, definition: Brief, results: list[TypeResult]) -> Listing | None:
    """The best that can be had with up to so many links. None unless that is a question here."""
    links = {it.type: len(it.model.linkage.links) for it in definition.candidates if it.model.linkage}
    if len(sizes := sorted(set(links.values()))) < 2 or not run.record.goals or not run.tally.feasible:
        return None
    whole = run.tally.archive.front()[1]
    is_single, rows, before = whole.shape[1] == 1, [], whole[:0]
    for size in sizes:
        within = [it for it in results if links.get(it.name, size) <= size]
        if not any(it.evaluations for it in within if links.get(it.name) == size):
            rows.append([f"up to {size}", "not tried", *[""] * (len(run.record.goals) + 1)])
            continue
        within.sort(key=lambda it: links.get(it.name, 0))  # of equals, the simpler counts
        points = np.concatenate([it.points for it in within])
        best = nondominated(points)
        names = Counter(np.repeat([it.name for it in within], [len(it.ids) for it in within])[best].tolist())
        leaders = ", ".join(name for name, _ in names.most_common(3)) or "none is feasible"
        worth = _change(run, before, points[best]) if is_single else _share(points[best], whole)
        rows.append([f"up to {size}", leaders, *_bests(run, points), worth])
        before = points[best]
    last = "change" if is_single else "share of the\nhypervolume"
    return Listing(
        ["links", "best type" if is_single else "best types", *_goal_labels(run), last], rows, (1,)
    )


def _goal_labels(run: RunFolder) -> list[str]:
    return [f"best\n{run.record.columns[it].display.for_name(it).label(it)}" for it in run.record.goals]


def _bests(run: RunFolder, points: Floats) -> list[str]:
    goals = run.record.goals
    if not len(points):
        return ["-"] * len(goals)
    values = signs_of(goals) * points.min(axis=0)
    return [run.record.columns[goal].display.number(it, 4) for goal, it in zip(goals, values, strict=True)]


def _change(run: RunFolder, before: Floats, now: Floats) -> str:
    """Of a single goal's best value. It is positive if the value grows, whichever way is better."""
    if not len(before) or before.item() * now.item() <= 0:
        return ""
    growth = signs_of(run.record.goals).item() * (now.item() - before.item())
    return f"{100 * growth / abs(before.item()):+z,.1f} %"


def _share(points: Floats, whole: Floats) -> str:
    own, total = hypervolumes([points, whole], whole.min(axis=0), whole.max(axis=0))
    return f"{100 * own / total:.0f} %"
