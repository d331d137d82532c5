"""A design, and the front of its run, as a workbook in display units."""

import io
import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from optisynth.errors import InputError
from optisynth.report.curves import TURNED, Curves, solve
from optisynth.report.design import Design
from optisynth.report.inputs import input_rows
from optisynth.runs.folder import RunFolder
from optisynth.study.analysis import analyze
from optisynth.version import __version__

_MOST_ROWS = 1_048_575  # of a sheet, below its header
_LONGEST_TITLE = 29  # Excel takes 31 letters, and openpyxl numbers titles that are alike
_Row = Sequence[Any]


def workbook_bytes(design: Design, run: RunFolder | None = None) -> bytes:
    """The sheets Front (of a run), Results, Requirements, Inputs, the tables of curves, and About."""
    study = design.study
    analysis = analyze(study, design.values)
    analysis.raise_for_fault()
    book = Workbook(write_only=True)
    if run is not None:
        _add_front(book, run)
    results = (
        [name, study.unit(name).show(value), study.unit(name).symbol, study.metrics[name].meaning]
        for name, value in analysis.metrics.items()
    )
    _add_sheet(book, "Results", ["metric", "value", "unit", "meaning"], results)
    if analysis.requirements:
        verdicts = (
            [v.text, v.met, v.unit.show(v.left), v.unit.show(v.margin), v.unit.symbol]
            for v in analysis.requirements
        )
        _add_sheet(book, "Requirements", ["requirement", "met", "value", "margin", "unit"], verdicts)
    _add_sheet(book, "Inputs", ["input", "value", "unit", "min", "max", "tolerance"], _inputs(design))
    for solved in solve(design.batch, with_histories=True):
        for case, _, tables in solved.jobs:
            for subject, table in tables.items():
                if subject != "energy":  # it is among the results
                    _add_curves(book, " ".join([subject.replace("_", " ").capitalize(), case]).strip(), table)
    about = [["design", design.title], ["version", f"optisynth {__version__}"]]
    if run is not None:
        record = run.record
        about += [["search", f"{record.driver} {record.algorithm}"], ["seed", str(record.seed)]]
        about += [["evaluations", f"{run.count:,}"], ["started", record.started], ["state", run.state]]
    _add_sheet(book, "About", ["fact", "value"], about)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _add_front(book: Workbook, run: RunFolder) -> None:
    columns, front = run.record.columns, run.front()
    if len(front) > _MOST_ROWS:
        raise InputError(f"The front's {len(front):,} designs do not fit on a sheet. Use front.parquet.")
    names = list(dict.fromkeys([*run.record.goals, *columns]))
    shown = [
        front[name] / columns[name].si_per_display if front[name].dtype.kind == "f" else front[name]
        for name in names
    ]
    rows = zip(front["id"].tolist(), *(column.tolist() for column in shown), strict=True)
    _add_sheet(book, "Front", ["id", *(columns[name].header(name) for name in names)], rows)


def _add_curves(book: Workbook, title: str, table: Curves) -> None:
    header = [
        curve.unit.label("angle_after_tdc" if name == TURNED else name) for name, curve in table.items()
    ]
    rows = zip(*(curve.shown[0].tolist() for curve in table.values()), strict=True)
    _add_sheet(book, title[:_LONGEST_TITLE], header, (row for row, _ in groupby(rows)))


def _inputs(design: Design) -> Iterator[_Row]:
    for path, value, unit, given in input_rows(design):
        if isinstance(value, str):
            yield [path, value]
            continue
        bounds = [unit.show(given.lower), unit.show(given.upper)] if given and given.varies else [None, None]
        tolerance = given and unit.show(given.tolerance + given.relative_tolerance * abs(value))
        yield [path, unit.show(value), unit.symbol, *bounds, tolerance or None]


def _add_sheet(book: Workbook, title: str, header: Sequence[str], rows: Iterable[_Row]) -> None:
    sheet, table = book.create_sheet(title), list(rows)
    sheet.freeze_panes = "A2"
    for column, name in enumerate(header):
        words = [row[column] for row in table[:500] if len(row) > column and isinstance(row[column], str)]
        width = max(10, *map(len, [name, *words])) + 3
        sheet.column_dimensions[get_column_letter(column + 1)].width = min(width, 110)

    def cell(value: Any, bold: bool = False) -> Any:
        if not isinstance(value, str):
            return None if isinstance(value, float) and not math.isfinite(value) else value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
        text.data_type = "s"  # openpyxl would take a leading "=" for a formula
        text.quotePrefix = value.startswith(
            ("=", "+", "-", "@")
        )  # and so would Excel, once the cell is edited
        if bold:
            text.font = Font(name="Calibri", size=11, bold=True)
        return text

    sheet.append([cell(name, bold=True) for name in header])
    for row in table:
        sheet.append([cell(value) for value in row])
