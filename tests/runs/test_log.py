"""The log, the archive and the CSV, against plain reference implementations."""

import csv
import io

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from optisynth.fronts import Archive, hypervolumes, knee, spread
from optisynth.runs.csv_file import csv_bytes
from optisynth.runs.log import DamagedError, Log
from optisynth.runs.record import Column


def grow(log, files, rows=7):
    for _ in range(files):
        ids = np.arange(len(log), len(log) + rows)
        log.append(pa.table({"id": ids, "force": ids * 1.5, "force.A": ids * 0.5}))


def ids_in(tables):
    return [value for table in tables for value in table["id"].to_pylist()]


def test_many_saves_leave_few_files_and_every_row_once(tmp_path):
    grow(Log(tmp_path), 60)
    assert len(list(tmp_path.iterdir())) <= 12
    assert pd.read_parquet(tmp_path)["id"].tolist() == list(range(420))
    assert ids_in(Log(tmp_path).tables(start=100, stop=415)) == list(range(100, 415))
    assert ids_in(Log(tmp_path).take(np.array([0, 6, 7, 419]))) == [0, 6, 7, 419]


def test_a_column_comes_without_its_dotted_namesakes(tmp_path):
    grow(log := Log(tmp_path), 1)
    assert next(log.tables(["force"])).column_names == ["force"]
    assert next(log.tables(["force.A", "id"])).column_names == ["force.A", "id"]


def test_a_reader_keeps_its_view_while_the_writer_merges(tmp_path):
    grow(writer := Log(tmp_path), 11)
    reader = Log(tmp_path)
    tables = reader.tables()
    seen = [next(tables), next(tables)]
    grow(writer, 5)
    assert ids_in([*seen, *tables]) == list(range(77))


def test_leftovers_of_a_merge_are_not_counted_twice(tmp_path):
    grow(log := Log(tmp_path), 12)
    before = {file: file.read_bytes() for file in sorted(tmp_path.iterdir())[5:]}
    grow(log, 2)
    for file, content in before.items():
        file.write_bytes(content)
    assert ids_in(Log(tmp_path).tables()) == list(range(98))
    Log(tmp_path).repair()
    assert pd.read_parquet(tmp_path)["id"].tolist() == list(range(98))


def test_a_changed_byte_is_noticed(tmp_path):
    grow(Log(tmp_path), 2, rows=5000)
    file = sorted(tmp_path.iterdir())[-1]
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 1
    file.write_bytes(content)
    log = Log(tmp_path)
    with pytest.raises(DamagedError, match="mends the folder"):
        list(log.tables())
    log.repair()
    assert len(log) == 5000


def test_no_flipped_bit_in_a_footer_gives_a_traceback_or_other_values(tmp_path):
    grow(log := Log(tmp_path), 1)
    (file,), (expected,) = tmp_path.iterdir(), log.tables()
    whole, noticed = file.read_bytes(), 0
    for place in range(len(whole) - 8 - int.from_bytes(whole[-8:-4], "little"), len(whole)):
        for bit in (0, 1 + place % 7):
            file.write_bytes(whole[:place] + bytes([whole[place] ^ 1 << bit]) + whole[place + 1 :])
            (log := Log(tmp_path)).trim()
            noticed += not len(log)
            assert all(table.equals(expected) for table in log.tables(expected.column_names))
    assert noticed > 100


@given(
    arrays(np.int64, st.tuples(st.integers(1, 60), st.integers(1, 5)), elements=st.integers(0, 4)),
    st.integers(1, 9),
)
def test_the_archive_is_the_nondominated_set_however_the_points_arrive(points, pieces):
    def beaten(row):
        no_worse = (points <= points[row]).all(axis=1)
        return (no_worse & ((points < points[row]).any(axis=1) | (np.arange(len(points)) < row))).any()

    archive = Archive(points.shape[1])
    for ids in np.array_split(np.arange(len(points)), pieces):
        archive.add(ids, points[ids].astype(float))
    assert archive.front()[0].tolist() == [row for row in range(len(points)) if not beaten(row)]


def test_hypervolume_of_a_staircase():
    points = np.array([[0.0, 30.0], [1.0, 20.0], [2.0, 10.0]])
    assert hypervolumes([points], points.min(0), points.max(0)) == pytest.approx(
        [0.5 * 0.1 + 0.5 * 0.6 + 0.11]
    )


def test_estimated_hypervolume_of_many_goals():
    """Points that differ in two goals only have the area of those two, times the box's other sides."""
    x = np.linspace(0, 1, 1001)
    points = np.column_stack([x, 1 - x, np.zeros((1001, 4))])
    assert hypervolumes([points], np.zeros(6), np.ones(6)) == pytest.approx(
        [(1.21 - 0.5005) * 1.1**4], rel=0.01
    )


def test_a_front_that_outgrows_the_exact_method_is_not_compared_with_an_exact_volume():
    """The new point halves a step of a staircase, and so adds one small square."""
    x = np.linspace(0, 1, 107)
    before = np.column_stack([x, 1 - x, np.zeros((107, 4))])
    after = np.vstack([before, before[50:52].mean(axis=0)])
    now, then = hypervolumes([after, before], np.zeros(6), np.ones(6))
    assert now - then == pytest.approx((0.5 / 106) ** 2 * 1.1**4, abs=5e-5)


def test_knee_and_spread_of_a_quarter_circle():
    angle = np.linspace(0, np.pi / 2, 101)
    points = np.column_stack([1 - np.cos(angle), 1000 * (1 - np.sin(angle))])
    assert knee(points) == 50
    assert list(spread(points, 3, [0, 100])) == [0, 100, 50]
    assert sorted(spread(points, 500, [0])) == list(range(101))


def test_csv_is_in_display_units_and_holds_no_formula():
    length = Column(role="metric", kind="length", unit="m", display_unit="mm", si_per_display=1e-3)
    frame = pd.DataFrame({"rod": [0.1 + 0.2, -0.07, np.nan], "=x": ["=1+1", 'a,"b"', "@c"]})
    rows = list(csv.reader(io.StringIO(csv_bytes(frame, {"rod": length}).decode())))
    assert rows == [["rod [mm]", "'=x"], ["300", "'=1+1"], ["-70", 'a,"b"'], ["", "'@c"]]
    assert csv_bytes(pd.DataFrame({"x": ["-2.5", "-2+A1", None]}), {}) == b'"x"\n"-2.5"\n"\'-2+A1"\n\n'
