"""The page that lays one design's curves over each other, for several values of one input."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from optisynth.files import write_atomically
from optisynth.report.ceilings import number_of
from optisynth.report.designs.curves import solve
from optisynth.report.designs.design import Design
from optisynth.report.labels import readable, title_of
from optisynth.report.listing import Listing
from optisynth.report.pages.page import check_page_name, render, source_of
from optisynth.report.pages.wording import subject_of
from optisynth.report.plots.overlay import overlaid
from optisynth.report.plots.panel import Panel
from optisynth.report.plots.panels import panels
from optisynth.study.one_design.analysis import Analysis
from optisynth.study.one_design.overlay import Overlay
from optisynth.version import __version__


def write_overlay(overlay: Overlay, file: Path) -> None:
    check_page_name(file)
    study, designs = overlay.study, overlay.designs
    drawn: dict[str, list[Panel]] = {}
    faults = []
    for value, analysis in designs.items():
        for solved in solve(Design.baseline(analysis.candidate).group):
            with np.errstate(all="ignore"):
                drawn[value] = panels(analysis.candidate, solved)
            faults += [f"Some curves for {value} are missing. {fault}" for fault in solved.faults if fault]
    figures = overlaid(drawn)
    warnings = (line for analysis in designs.values() for line in analysis.candidate.warnings)
    page = render(
        "overlay.html",
        {"figures": {f"panel-{place}": figure for place, figure in enumerate(figures.values())}},
        title=study.name,
        byline=f"{subject_of(study)} · {overlay.path} = {', '.join(designs)}",
        warnings=[*dict.fromkeys(warnings), *faults],
        path=overlay.path,
        titles=list(figures),
        has_ram=bool(study.model.linkage and study.model.linkage.has_ram),
        results=_results(overlay),
        requirements=_requirements(designs),
        facts={"Version": f"optisynth {__version__}"},
        source=source_of(study),
    )
    write_atomically(file, page)


def _results(overlay: Overlay) -> Listing:
    designs, rows = overlay.designs.values(), []
    for name in dict.fromkeys(name for design in designs for name in design.metrics):
        first = next(design for design in designs if name in design.metrics)
        unit = readable(first.candidate.unit(name), first.metrics[name], first.candidate.units)
        cells = (number_of(name, it.metrics[name], unit) if name in it.metrics else "–" for it in designs)
        rows.append([unit.label(title_of(name)), *cells])
    return Listing(["Result", *overlay.designs], rows)


def _requirements(designs: Mapping[str, Analysis]) -> Listing:
    rows = [
        [verdicts[0].text, *("met" if verdict.met else "missed" for verdict in verdicts)]
        for verdicts in zip(*(design.requirements for design in designs.values()), strict=True)
    ]
    missed = [place for place, row in enumerate(rows) if "missed" in row[1:]]
    return Listing(["Requirement", *designs], rows, alarming=missed)
