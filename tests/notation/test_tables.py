"""One table, written as rigs and spreadsheets write it, must read the same or be refused with a reason."""

import io
from dataclasses import replace

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optisynth.errors import InputError
from optisynth.kinds import Kind
from optisynth.notation.tables.columns import Wanted
from optisynth.notation.tables.table import read_table

HEIGHT = Wanted("height", Kind.LENGTH, ("weg", "высота", "h"))
FORCE = Wanted("force", Kind.FORCE, ("load", "kraft", "усилие", "f"))
HEIGHTS, FORCES = [0.045, 0.0055, 0.0], [2.5e6, 5e6, 25e6]
BODY = "45,2500\n5.5,5000\n0,25000\n"
CLEAN = f"height [mm],force [kN]\n{BODY}"


def pick(data, height=HEIGHT, force=FORCE, **options):
    data = data.encode() if isinstance(data, str) else data
    return read_table(data, "curve.csv", "process", **options).pick([height, force])


def assert_reads_as_clean(picked):
    assert picked.columns["height"].values == pytest.approx(HEIGHTS, rel=1e-12)
    assert picked.columns["force"].values == pytest.approx(FORCES, rel=1e-12)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    "header",
    [
        "Height (mm),Force (kN)",
        "HEIGHT {MM},LOAD <KN>",
        "height_mm,force_kn",
        "h/mm,F/kN",
        "Weg in mm,Kraft in kN",
        '"Height, mm","Force, kN"',
        "Ram height mm,Press force kN",
        "高度（mm）,载荷（kN）",
        "Height,Force\nmm,kN",
        "Height,Force\n[mm],(kN)",
        "mm,kN",
        "Height [mm],Force [kN]\nmm,-",
        "Results\nPeak,Depth\n(kN),(mm)\n25000,45\n\nHeight,Force\n(mm),(kN)",
        "# height [mm], force [kN]",
        "Test 12\nOperator,Smith\nSpeed,70\n\nheight [mm],force [kN]\n-----,-----",
        "Limits,0,100\nRam,Load cell\nheight [mm],force [kN]",
        "Height,Force\nмм,кН",
        "sep=,\nheight [mm],force (upper die) [kN]",
        '"height\n[mm]","force\n[kN]"',
    ],
)
def test_headers(header):
    assert_reads_as_clean(pick(f"{header}\n{BODY}"))


@pytest.mark.parametrize(
    "text",
    [
        "height [mm];force [kN]\r\n45;2500\r\n5,5;5000\r\n0;25000",
        "height [mm];force [kN]\n45;2.500\n5,5;5.000\n0;25.000\n",
        "height [mm];force [kN];\n45;2 500;\n;;\n5,5;5\u00a0000;\n0;25 000;\n",
        'height [mm],force [kN]\n45,"2,500"\n5.5,"5,000"\n0,"25,000"\n',
        "height [mm]\tforce [kN]\n45\t2500\n5,5\t5000\n0\t25000\n",
        "height [mm]\t\tforce [kN]\n45\t\t2500\n5.5\t5e3\n0\t\t\t25000\n",
        "  Ram height (mm)  Press force (kN)\n  4.5D+01  2.5D+03\n  5.5D+00  5.0D+03\n  0.0  2.5D+04\n",
        "height force\nmm kN\n45 2500\n5,5 5000\n0 25000\n",
        "# height [mm] force [kN]\n45 2500\n5.5 5000  # flash\n0 25000\n",
        "| height [mm] | force [kN] |\n|---|---|\n| 45 | 2500 |\n| 5.5 | 5000 |\n| 0 | 25000 |\n",
        "Step  Ram height(mm)  Z Load(kN)\n1  45  2500\n2  5.5  5000\n3  0  25000\n",
        "Trial 3\nHeight [mm],45,5.5,0\nForce [kN],2500,5000,25000\n",
        "height [mm], force [MN]\n45, 2.5\n5.5, 5\n0, 25\n",
        "force [MN],height [cm]\n2.5,4.5\n5,.55\n25,0\n",
        "height,force\n45 mm,2500 kN\n5.5 mm,5 MN\n0 mm,25 MN\n",
        't [s],height [mm],Note,force [kN],Oil [°C]\n0,45,"a, b",2500,40\n1,5.5,,5000,41\n2,0,max,25000,\n',
        "height [mm],Blank holder force [kN],Force [kN]\n45,1,2500\n5.5,1,5000\n0,1,25000\n",
        ",height [mm],force [kN]\n0,45,2500\n1,5.5,5000\n2,0,25000\n",
        "Height,Force,4711\nmm,kN,°C\n45,2500,1\n5.5,5000,2\n0,25000,3\n",
        "1,2,Height [mm],Force [kN]\n7,7,45,2500\n7,7,5.5,5000\n7,7,0,25000\n",
        f"{CLEAN}\nResults\nPeak,Depth\nkN,mm\n25000,45\n",
        f"{CLEAN}Results\nWork,225\nDepth,45\n",
        f"{CLEAN}Total,32500\nEnd of data\n",
        "height [mm],force [kN]\n45,2500\n\n# page 2\nheight [mm],force [kN]\n5.5,5000\n0,25000\n",
    ],
)
def test_separators_numerals_and_extra_content(text):
    assert_reads_as_clean(picked := pick(text))
    assert not picked.warnings


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251"])
def test_russian_titles_in_each_encoding(encoding):
    text = "Высота, мм;Усилие, кН\n45;2500\n5,5;5000\n0;25000\n"
    assert_reads_as_clean(pick(text.encode(encoding)))


def test_whole_numbers_before_a_comma_and_a_space():
    picked = pick("height [mm], force [MN]\n45, 2.5\n5, 5\n0, 25\n")
    assert picked.columns["height"].values == pytest.approx([0.045, 0.005, 0])


def test_a_western_code_page_keeps_micrometres_and_named_columns():
    text = "Stößel [µm];Dicke [mm];Kraft [kN]\n45000;1;2500\n5500;1;5000\n0;1;25000\n"
    assert_reads_as_clean(pick(text.encode("cp1252"), height=replace(HEIGHT, column="stößel")))


def test_the_study_names_columns_and_units_of_a_bare_file():
    bare = "1,2500,45\n2,5000,5.5\n3,25000,0\n"
    assert_reads_as_clean(
        pick(bare, replace(HEIGHT, column=3, unit="mm"), replace(FORCE, column=2, unit="kN"))
    )
    assert_reads_as_clean(pick(BODY, replace(HEIGHT, unit="mm"), replace(FORCE, unit="kN")))


def test_a_workbook_with_a_cover_and_an_offset_table():
    rows = [["Trial 7"], [], [None, "Height", "Force"], [None, "mm", "MN"]]
    rows += [[None, 45, 2.5], [None, "5.5", 5], [None, 0, 25]]
    assert_reads_as_clean(pick(workbook(Cover=[["Forging trials"]], Data=rows)))
    two = workbook(First=rows[:5] + rows[4:5], Second=rows)
    assert_reads_as_clean(pick(two, sheet="Second"))
    with pytest.raises(InputError, match=r"process\.sheet: .* First, Second"):
        pick(two)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no table"),
        ("height [mm],force [kN]\n", "holds no table"),
        (BODY, r"process\.units\.height"),
        (f"height [mm],force [ton]\n{BODY}", "US_ton_force"),
        (f"height [mm],force [mN]\n{BODY}", r"process\.units\.force"),
        (f"height [mm],force [kg]\n{BODY}", r"process\.units\.force"),
        (f"height [mm],force (x1000) [N]\n{BODY}", "factor in its title"),
        (f"height [mm],force [kN]\nmm,N\n{BODY}", "two units"),
        (f"Specimen 1\n{CLEAN}Specimen 2\n{CLEAN}", "line 6"),
        (f"Time [s],force [kN]\n{BODY}", "which column of curve.csv holds the height"),
        ("height [mm],Left load [kN],Right load [kN]\n45,1,2\n0,3,4\n", r"process\.columns"),
        (CLEAN.replace("5.5", "5,5"), "line 3: it has more numbers"),
        (CLEAN.replace("5000\n0", "50OO\n0"), "line 3: the force"),
        (CLEAN.replace("45,", "n/a,"), "line 2: the height is missing"),
        (CLEAN.replace("45,", "about 45,"), "line 2: the height"),
        (CLEAN.replace("\n0,", "\nO,"), "line 4: the height"),
        (CLEAN.replace("25000", "#DIV/0!"), "line 4: the force"),
        (CLEAN.replace("25000", "inf"), "line 4: the force"),
        (CLEAN.replace("25000", "1e999"), "too large"),
        (CLEAN.replace("25000", "25_000"), "line 4: the force"),
        ("height [mm];force [kN]\n45;2.500\n0;25.000\n", r"process\.decimal: .* may be 2\.5 or 2500"),
        ("height [mm];force [kN]\n4,5;2.5\n0;25\n", "does not fit the decimal comma"),
        (b"PK\x03\x04 torn", "cannot be read as a workbook"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    ],
)
def test_what_is_ambiguous_or_damaged_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        pick(text)


def test_the_study_settles_the_decimal_mark_but_cannot_contradict_a_unit():
    text = "height [mm];force [kN]\n45;2.500\n0;25.000\n"
    assert list(pick(text, decimal=",").columns["force"].values) == [2.5e6, 25e6]
    assert list(pick(text, decimal=".").columns["force"].values) == [2.5e3, 25e3]
    with pytest.raises(InputError, match=r"the study says N, but .* says kN"):
        pick(CLEAN, force=replace(FORCE, unit="N"))


def test_a_long_trace_may_have_a_dropout_and_says_so():
    rows = [f"{500 - row},{'NaN' if row == 7 else row}" for row in range(500)]
    picked = pick("\n".join(["height [mm],force [kN]", *rows]))
    assert len(picked.lines) == 499
    assert picked.notes == ["rows without a value left out: 1, from line 9 on"]


def test_temperatures_plain_numbers_and_optional_columns():
    wanted = [
        Wanted("speed", Kind.SPEED),
        Wanted("friction", Kind.NUMBER, ("mu",)),
        Wanted("temperature", Kind.TEMPERATURE, optional=True),
    ]
    full = read_table("speed [m/s],oil [°F],mu [-]\n1,32,0.05\n2,212,0.03\n".encode(), "oil.csv", "bearings")
    columns = full.pick(wanted).columns
    assert columns["temperature"].values == pytest.approx([273.15, 373.15])
    assert list(columns["friction"].values) == [0.05, 0.03]
    short = read_table(b"speed [m/s],friction\n1,0.05\n2,0.03\n", "oil.csv", "bearings")
    assert set(short.pick(wanted).columns) == {"speed", "friction"}


@given(
    st.lists(st.tuples(st.floats(-1e6, 1e6), st.floats(-1e6, 1e6)), min_size=2, max_size=12),
    st.sampled_from([",.", ";,", ";.", "\t.", "\t,", " .", " ,"]),
    st.sampled_from(["{!r}", "{:.3f}", "{:.5e}", "{:.0f}"]),
)
def test_numbers_come_back_as_written_or_the_reader_asks(rows, dialect, form):
    separator, mark = dialect
    lines = [separator.join(form.format(value).replace(".", mark) for value in row) for row in rows]
    try:
        picked = pick("\n".join([f"height[m]{separator}force[N]", *lines]))
    except InputError as error:
        assert "process.decimal" in str(error)
    else:
        read = np.column_stack([column.values for column in picked.columns.values()])
        assert read.tolist() == [[float(form.format(value)) for value in row] for row in rows]
