"""The page of one design: the parts of a run's report that need no search."""

from pathlib import Path

import numpy as np

from optisynth.files import write_atomically
from optisynth.report.designs.data_sheet import data_sheet
from optisynth.report.designs.design import Design, input_rows
from optisynth.report.designs.table import TypeGroup
from optisynth.report.designs.variation import variation_chapters
from optisynth.report.drawing.dimensioned import linkage_drawing
from optisynth.report.drawing.svg import svg_text
from optisynth.report.labels import readable, title_of
from optisynth.report.listing import Listing
from optisynth.report.pages.columns import metric_column, verdict_data
from optisynth.report.pages.details import group_details
from optisynth.report.pages.page import check_page_name, render, source_of
from optisynth.report.pages.wording import subject_of
from optisynth.report.plots.columns import Json
from optisynth.study.one_design.analysis import Analysis
from optisynth.version import __version__

_MOST_INPUTS = 200


def write_sheet(analysis: Analysis, file: Path) -> None:
    """Write the page of a study's baseline design, which must work."""
    check_page_name(file)
    study = analysis.candidate
    design = Design.baseline(study)
    data = design_data(analysis, with_histories=True)
    if study.model.has("parts"):  # the side view is in the moving picture, and would not fit on paper here
        drawings = [linkage_drawing(analysis.designs, study.units, design.title, with_side=False)]
    else:
        drawings = [design.drawing()]
    if study.model.linkage and "die" in study.model.sections:
        drawings.append(design.drawing(of_die=True))
    more = len(rows := input_rows(design)) - _MOST_INPUTS
    inputs = [
        [
            unit.label(title_of(row.path)),
            row.value if isinstance(row.value, str) else unit.number(row.value, 7),
        ]
        for row in rows[:_MOST_INPUTS]
        for unit in [readable(row.unit.of_readings.for_name(row.path))]
    ]
    page = render(
        "sheet.html",
        data,
        title=study.name,
        byline=f"{subject_of(study)} · one design",
        warnings=study.warnings,
        sheet=data_sheet(analysis),
        has_linkage=study.model.linkage is not None,
        drawings=[svg_text(drawing, captioned=False) for drawing in drawings],
        variation=variation_chapters(analysis),
        drawing_unit={"in": "inches"}.get(drawings[0].unit, drawings[0].unit),
        inputs=Listing(["Input", "Value"], inputs + [[f"and {more:,} more, in a workbook", ""]] * (more > 0)),
        facts={"Version": f"optisynth {__version__}"},
        source=source_of(study),
    )
    write_atomically(file, page)


def design_data(analysis: Analysis, with_histories: bool = False) -> Json:
    """One design as the scripts' views read it."""
    study = analysis.candidate
    group = TypeGroup(np.arange(1), study, analysis.designs.given)
    return {
        "ids": [0],
        "names": ["This design"],
        "suggested": 0,
        "baseline": None,
        "columns": [metric_column(study, name, value) for name, value in analysis.metrics.items()],
        "requirements": verdict_data(analysis),
        "details": group_details(group, [0], with_histories=with_histories),
    }
