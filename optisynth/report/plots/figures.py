"""Plotly figures as plain dictionaries, which a page and a notebook both draw."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from optisynth.report import style
from optisynth.report.designs.limits import Effects
from optisynth.report.labels import phrase_of, readable, title_of
from optisynth.report.packing import listed
from optisynth.report.plots.columns import Json, first_axes
from optisynth.report.style import FAINT, INK, MUTED, SELECTED, SERIES, SYMBOLS, axis, log_axis, plain
from optisynth.runs.folder import RunFolder
from optisynth.study.definition import Brief

_MOST_BARS = 16
_GOALS_IN_A_ROW = 4
_NAMES = {"type": "category", "autorange": "reversed", "ticks": "", "ticklabelstandoff": 6, "dtick": 1}
_WAYS = {"variable lowered": SERIES[1], "variable raised": SELECTED}


def progress_figure(run: RunFolder, definition: Brief) -> Json:
    """The hypervolume against evaluations, or the best value of a single goal."""
    history = run.history(30)
    if len(definition.goals) == 1:
        name = definition.goals[0].name
        label, values = (
            definition.unit(name).label(f"best {phrase_of(name)}"),
            definition.unit(name).show(history[name].to_numpy()),
        )
    else:
        label, values = "hypervolume [% of the last]", 100 * history["hypervolume"].to_numpy()
    line = {"type": "scatter", "mode": "lines+markers", "marker": {"size": 4}, "line": {"color": SELECTED}}
    across = log_axis("evaluations", history["evaluations"].min(), run.count)
    layout = {"xaxis": across, "yaxis": axis(label), "margin": {"t": 8}}
    return {"data": [line | {"x": history["evaluations"].tolist(), "y": listed(values)}], "layout": layout}


def outcome_figure(counts: Mapping[str, int], total: int) -> Json:
    reasons = list(counts)[:_MOST_BARS]
    shares = [100 * counts[reason] / total for reason in reasons]
    bars = {
        "type": "bar",
        "orientation": "h",
        "x": shares,
        "y": [plain(_shortened(reason)) for reason in reasons],
        "text": [f"{counts[reason]:,}" for reason in reasons],
        "textposition": "outside",
        "cliponaxis": False,
        "marker": {"color": [SELECTED] + [MUTED] * (len(reasons) - 1)},
        "hoverinfo": "y+text",
        "width": 0.6,
    }
    layout = {
        "xaxis": axis("share of the evaluations [%]", range=[0, 1.15 * max(shares)]),
        "yaxis": _NAMES,
        "margin": {"t": 8},
    }
    return {"data": [bars], "layout": layout}


def effect_figure(definition: Brief, effects: Effects) -> Json:
    """A tornado chart for each goal, with the variables that matter most at the top."""
    sizes = np.nan_to_num(np.abs(effects.changes)).max(axis=1)
    weight = (sizes / np.maximum(sizes.max(axis=0), 1e-300)).sum(axis=1)
    order = np.argsort(-weight, kind="stable")[:_MOST_BARS]
    names = [
        f"{title_of(p)} ± {readable(definition.unit(p)).format(it, 3)}" for p, it in effects.steps.items()
    ]
    across = min(len(definition.goals), _GOALS_IN_A_ROW)
    down = -(-len(definition.goals) // across)
    layout: Json = {
        "grid": {"rows": down, "columns": across, "pattern": "independent", "xgap": 0.1, "ygap": 0.25}
    }
    layout |= {"height": down * (70 + 28 * len(order)) + 20, "bargap": 0.4}
    traces = []
    for place, goal in enumerate(definition.goals):
        unit = readable(definition.unit(goal.name), effects.values[place], definition.units)
        number = str(place + 1) if place else ""
        layout[f"xaxis{number}"] = axis(
            unit.label(f"change in {phrase_of(goal.name)}"), zerolinecolor=INK, nticks=6
        )
        layout[f"yaxis{number}"] = _NAMES | {"showline": False, "showticklabels": place % across == 0}
        for way, (name, colour) in enumerate(_WAYS.items()):
            bars = {
                "type": "bar",
                "orientation": "h",
                "x": listed(unit.show(effects.changes[order, way, place]), 4),
                "y": [plain(names[row]) for row in order],
                "name": name,
                "legendgroup": name,
                "showlegend": place == 0,
                "marker": {"color": colour},
                "xaxis": f"x{number}",
                "yaxis": f"y{number}",
            }
            traces.append(bars)
    return {"data": traces, "layout": layout}


def front_figure(columns: list[Json], names: list[str], baseline: bool = False) -> Json:
    """Designs on their first axes. ``names`` has one for each row; the ``baseline`` is the last row."""
    axes = first_axes(columns)
    x, y, shade = (columns[axes[part]] if axes[part] >= 0 else None for part in ("x", "y", "colour"))
    assert x is not None and y is not None
    rows = list(range(len(names) - baseline))

    def points(name: str, chosen: list[int], **marker: Any) -> Json:
        places = {"x": [x["values"][row] for row in chosen], "y": [y["values"][row] for row in chosen]}
        labels = {"name": plain(name), "text": [plain(names[row]) for row in chosen]}
        return {"type": "scatter", "mode": "markers", "marker": {"size": 6, **marker}, **places, **labels}

    traces = [
        points("Others", [], color=FAINT, size=4) | {"x": x["behind"], "y": y["behind"], "hoverinfo": "skip"}
    ]
    if shade is None:
        traces.append(points("Designs", rows, color=SELECTED))
    elif shade["words"]:
        for place, word in enumerate(shade["words"]):
            look = {"color": SERIES[place % len(SERIES)], "symbol": SYMBOLS[place % len(SYMBOLS)]}
            traces.append(points(word, [row for row in rows if shade["values"][row] == place], **look))
    else:
        bar = {"title": {"text": plain(shade["label"]), "side": "right"}, "thickness": 12, "outlinewidth": 0}
        traces.append(
            points("Designs", rows, color=shade["values"][: len(rows)], colorscale="Viridis", colorbar=bar)
        )
    if baseline:
        traces.append(points("Baseline", [len(rows)], color=style.BASELINE, symbol="diamond", size=12))
    return {
        "data": [t for t in traces if t["x"]],
        "layout": {"xaxis": axis(x["label"]), "yaxis": axis(y["label"])},
    }


def _shortened(text: str, most: int = 56) -> str:
    return text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"
