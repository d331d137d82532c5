"""Tables for people to open in a spreadsheet: in display units, with text that stays text."""

import codecs
import io
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from optisynth.arrays import Floats
from optisynth.files import despite_locks, replacing
from optisynth.runs.log import write_parquet
from optisynth.runs.record import Column

if TYPE_CHECKING:
    import pandas as pd

STALE = "It is out of date, but no result is lost. Once it is closed, the same command writes it again."

_DIGITS = 12  # enough for any drawing, and few enough to hide the rounding of a change of unit
_FORMULA = r"^([=+\-@\t\r])"
_NEGATIVE_NUMBER = r"^-[0-9]+(\.[0-9]+)?$"


def write_with_csv(file: Path, parts: Iterable[pa.Table], columns: Mapping[str, Column]) -> list[str]:
    """Write a table, part by part, as Parquet for programs and as CSV of the same name for people.

    Gives the names of those of the two that are locked, and so are left as they were.
    """
    for_people = file.with_suffix(".csv")
    stale = [for_people.name, file.name]
    with despite_locks(STALE):
        with replacing(for_people) as stream:

            def copied() -> Iterator[pa.Table]:
                for part in parts:
                    stream.write(csv_bytes(part, columns, header=not stream.tell()))
                    yield part

            with despite_locks(STALE):
                write_parquet(file, copied())
                stale.remove(file.name)
        stale.remove(for_people.name)
    return stale


def csv_bytes(table: "pa.Table | pd.DataFrame", columns: Mapping[str, Column], header: bool = True) -> bytes:
    """A table in SI as CSV. The described ``columns`` are converted, and name their unit in the header."""
    if not isinstance(table, pa.Table):
        table = pa.Table.from_pandas(table, preserve_index=False)
    headers, cells = [], []
    for name, values in zip(table.column_names, table.columns, strict=True):
        described = columns.get(name)
        if pa.types.is_floating(values.type):
            shown = values.to_numpy() / (described.si_per_display if described else 1.0)
            values = pa.array(_rounded(shown), mask=np.isnan(shown))
        elif not pa.types.is_primitive(values.type):
            values = _as_text(values.cast(pa.string()))
        headers.append(described.display.label(name) if described else name)
        cells.append(values)
    stream = io.BytesIO()
    shown_table = pa.table(cells, names=_as_text(pa.array(headers)).to_pylist())
    pyarrow.csv.write_csv(shown_table, stream, pyarrow.csv.WriteOptions(include_header=header))
    content = stream.getvalue()
    # Without the mark, Excel reads "µm" in the system's code page.
    return codecs.BOM_UTF8 + content if header and not content.isascii() else content


def _as_text(words: pa.Array) -> pa.Array:
    """Put an apostrophe before what a spreadsheet would take for a formula."""
    guarded = pc.replace_substring_regex(words, _FORMULA, r"'\1")
    return pc.if_else(pc.match_substring_regex(words, _NEGATIVE_NUMBER), words, guarded)


def _rounded(values: Floats) -> Floats:
    with np.errstate(all="ignore"):
        scale = 10.0 ** np.maximum(_DIGITS - 1 - np.floor(np.log10(np.abs(values))), 0)
        rounded = np.round(values * scale) / scale
    return np.where(np.isfinite(rounded), rounded, values)
