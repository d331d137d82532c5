"""The ``[process]`` section: each way to give a force curve, against its peak, depth and work by hand."""

import numpy as np
import pytest
from commands import optisynth

from optisynth.errors import InputError
from optisynth.press.designs import Designs
from optisynth.press.job import TOO_DEEP
from optisynth.press.process import process_curve
from optisynth.study.evaluation import evaluate
from optisynth.study.file.reading import from_tables
from optisynth.study.file.writing import to_toml
from optisynth.study.identity import facts_of

PRESS = {"type": "slider_crank", "crank": "160 mm", "rod": "1075 mm", "offset": "0 mm"}
POINTS = [["0 mm", "25 MN"], ["5 mm", "5 MN"], ["45 mm", "2.5 MN"]]
FORGING = [0.045, 0.005, 0.0], [2.5e6, 5e6, 25e6]


def study(process, folder=".", **more):
    return from_tables({"mechanism": PRESS, "process": process, **more}, folder)


def curve_of(process, folder=".", **values):
    values = {path: np.array([value]) for path, value in values.items()}
    curve = process_curve(Designs(study(process, folder).candidate().model, values, 1))
    return curve.heights[0], curve.forces[0]


def assert_is_forging(curve):
    np.testing.assert_allclose(curve, FORGING, rtol=1e-12, atol=1e-15)


@pytest.mark.parametrize(
    "process",
    [
        {"points": POINTS},
        {"points": POINTS[::-1]},
        {"points": [POINTS[1], POINTS[2], POINTS[0]]},
        {"points": [["0 mm", "2.5 MN"], ["40 mm", "5 MN"], ["45 mm", "25 MN"]], "axis": "travel"},
        {"points": [["0 mm", "50 MN"], ["5 mm", "10 MN"], ["45 mm", "5 MN"]], "scale": 0.5},
        {"shape": "forging", "force": "25 MN", "depth": "45 mm"},
    ],
)
def test_one_curve_in_several_forms(process):
    assert_is_forging(curve_of(process))


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("Height above BDC [mm],Force [MN]\n0,25\n5,5\n45,2.5", {}),
        ("Travel [mm],Load [MN]\n0,2.5\n40,5\n45,25", {}),
        ("Stroke [mm],Load [MN]\n100,2.5\n140,5\n145,25", {"axis": "travel"}),
        ("Stroke [mm],Load [MN]\n0,-2.5\n-40,-5\n-45,-25", {"axis": "travel"}),
        ("Stroke [mm],Load [MN]\n-45,2.5\n-5,5\n0,25", {"axis": "height"}),
        ("Stroke [mm],Height [mm],F [MN]\n0,45,2.5\n40,5,5\n45,0,25", {}),
        ("Ram travel [mm],Height [mm],F [MN]\n0,45,2.5\n40,5,5\n45,0,25", {"axis": "travel"}),
        (
            "a,b,c\n1,2.5,45\n2,5,5\n3,25,0",
            {
                "axis": "height",
                "columns": {"position": "c", "Force": 2},
                "units": {"position": "mm", "force": "MN"},
            },
        ),
    ],
)
def test_one_curve_in_several_files(text, keys, tmp_path):
    (tmp_path / "job.csv").write_text(text)
    process = {"curve": "job.csv", **keys}
    assert_is_forging(curve_of(process, tmp_path))
    if "0,2.5" not in text and "0,-2.5" not in text:  # travel rounds differently
        assert facts_of(study(process, tmp_path)) == facts_of(study({"points": POINTS}))


@pytest.mark.parametrize("title", ["Stroke", "Displacement", "Billet height", "s"])
def test_a_position_that_is_not_plain_needs_the_axis(title, tmp_path):
    (tmp_path / "job.csv").write_text(f"{title} [mm],Force [MN]\n0,2.5\n40,5\n45,25")
    with pytest.raises(InputError, match=r"process\.axis: .* two ways"):
        study({"curve": "job.csv"}, tmp_path)


@pytest.mark.parametrize(
    ("process", "peak", "depth", "work"),
    [
        ({"shape": "coining", "force": "2 MN", "depth": "0.3 mm"}, 2e6, 3e-4, 300),
        ({"shape": "coining", "force": "2 MN", "depth": "0.3 mm", "start_force": "1 MN"}, 2e6, 3e-4, 450),
        ({"shape": "blanking", "force": "1 MN", "thickness": "6 mm", "overtravel": "1 mm"}, 1e6, 7e-3, 1600),
        (
            {"shape": "drawing", "force": "1 MN", "depth": "0.1 m", "cushion_force": "0.2 MN"},
            1.2e6,
            0.1,
            83662,
        ),
    ],
)
def test_shapes(process, peak, depth, work):
    heights, forces = curve_of(process)
    assert (forces.max(), heights[0], heights[-1]) == pytest.approx((peak, depth, 0))
    assert (np.diff(heights) <= 0).all()
    assert -np.trapezoid(forces, heights) == pytest.approx(work, rel=0.005)


def test_a_curve_read_backwards_gets_a_warning(tmp_path):
    (tmp_path / "job.csv").write_text("Stroke [mm],Force [MN]\n0,2.5\n40,5\n45,25")
    assert not study({"curve": "job.csv", "axis": "travel"}, tmp_path).warnings
    (warning,) = study({"curve": "job.csv", "axis": "height"}, tmp_path).warnings
    assert 'write axis = "travel"' in warning


def test_an_offset_of_the_load_cell_gets_a_warning_and_tare_removes_it(tmp_path):
    heights = np.linspace(320, 0, 321)
    forces = 250 + np.interp(heights, [0, 5, 45, 46], [25000, 5000, 2500, 0])
    rows = (f"{height},{force}" for height, force in zip(heights, forces, strict=True))
    (tmp_path / "job.csv").write_text("\n".join(["Height [mm],Force [kN]", *rows]))
    assert 'write tare = "250 kN"' in study({"curve": "job.csv"}, tmp_path).warnings[0]
    for tare, work in (("250 kN", 226_250), ("0 N", 226_250 + 80_000)):
        definition = study({"curve": "job.csv", "tare": tare}, tmp_path)
        assert not definition.warnings
        assert definition.candidate().model.settings["process.table"].work == pytest.approx(work)


def test_points_and_the_scale_can_be_variables():
    points = [POINTS[0], [{"value": "5 mm", "min": "1 mm", "max": "60 mm"}, "5 MN"], POINTS[2]]
    process = {"points": points, "scale": {"value": 1, "min": 0.5, "max": 2}}
    assert set(study(process).space.paths) == {"process.points.1.0", "process.scale"}
    assert_is_forging(curve_of(process))
    moved = curve_of(process, **{"process.points.1.0": 0.05, "process.scale": 2.0})
    np.testing.assert_allclose(moved, [[0.05, 0.045, 0], [10e6, 5e6, 50e6]])


def test_a_job_deeper_than_the_stroke_is_a_status_in_a_search_and_an_error_in_analyze(tmp_path):
    mechanism = PRESS | {"crank": {"value": "20 mm", "min": "10 mm", "max": "160 mm"}}
    tables = {"mechanism": mechanism, "process": {"points": POINTS}, "drive": {"speed": "70 spm"}}
    tables["goals"] = {"minimize": ["peak_torque"]}
    result = evaluate(from_tables(tables), np.array([[0.01], [0.02], [0.0225], [0.16]]))
    assert list(result.status) == [TOO_DEEP.status, TOO_DEEP.status, "ok", "ok"]
    assert result.violation[0] > result.violation[1] > 0
    (tmp_path / "study.toml").write_text(to_toml(tables))
    analyzed = optisynth("analyze", tmp_path / "study.toml")
    assert analyzed.status == 2
    assert "starts 45 mm above BDC, but the stroke is only 40 mm" in " ".join(analyzed.err.split())


def test_check_shows_what_was_read(tmp_path):
    (tmp_path / "job.csv").write_text("Height (in);Load (MN)\n0;25\n0,2;5\n2;2,5\n")
    (tmp_path / "study.toml").write_text(to_toml({"mechanism": PRESS, "process": {"curve": "job.csv"}}))
    shown = " ".join(optisynth("check", tmp_path / "study.toml").out.split())
    for fact in (
        "3 rows",
        '"Height" in in',
        '"Load" in MN',
        "peak 25000 kN",
        "depth 50.8 mm",
        "work 247.65 kJ",
    ):
        assert fact in shown


@pytest.mark.parametrize(
    ("process", "message"),
    [
        ({}, "gives no force curve"),
        ({"points": POINTS, "shape": "coining"}, "has points and shape"),
        ({"points": [["0 mm", "1 MN"]]}, "two or more pairs"),
        ({"points": [["25 MN", "0 mm"], ["5 MN", "5 mm"]]}, "measures a force"),
        ({"points": [["0 mm", "-1 MN"], ["5 mm", "0 MN"]]}, "at least 0"),
        ({"points": [*POINTS, ["5 mm", "1 MN"]]}, "must be in order"),
        ({"points": POINTS, "depth": "5 mm"}, r"process\.depth: applies only to a shape"),
        ({"points": POINTS, "sheet": "A"}, r"process\.sheet: applies only to a file"),
        ({"shape": "coining", "force": "1 MN"}, r"process\.depth: is missing"),
        ({"shape": "coining", "force": "1 MN", "depth": "1 mm", "thickness": "2 mm"}, "does not apply"),
        ({"shape": "coining", "force": "1 MN", "depth": "1 mm", "start_force": "2 MN"}, "is above"),
        ({"curve": "absent.csv"}, "absent.csv"),
        ({"curve": "absent.csv", "columns": {"forse": 2}}, "Did you mean force"),
    ],
)
def test_mistakes(process, message):
    with pytest.raises(InputError, match=message):
        study(process)
