"""Curves for several values of one input, on the Stephenson press of Tuleshov and others (2021)."""

import json
import re

import numpy as np
import pytest

from optisynth.study.file.reading import from_tables
from optisynth.study.file.writing import to_toml
from optisynth.study.one_design.overlay import overlay_of
from tests.support.commands import optisynth

SIZES = {"crank": "60 mm", "rod": "160 mm", "offset": "-40 mm", "link_height": "41 mm"}
PRESS = {"mechanism": {"type": "stephenson", **SIZES}, "drive": {"speed": "60 spm"}}


def overlay(folder, text, tables=PRESS):
    (folder / "press.toml").write_text(to_toml(tables))
    return optisynth("analyze", folder / "press.toml", "--report", folder / "r.html", "--overlay", text)


def figures(folder):
    page = (folder / "r.html").read_text(encoding="utf-8")
    data = json.loads(re.search(r'<script id="data"[^>]*>(.*?)</script>', page)[1])
    titles = re.findall(r'<figcaption>(.*?)</figcaption><div class="plot" id="(.*?)"', page)
    return {title: data["figures"][key]["data"] for title, key in titles}


def height(offset, turned):
    """[mm], from the paper's equation 2, at angles [deg] after TDC."""
    angle = np.pi / 2 + np.arcsin(offset / 100) + np.radians(turned)
    depth = np.sqrt(160**2 - (offset - 60 * np.cos(angle)) ** 2) - 60 * np.sin(angle)
    return np.sqrt(220**2 - offset**2) - depth


@pytest.mark.parametrize("offsets", [[-40, 0, 40], np.random.default_rng(4).integers(-90, 90, 4).tolist()])
def test_each_curve_is_that_of_its_offset(tmp_path, offsets):
    assert overlay(tmp_path, "offset = " + ", ".join(f"{e} mm" for e in offsets)).status == 0
    found = figures(tmp_path)
    for offset, heights, speeds in zip(offsets, found["Ram height"], found["Ram speed"], strict=True):
        assert heights["name"] == speeds["name"] == f"{offset} mm"
        assert heights["y"] == pytest.approx(height(offset, np.array(heights["x"])), abs=1e-3)
        turned = np.array(speeds["x"])
        slope = (height(offset, turned + 1e-3) - height(offset, turned - 1e-3)) / 2e-3
        assert speeds["y"] == pytest.approx(360 * slope, abs=1e-2)


@pytest.mark.parametrize(
    ("text", "legend"),
    [
        ("offset = 0 mm; 0,5 mm", ["0 mm", "0.5 mm", "dwell band"]),
        ("rotation = cw, ccw", ["cw", "ccw", "dwell band"]),
        ("speed = 30 spm, 1 Hz", ["30 spm", "60 spm", "dwell band"]),
        ("band = 1mm,2mm", ["1 mm", "2 mm", "dwell band, 1 mm", "dwell band, 2 mm"]),
    ],
)
def test_a_limit_is_named_once_unless_it_differs(tmp_path, text, legend):
    assert overlay(tmp_path, text, PRESS | {"dwell": {"band": "1 mm"}}).status == 0
    traces = figures(tmp_path)["Ram near the bottom"]
    assert [trace["name"] for trace in traces if trace.get("showlegend", True)] == legend


def test_defaults_follow_the_value_and_its_tolerance_stays():
    rod = {"value": "160 mm", "min": "150 mm", "max": "170 mm", "tolerance": "0.1 mm"}
    study = from_tables(PRESS, overrides={"mechanism.rod": rod}).candidate()
    longer = overlay_of(study, "rod = 160 mm, 200 mm").designs["200 mm"]
    assert longer.designs["mechanism.rod_2"][0] == pytest.approx(0.2)
    assert longer.candidate.inputs["mechanism.rod"].tolerance == pytest.approx(1e-4)


@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        ("offset", 2, "from 2 to 7 values"),
        ("ofset = 0 mm, 1 mm", 2, "mechanism.offset"),
        ("offset = 0, 40", 2, "needs a unit"),
        ("offset = 0,40 mm", 2, "comma between digits"),
        ("offset = 1 cm, 10 mm", 2, "given twice"),
        ("rod = 160 mm, -5 mm", 2, "out of range"),
        ("offset = 0 mm, 120 mm", 3, "With mechanism.offset = 120 mm"),
    ],
)
def test_a_mistake_is_named_and_leaves_no_page(tmp_path, text, status, message):
    result = overlay(tmp_path, text)
    assert (result.status, message in " ".join(result.err.split())) == (status, True), result.err
    assert not (tmp_path / "r.html").exists()


def test_an_overlay_needs_a_report(tmp_path):
    (tmp_path / "press.toml").write_text(to_toml(PRESS))
    assert "Add --report" in optisynth("analyze", tmp_path / "press.toml", "--overlay", "rod = 1 m, 2 m").err
