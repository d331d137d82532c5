"""The panels of several designs, laid over each other."""

from collections.abc import Mapping, Sequence

import numpy as np

from optisynth.report.packing import listed, thinned
from optisynth.report.plots.columns import Json
from optisynth.report.plots.panel import Panel, Trace
from optisynth.report.style import INK, SERIES, plain


def overlaid(panels: Mapping[str, Sequence[Panel]]) -> dict[str, Json]:
    """A figure, by title, for each panel with a curve to compare. ``panels`` are by the name of a design."""
    colours = dict(zip(panels, SERIES, strict=False))
    by_title: dict[str, dict[str, Panel]] = {}
    for name, own in panels.items():
        for panel in own:
            if any(trace.compared for trace in panel.traces):
                by_title.setdefault(panel.title, {})[name] = panel
    return {title: _figure(alike, colours) for title, alike in by_title.items()}


def _figure(panels: Mapping[str, Panel], colours: Mapping[str, str]) -> Json:
    data = [
        _drawn(trace, panel, name, colours[name])
        for name, panel in panels.items()
        for trace in panel.traces
        if trace.compared
    ]
    limits = {
        name: trace._replace(limit=True)
        for name, panel in panels.items()
        for trace in panel.traces
        if trace.limit or (trace.name == "job" and not trace.compared)
    }
    first = next(iter(limits.values()), None)
    is_common = first is not None and all(np.array_equal(it.y, first.y) for it in limits.values())
    for name, trace in limits.items():
        # One that is the same for all, such as the dwell band, is black and is named once.
        label, colour = (trace.name, INK) if is_common else (f"{trace.name}, {name}", colours[name])
        data.append(
            _drawn(trace, panels[name], label, colour) | {"showlegend": trace is first or not is_common}
        )
    layouts = [panel.layout for panel in panels.values()]
    widest = max(layouts, key=lambda layout: layout["xaxis"].get("range", [0, 0])[1])
    return {"data": data, "layout": widest | {"showlegend": True, "margin": {"t": 52}}}


def _drawn(trace: Trace, panel: Panel, name: str, colour: str) -> Json:
    x, y = (listed(values[0]) for values in thinned(trace.x, trace.y))
    common = {"name": plain(name), "y": y, "marker": {"color": colour}}
    if panel.bars:
        return common | {"type": "bar", "x": [plain(bar) for bar in panel.bars]}
    line = {"color": colour, "dash": "dot" if trace.limit else "solid", "width": 1.5 if trace.limit else 2}
    return common | {"type": "scatter", "mode": "markers" if trace.marks else "lines", "x": x, "line": line}
