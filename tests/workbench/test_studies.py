"""A study's form and the engine's answers, against the schema, closed forms and the command line."""

import tomllib

import numpy as np
import pytest
from commands import optisynth
from reported_press import STUDY

from optisynth.report.exports.formats import FORMATS
from optisynth.study.examples import examples
from optisynth.study.file.reading import read_study
from optisynth.study.search import Search
from optisynth.study.sections import section_class, section_names

BRIEF = {"process.shape": "coining", "process.force": "800 kN", "process.depth": "2 mm", "stroke": "80 mm"}
BRIEF |= {"rating.force": "1 MN", "rating.height": "3 mm", "drive.speed": "60 spm", "height": "900 mm"}


def by_name(fields):
    return {it["name"]: it for field in fields for it in (field, *by_name(field.get("fields", [])).values())}


def values_of(design):
    return {column["name"]: column["values"][0] for column in design["columns"]}


def test_the_form_has_every_key_of_the_schema_with_a_meaning(served):
    fields = by_name(served.read(STUDY)["form"])
    schemas = {name: section_class(name) for name in section_names()} | {"search": Search}
    keys = [*schemas, *(f"{name}.{key}" for name, schema in schemas.items() for key in schema.written_keys())]
    assert [
        key for key in keys if not fields[key]["meaning"] and key not in ("process.columns", "process.units")
    ] == []
    assert fields["rating.height"]["unit"] == "mm"
    assert fields["drive.speed"]["unit"] == "spm"
    assert [it["name"][-1] for it in fields["bearings.width"]["fields"]] == ["O", "A", "C"]
    assert fields["masses.rod.section"]["shownUnit"] == "mm²"


@pytest.mark.parametrize("name", [name for name, it in examples().items() if not it.is_batch])
def test_each_example_opens_and_each_slider_names_its_own_entry(served, name):
    path = served.call("example", name=name)["path"]
    text = served.call("load", path=path)["text"]
    found = served.call("read", path=path, text=text)
    assert found["mistakes"] == []
    assert "design" in found or '"any"' in text
    for slider in found.get("sliders", ()):
        assert slider["min"] <= slider["value"] <= slider["max"]
        entry = tomllib.loads(text)
        for part in slider["key"] * slider["isWritten"]:
            entry = entry[part]


def test_a_moved_dimension_gives_the_command_lines_numbers(served):
    moved = served.call(
        "move", path="press.toml", text=STUDY, values={"mechanism.rod": 300, "bearings.friction": 0.08}
    )
    assert values_of(moved)["stroke"] == pytest.approx(np.sqrt(360**2 - 20**2) - np.sqrt(240**2 - 20**2))
    edits = (
        {"key": ["mechanism", "rod", "value"], "value": "300 mm"},
        {"key": ["bearings", "friction"], "value": 0.08},
    )
    (served.folder / "moved.toml").write_text(served.read(STUDY, *edits)["text"], encoding="utf-8")
    printed, study = optisynth("analyze", "moved.toml", "--json").json["metrics"], read_study("moved.toml")
    assert values_of(moved) == pytest.approx(
        {name: study.unit(name).show(it) for name, it in printed.items()}, rel=1e-9
    )
    assert (
        "more than 0" in served.post("move", path="press.toml", text=STUDY, values={"mechanism.rod": -1}).text
    )


def test_a_linkage_that_jams_says_where(served):
    design = served.call("move", path="press.toml", text=STUDY, values={"mechanism.rod": 70})
    # The rod cannot reach the ram's line where 60 cos θ + 20 > 70.
    expected = [angle for angle in range(360) if 60 * np.cos(np.radians(angle)) + 20 > 70]
    assert sorted(design["fault"]["blocked"]) == expected
    assert "cannot be joined" in design["fault"]["why"]
    assert {shape["name"] for shape in design["details"][0]["scene"]["shapes"]} >= {"crank", "rod"}


def test_a_data_file_that_changes_is_read_again(served):
    before = values_of(served.read(STUDY)["design"])["useful_work"]
    (served.folder / "force.csv").write_text("height [mm],force [kN]\n10,0\n4,600\n0,1600\n")
    assert values_of(served.read(STUDY)["design"])["useful_work"] == pytest.approx(2 * before, rel=1e-6)


def test_every_export_can_be_downloaded_and_is_the_command_lines(served):
    offered = [it["ending"] for it in served.read(STUDY)["downloads"]]
    assert {it for it, own in FORMATS.items() if own.suits(read_study("press.toml").candidate())} < set(
        offered
    )
    files = {it: served.post("download", path="press.toml", text=STUDY, ending=it) for it in offered}
    assert [it for it, file in files.items() if "Content-Disposition" not in file.headers] == []
    assert optisynth("export", "press.toml", "own.svg", "own.csv").status == 0
    assert optisynth("analyze", "press.toml", "--curves", "own-curves.csv").status == 0
    for ending in (".svg", ".csv", "-curves.csv"):
        assert files[ending].content == (served.folder / f"own{ending}").read_bytes()


@pytest.mark.parametrize("kind", ["any", "knuckle"])
def test_a_brief_becomes_a_study_that_the_command_line_reads(served, kind):
    path = served.call("brief", answers=BRIEF | {"type": kind, "name": "Line 4/5"}, create=True)["path"]
    study = read_study(path)
    assert study.has_types == (kind == "any")
    assert all("parts" in candidate.model.sections for candidate in study.candidates)
    assert {"stroke == 80 mm +- 1 %", "height <= 900 mm"} <= {it.text for it in study.requirements}
    assert study.candidate().model.numbers["drive.speed"] == pytest.approx(2 * np.pi)


def test_a_brief_names_each_mistake_and_writes_nothing(served):
    found = served.call("brief", answers=BRIEF | {"stroke": "80 kN", "drive.speed": None}, create=True)
    assert {it["key"] for it in found["mistakes"]} == {"stroke", "drive.speed"}
    assert sorted(file.name for file in served.folder.iterdir()) == ["force.csv", "press.toml"]


def test_a_new_type_takes_the_place_of_the_old_ones_dimensions(served):
    text = STUDY.partition("[process]")[0] + '[goals]\nrequire = ["stroke >= 100 mm"]\n'
    for key, kind, types in (
        ([], "knuckle", 1),
        ([], "any", 0),
        ([], "link_drive", 1),
        ([1], "knuckle", 2),
    ):
        found = served.read(text, {"key": ["mechanism", *key, "type"], "value": kind})
        assert found["mistakes"] == []
        assert len(found["types"]) == types or kind == "any"
        text = found["text"]


def test_a_run_belongs_to_its_own_study_and_not_to_a_namesake(served):
    (served.folder / "press-2.toml").write_text(STUDY.replace("seed = 1", "seed = 2"), encoding="utf-8")
    assert optisynth("run", "press-2.toml", "--evaluations", 1).status in (0, 3)
    assert served.call("progress", path="results/press-2")["study"] == "press-2.toml"
    assert served.call("latest_run", path="press-2.toml")["run"] == "results/press-2"
    assert served.call("latest_run", path="press.toml")["run"] is None
