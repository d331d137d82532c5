import runpy
import sys
from pathlib import Path
from xml.etree import ElementTree

import ezdxf
import numpy as np
import openpyxl
import pandas as pd
import presses
import pytest
from commands import optisynth
from reported_press import DIE, FORCE, NAME, STUDY, USEFUL_WORK, knee, ram_height, sizes, tdc_angle
from searches import write_study

from optisynth import catalogue
from optisynth.report.pages.atlas import example_drawing
from optisynth.study.file.writing import to_toml

IMAGES = Path(__file__).parents[2] / "docs" / "images"
CRANK = """\
[mechanism]
type = "slider_crank"
crank = "2 in"
rod = "10 in"
offset = "-1 in"
"""


def exported(*arguments):
    result = optisynth("export", *arguments)
    assert result.status == 0, result.err


def dimensions_in(file):
    """What a CAD program would measure, by name."""
    drawing = ezdxf.readfile(file)
    assert not drawing.audit().has_errors
    return {
        d.dxf.text.removesuffix(" <>"): d.get_measurement() for d in drawing.modelspace().query("DIMENSION")
    }


def test_the_workbook_holds_the_front_the_inputs_and_the_curves(run):
    exported(run.path, "press.xlsx")
    sheets, best = pd.read_excel("press.xlsx", sheet_name=None), knee(run.front)
    assert sheets["Front"]["id"].tolist() == run.front["id"].tolist()
    assert sheets["Front"]["peak_torque [kN m]"].tolist() == pytest.approx(run.front["peak_torque"] / 1000)
    inputs = sheets["Inputs"].set_index("input")
    rod = inputs.loc["mechanism.rod", ["value", "unit", "min", "max"]].tolist()
    assert rod == pytest.approx([1000 * best["mechanism.rod"], "mm", 100, 400])
    assert inputs.loc["drive.speed", "value"] == pytest.approx(60)
    results = sheets["Results"].set_index("metric")["value"]
    assert results["useful_work"] == pytest.approx(USEFUL_WORK / 1000)
    turned = np.radians(sheets["Motion"]["angle_after_tdc [deg]"])
    assert sheets["Motion"]["height [mm]"].tolist() == pytest.approx(
        1000 * ram_height(*sizes(best), turned), abs=1e-6
    )
    loads = sheets["Loads"]
    work = np.trapezoid(loads["torque [kN m]"], np.radians(loads["angle_after_tdc [deg]"]))
    assert work == pytest.approx(results["useful_work"] + results["friction_work"], rel=0.005)
    assert sheets["Requirements"]["met"].all()

    cells = [cell for sheet in openpyxl.load_workbook("press.xlsx") for row in sheet.rows for cell in row]
    assert f"{NAME}, design {best['id']}" in [cell.value for cell in cells]
    assert all(cell.data_type != "f" for cell in cells)


def test_the_workbook_of_several_types_leaves_foreign_dimensions_empty(types_run):
    exported(types_run.path, "types.xlsx")
    front = pd.read_excel("types.xlsx", sheet_name="Front")
    assert (
        front["mechanism.coupler [mm]"].isna().tolist()
        == (front["mechanism.type"] == "slider_crank").tolist()
    )


def test_the_drawings_hold_the_designs_dimensions_and_its_name_as_text(run):
    design = run.front.iloc[5]
    exported(run.path, "press.dxf", "press.svg", "--id", design["id"])
    crank, rod, offset = (1000 * size for size in sizes(design))
    assert dimensions_in("press.dxf") == pytest.approx({"crank": crank, "rod": rod, "offset": -offset})
    drawing = ezdxf.readfile("press.dxf")
    assert drawing.units == ezdxf.units.MM
    o, a, c = (circle.dxf.center for circle in drawing.modelspace().query("CIRCLE"))
    assert [o.magnitude, a.magnitude, a.distance(c), c.x] == pytest.approx([0, crank, rod, offset], abs=1e-9)

    sheet = ElementTree.parse("press.svg").getroot()
    texts = [element.text for element in sheet.iter()]
    assert f"{NAME}, design {design['id']}" in texts
    assert f"rod {round(rod, 3):.10g}" in texts
    assert not {"script", "img"} & {element.tag.partition("}")[2] for element in sheet.iter()}


@pytest.mark.parametrize("name", catalogue.names())
def test_every_given_length_and_angle_of_each_type_is_dimensioned(name, tmp_path):
    examples = {key: d["example"] for key, d in catalogue.read(name)["dimensions"].items() if "example" in d}
    lines = ["[mechanism]", f'type = "{name}"', *(f'{key} = "{value}"' for key, value in examples.items())]
    exported(write_study(tmp_path, "\n".join(lines)), "type.dxf")
    measured = dimensions_in("type.dxf")
    for key, example in examples.items():
        number, _, unit = example.partition(" ")
        if unit and float(number):
            size = abs(float(number)) if unit == "mm" else abs((float(number) + 180) % 360 - 180)
            assert measured[key] == pytest.approx(size), key


@pytest.mark.parametrize("name", presses.OWN)
def test_a_users_own_linkage_is_drawn_with_all_its_points(name, tmp_path):
    tables = presses.tables(name)
    exported(write_study(tmp_path, to_toml(tables)), "own.svg", "own.dxf")
    points = {point for link in tables["linkage"]["links"].values() for point in link}
    assert points <= {element.text for element in ElementTree.parse("own.svg").iter()}


def test_an_angle_from_a_slot_is_dimensioned(tmp_path):
    whitworth = (IMAGES.parents[1] / "studies" / "own_linkage.toml").read_text(encoding="utf-8")
    exported(write_study(tmp_path, whitworth.replace('value = "0 deg"', 'value = "25 deg"')), "own.dxf")
    expected = {"crank": 200, "eccentricity": 60, "throw": 100, "throw_angle": 25, "rod": 500}
    assert dimensions_in("own.dxf") == pytest.approx(expected)


def test_one_of_several_types(types_run):
    exported(types_run.path / "study.toml", "study.dxf", "--type", "Slider_Crank")
    assert dimensions_in("study.dxf") == pytest.approx({"crank": 60, "rod": 300})
    for name in ("slider_crank", "knuckle"):
        exported(types_run.path, "run.dxf", "--type", name)
        assert ("coupler" in dimensions_in("run.dxf")) == (name == "knuckle")


def test_a_drawing_is_in_the_studys_unit_of_length(tmp_path):
    exported(write_study(tmp_path, CRANK + '[units]\nlength = "inch"\n'), "inches.dxf")
    assert ezdxf.readfile("inches.dxf").units == ezdxf.units.IN
    assert dimensions_in("inches.dxf") == pytest.approx({"crank": 2, "rod": 10, "offset": 1})


@pytest.mark.parametrize(("study", "options"), [(DIE, []), (CRANK + DIE, ["--die"])])
def test_the_drawing_of_a_lever_die(tmp_path, study, options):
    exported(write_study(tmp_path, study), "die.dxf", *options)
    expected = {"punch_length": 250, "pusher_arm": 240, "pusher_angle": 12, "start_angle": 6}
    assert dimensions_in("die.dxf") == pytest.approx(expected)


@pytest.mark.parametrize("name", catalogue.names())
def test_the_manuals_drawings_are_current(name):
    drawn = example_drawing(name, **runpy.run_path(str(IMAGES / "draw.py"))["CLEARER"].get(name, {}))
    is_current = (IMAGES / f"{name}.svg").read_text(encoding="utf-8") == drawn
    assert is_current, "draw them again: python docs/images/draw.py"


@pytest.mark.parametrize(("rotation", "sense"), [("ccw", 1), ("cw", -1)])
def test_the_table_for_a_simulator_follows_the_crank_from_tdc(tmp_path, rotation, sense):
    study = write_study(tmp_path, f'{CRANK}rotation = "{rotation}"\n[drive]\nspeed = "30 spm"\n')
    exported(study, "turn.csv", "--steps", 720)
    table, press = pd.read_csv("turn.csv"), (50.8, 254, -25.4)
    assert table["time [s]"].tolist() == pytest.approx(np.linspace(0, 2, 721), abs=1e-7)
    turned = sense * np.linspace(0, 2 * np.pi, 721)
    assert table["height [mm]"].tolist() == pytest.approx(ram_height(*press, turned), abs=1e-5)
    angles = np.degrees(tdc_angle(*press) + turned) % 360
    assert table["crank_angle [deg]"].tolist() == pytest.approx(angles, abs=1e-5)
    fall = ram_height(*press, turned - sense * 1e-6) - ram_height(*press, turned + sense * 1e-6)
    assert table["downward_speed [mm/s]"].tolist() == pytest.approx(np.pi * fall / 2e-6, abs=1e-3)

    exported(study, "work.csv", "--from", "12 mm", "--steps", 20)
    first, last = (pd.read_csv("work.csv").iloc[end] for end in (0, -1))
    assert first[["time [s]", "height [mm]", "travel [mm]"]].tolist() == pytest.approx([0, 12, 0], abs=1e-5)
    assert last[["height [mm]", "travel [mm]", "downward_speed [mm/s]"]].tolist() == pytest.approx(
        [0, 12, 0], abs=1e-4
    )


@pytest.mark.parametrize(
    ("study", "arguments", "status", "message"),
    [
        (CRANK, ["a.svg", "a.pdf"], 2, ".dxf for"),
        (CRANK, ["a.svg", "a.csv", "--from", "1 m"], 2, "up to the stroke"),
        (CRANK, ["a.csv", "--from", "12"], 2, "--from: 12 needs a unit"),
        (CRANK, ["a.svg", "--from", "12 mm"], 2, "Name a .csv"),
        (CRANK, ["a.svg", "--id", "3"], 2, "is a study"),
        (CRANK, ["a.svg", "--die"], 2, "no [die]"),
        (DIE, ["a.csv"], 2, "needs a mechanism with a ram"),
        (CRANK.replace("10 in", "2.5 in"), ["a.dxf"], 3, "cannot be joined"),
    ],
)
def test_what_cannot_be_exported_leaves_no_file(tmp_path, study, arguments, status, message):
    result = optisynth("export", write_study(tmp_path, study), *arguments)
    assert (result.status, list(Path().glob("a.*"))) == (status, [])
    assert message in result.err


@pytest.mark.parametrize("name", ["force.csv", "front.csv"])
def test_a_runs_own_files_are_not_overwritten(run, name):
    before = (run.path / name).read_bytes()
    assert optisynth("export", run.path, run.path / name).status == 2
    assert (run.path / name).read_bytes() == before


def test_without_ezdxf_the_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "ezdxf.enums", None)
    result = optisynth("export", write_study(tmp_path, CRANK), "a.dxf")
    assert result.status == 2
    assert "optisynth[cad]" in result.err


def test_long_case_names_give_sheets_that_can_be_told_apart():
    names = [f"forging_of_the_large_flange_{word}_on_the_second_line" for word in ("hot", "cold")]
    cases = "".join(f'[cases.{name}.drive]\nspeed = "{30 + at} spm"\n' for at, name in enumerate(names))
    Path("force.csv").write_text(FORCE)
    Path("cases.toml").write_text(STUDY + cases)
    assert optisynth("export", "cases.toml", "cases.xlsx").status == 0
    book = openpyxl.load_workbook("cases.xlsx")
    labels = {case: fact.removeprefix("sheets of ") for fact, case in book["About"].values if case in names}
    assert len(set(labels.values())) == 2
    assert {f"Motion {label}" for label in labels.values()} <= set(book.sheetnames)
    assert max(map(len, book.sheetnames)) <= 31
