"""Where a file can be read in two ways, the reader asks or warns, and its advice holds no guess."""

import io
import re
import tracemalloc
import zipfile
from dataclasses import replace

import openpyxl
import pytest

from optisynth.errors import InputError
from optisynth.kinds import Kind
from optisynth.notation.tables.columns import Wanted
from optisynth.notation.tables.table import read_table

TRAVEL = Wanted("travel", Kind.LENGTH, lesser_words=("stroke",), neutral_words=("ram",))
FORCE = Wanted("force", Kind.FORCE, ("load",), neutral_words=("ram", "total"))
BARE = replace(TRAVEL, unit="mm"), replace(FORCE, unit="N")
HEADER = "Travel [mm],Force [kN]\n"


def pick(data, travel=TRAVEL, force=FORCE, **options):
    data = data.encode() if isinstance(data, str) else data
    return read_table(data, "job.csv", "process", **options).pick([travel, force])


def values(picked):
    return [*picked.columns["travel"].values, *picked.columns["force"].values]


def workbook(rows, edit=lambda xml: xml):
    book = openpyxl.Workbook()
    for row in [("Travel [mm]", "Force [kN]"), *rows]:
        book.active.append(row)
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(edited := io.BytesIO(), "w") as target:
        for part in source.namelist():
            target.writestr(part, edit(source.read(part).decode()))
    return edited.getvalue()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Travel [mm],Front load [kN],Total [kN]\n0,0,0\n4,30,70", "could be any of"),
        ("Travel [mm],Front load [kN],Total [ton]\n0,0,0\n4,30,7", "could be any of"),
        ("Travel [mm],Cell 3 [kN],Alarm load [kN]\n0,0,90\n4,70,90", "could be any of"),
        ("Stroke [in],Pad travel [mm],Force [kN]\n0,0,0\n1,9,70", "could be any of"),
        ("Travel [mm];Force [kN]\n0;0\n1;950\n2;1,050", "line 4: 1,050 may be 1050 or 1.05"),
        (f"{HEADER}0,0\n1,950\n2,1.050", "line 4: 1.050 may be"),
        (f"{HEADER}0,0\n1,5\nStroke [mm],Load [MN]\n1,5\n2,5\n3,5\n4,5\n5,5\n6,5", "line 2: the table"),
        (f"{HEADER}0,0\n1,5\n2,5\n3,5\nStroke [mm],Load [kN]\n3,5\n4,9", "line 7: the table"),
        (f"{HEADER}0,0\n1,5\n2,5\n#REF!,#REF!", "line 5"),
        (f"{HEADER}#REF!,#REF!\n1,5\n2,5", "line 2"),
        (f"{HEADER}0,0\n1,5\n2,5\nERR,ERR\n3,5", "line 5"),
        ("*DEFINE_CURVE\n1\n0,0\n1,1\n*DEFINE_CURVE\n2\n0,0\n1,2", "line 5: a second curve"),
        ("Travel,Force\n,x1000\nmm,N\n0,0\n4,70", "has a factor"),
        ("*DEFINE_CURVE\n1,0,&factor\n0,0\n1,1", "line 2: .* parameters"),
    ],
)
def test_questions(text, message):
    with pytest.raises(InputError, match=message):
        pick(text)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Travel [mm],Upsetting force [kN],Ejector [kN]\n0,0,0\n4,70,3", '"Ejector" (column 3) would fit'),
        ("Travel [mm],Force [kN],Total [kN]\n0,0,0\n4,70,90", '"Total" (column 3) would fit'),
        ("Travel [mm];Force [MN]\n0;0\n4;0,070", None),
        ("Travel [mm];Force [kN]\n0;0\n4;70,000", "may be 70000 or 70. It is read as 70"),
        ("Travel [mm],Load 100 kN\n0,0\n4,70", "may hold a factor"),
        ("Travel [mm],Force (in hundreds) [kN]\n0,0\n4,70", "may hold a factor"),
        ("Travel [mm],F10 (10 Hz filter) [kN]\n0,0\n4,70", None),
        (f"{HEADER}0,0\n4,70.000", "may be 70 or 70000"),
        (f"{HEADER}0,0.000\n4,70.000", None),
        ("Travel [mm],Force [kN],Note\n0,0,\n2,900,\n4,70,500,", "line 4: 70,500 is read as two cells"),
        ("Travel [mm],Load [kN],Rear [kN],Both [kN]\n0,0,0,0\n4,70,60,130", "would fit too"),
        ("Travel [mm],Force [kN],Ejector force [kN]\n0,0,0\n4,70,90", None),
        ("Travel [mm],Upsetting force [kN],Cell [MN]\n0,0,0\n4,70,0.07", None),
        (
            f"No.,Way [mm],Thrust [kN]\n1,0,0\n2,3,8\nTrial 2\n{HEADER}0,0\n4,70\n4,70\n4,70",
            "line 2: the table",
        ),
    ],
)
def test_a_likely_reading_stays_and_a_doubt_is_told(text, warning):
    picked = pick(text)
    assert [column.values[-1] for column in picked.columns.values()] == pytest.approx([0.004, 70e3])
    assert [warning in line for line in picked.warnings] == ([True] if warning else [])


def test_a_column_that_the_study_names_is_not_doubted():
    text = "Travel [mm],Front load [kN],Total [kN]\n0,0,0\n4,30,70"
    picked = pick(text, force=replace(FORCE, column="Front load"))
    assert (values(picked)[-1], picked.warnings, picked.notes) == (30e3, [], [])


@pytest.mark.parametrize(
    "title",
    [
        "Force in 0.1 kN",
        "Force (E-1) [kN]",
        "Force/10 [kN]",
        "Force*0.1 [kN]",
        "Force_0.1kN",
        "Force [0.1 kN]",
    ],
)
def test_a_factor_in_a_title_is_given_by_the_study(title):
    text = f"Travel [mm],{title}\n0,0\n4,700"
    with pytest.raises(InputError, match="has a factor"):
        pick(text)
    picked = pick(text, force=replace(FORCE, unit="0.1 kN"))
    assert (values(picked)[-1], picked.warnings) == (pytest.approx(70e3), [])
    assert "without the factor" in pick(text, force=replace(FORCE, unit="kN")).warnings[0]


@pytest.mark.parametrize(
    "header",
    [
        "Travel [mm],X Load [N],Y Load [N]",
        "Travel [deg],Force [N],t",
        "Travel [mm],Force [V],t",
        "Travel,Force,t",
    ],
)
def test_advice_that_is_pasted_as_it_stands_is_not_accepted(header):
    text = f"{header}\n0,0,0\n4,1,70"
    with pytest.raises(InputError) as asked:
        pick(text)
    field, name, value = re.search(r'(column|unit)s = \{ (\w+) = "?([^" ]+)', str(asked.value)).groups()
    pasted = replace(
        {"travel": TRAVEL, "force": FORCE}[name], **{field: int(value) if value.isdigit() else value}
    )
    with pytest.raises(InputError, match=r"\.\.\."):
        pick(text, **{name: pasted})


@pytest.mark.parametrize(
    ("written", "given", "warns"),
    [("deg", "kN", True), ("V", "kN", True), ("ton", "kN", True), ("ton", "tf", False), ("kg", "kgf", False)],
)
def test_a_unit_that_contradicts_the_file(written, given, warns):
    picked = pick(f"Travel [mm],Force [{written}]\n0,0\n4,70", force=replace(FORCE, unit=given))
    assert [f"the file says {written}" in line for line in picked.warnings] == ([True] if warns else [])


@pytest.mark.parametrize(
    "text",
    [
        "2\n1.0 0.0\n4.0 70.0\n",
        "*KEYWORD\n*NODE\n1,0,0,0\n*DEFINE_CURVE_TITLE\n1 2\n$# lcid\n7\n1,0\n4,7.0+1\n*END\n",
        "Curveplot\nJob\nWay\nLoad\nRcforc Data\nSl 1 #pts=2\n* Minval= 0\n 1 0\n 4 70\nendcurve\n",
        "*define_curve\n7,0,2.0,10.0,0.5,-1.0\n0,1\n1.5,8\n",
        f"*DEFINE_CURVE\n{7:10}{'':20}{10.0:10}\n{1.0:20}\n{4:20.18f}{7:20.18f}\n",
    ],
)
def test_the_curve_files_of_ls_dyna(text):
    assert values(pick(text, *BARE)) == pytest.approx([0.001, 0.004, 0, 70])


@pytest.mark.parametrize(("title", "page"), [("Přítlak", "cp1250"), ("Erő", "cp1250"), ("Prøve", "cp1252")])
def test_a_named_column_tells_the_code_page(title, page):
    data = f"Travel [mm];{title} [kN];Other [kN]\n0;0;0\n4;70;1".encode(page)
    assert values(pick(data, force=replace(FORCE, column=title), titles=[title]))[-1] == 70e3


def test_polish_titles_need_no_hint():
    assert (
        pick("Travel [mm];Nacisk stempla głównego [kN]\n0;0\n4;70".encode("cp1250"))
        .columns["force"]
        .name[-8:]
        == "głównego"
    )


@pytest.mark.parametrize("stored", ["", "0"])
@pytest.mark.parametrize("place", [0, 1, 3])
def test_a_row_of_formulas_without_values_is_not_lost(place, stored):
    rows = [(1, 10), (2, 20), (3, 30)]
    rows.insert(place, ("=1+1", "=2*9"))
    with pytest.raises(InputError, match=f"line {place + 2}: .* without a stored value"):
        pick(workbook(rows, lambda xml: re.sub("<v ?/>|<v></v>", f"<v>{stored}</v>", xml)))


def test_formulas_with_values_and_totals_are_read_as_before():
    stored = workbook([(0, 0), ("=3+1", "=2*2")], lambda xml: re.sub("<v ?/>|<v></v>", "<v>4</v>", xml))
    assert values(pick(stored)) == [0, 0.004, 0, 4000]
    assert values(pick(workbook([(0, 0), (4, 4), ("=MAX(A2:A3)", "=SUM(B2:B3)")]))) == [0, 0.004, 0, 4000]


def test_empty_cells_in_the_last_column_take_no_memory():
    def padded(xml):
        return re.sub(r'(<row r="(\d+)".*?)</row>', r'\1<c r="XFD\2"/></row>', xml)

    data = workbook([(row, row) for row in range(500)], padded)
    tracemalloc.start()
    try:
        assert len(pick(data).lines) == 500
        assert tracemalloc.get_traced_memory()[1] < 500 * 16_384  # an eighth of the padded rows
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", ["force_kN", "Force kN", "Force/kN", "Force in kN", '"Force, kN"'])
def test_a_unit_in_a_name_that_the_row_of_units_contradicts(name):
    text = f"Travel,{name}\nmm,N\n0,1\n5,2\n"
    (warning,) = pick(text).warnings
    assert "is read in N, but its name says kN" in warning
    assert not pick(text, force=replace(FORCE, unit="N")).warnings
    assert not pick(text.replace("mm,N", "mm,kN")).warnings


def test_a_preposition_or_a_subscript_is_no_second_unit():
    picked = pick("Travel in [mm],F_N [kN]\n0,1\n5,2\n")
    assert (values(picked), picked.warnings) == ([0, 0.005, 1000, 2000], [])
