"""Where an own linkage is sketched makes no difference to what is found of it."""

from copy import deepcopy
from math import sqrt

import numpy as np
import pytest
import sized_presses
from slider_motion import FOUR_BAR, UNITS, coupler_points, rows, slider, study

from optisynth import Study, catalogue
from optisynth.report.designs.curves import solve
from optisynth.report.designs.design import Design
from optisynth.report.plots.panels import panels
from optisynth.study.file.reading import from_tables
from optisynth.study.one_design.analysis import analyze

ANGLES = np.arange(0, 360, 45.0)
WHOLE_PRESS = {
    "process": {"points": [["5 mm", "20 kN"], ["0 mm", "100 kN"]]},
    "bearings": {"friction": 0.04, "guide_length": "300 mm", "load_offset": "20 mm"},
    "masses": {"ram": {"mass": "200 kg"}, "counterweight": {"mass": "9 kg", "centre": ["-50 mm", "0 mm"]}},
    "drive": {"speed": "30 spm", "ratio": 48, "flywheel_ratio": 6, "flywheel_inertia": "60 kg m^2"},
    "motor": {"type": "linear", "slope": "20 N m s/rad"},
    "frame": {"stiffness": "2 MN/mm"},
    "dwell": {"band": "1 mm"},
    "zone": {"start": "5 mm"},
    "target": {"points": [["0 deg", "0 mm"], ["90 deg", "20 mm"], ["200 deg", "9 mm"]]},
    "parts": {"die_space": "400 mm"},
    "tolerances": {"clearance": {"A": "0.1 mm"}},
}


def shifted(tables, x="200 mm", y="500 mm"):
    """The study with its type written out, and the whole frame moved."""
    linkage = deepcopy(catalogue.read(tables["mechanism"]["type"]))
    guides = (it["through"] for it in linkage.get("sliders", {}).values() if it["on"] == "frame")
    for place in (*linkage["links"]["frame"].values(), *guides):
        place[:] = [f"{own} + {by}" if own else by for own, by in zip(place, (x, y), strict=True)]
    return tables | {"linkage": linkage, "mechanism": tables["mechanism"] | {"type": "custom"}}


def four_bar(axis, **target):
    """One that follows its path exactly, with its crank's axis at that place of the path."""
    points = coupler_points(ANGLES, **FOUR_BAR) + axis
    path = {"path": rows(points.real, points.imag, ANGLES), "phase": 0}
    return study({"type": "four_bar", "side": "left", **FOUR_BAR}, path | target)


@pytest.mark.parametrize("place", [dict, shifted])
def test_the_ram_is_highest_when_crank_and_rod_overlap(place):
    tables = place({"units": UNITS, "mechanism": slider(crank=50, rod=200, offset=30)})
    assert 1000 * Study.from_dict(tables).analyze()["ram_depth"] == pytest.approx(sqrt(150**2 - 30**2))


@pytest.mark.parametrize("name", ["knuckle", "slotted_lever"])
def test_no_metric_and_no_drawing_depends_on_where_the_crank_axis_is(name):
    tables = sized_presses.tables(name, **WHOLE_PRESS)
    plain, moved = (from_tables(it) for it in (tables, shifted(tables)))
    found, expected = (dict(analyze(it).metrics) for it in (moved, plain))
    assert {"min_clearance", "shaking_force", "target_rms", "speed_error.h1"} <= expected.keys()
    assert found.pop("bdc_angle") == pytest.approx(expected.pop("bdc_angle"), abs=1e-6)  # a toggle's is 0
    assert found == pytest.approx(expected, rel=1e-5)

    def strokes(definition):
        """In any order, since rounding decides which of two faces in one plane is drawn first."""
        drawn = Design.baseline(definition).drawing().strokes
        return np.sort(np.vstack([stroke.points for stroke in drawn]), axis=0)

    assert strokes(moved) == pytest.approx(strokes(plain), abs=1e-2)


def test_a_path_is_followed_from_the_crank_axis():
    definition = from_tables(shifted(four_bar(7 - 9j, crank_axis=[7, -9])))
    assert not definition.warnings
    assert analyze(definition).metrics["target_worst"] == pytest.approx(0, abs=1e-12)
    design = Design.baseline(definition)
    plot = next(it for it in panels(design.study, solve(design.group)[0]) if it.title == "Path of P")
    path, target = (np.ravel(trace.x) + 1j * np.ravel(trace.y) for trace in plot.traces)
    assert abs(path[:, None] - target).min(axis=0).max() < 1e-6


def test_by_default_the_crank_axis_is_at_the_origin_of_the_path():
    assert not from_tables(four_bar(0)).warnings
    with pytest.warns(UserWarning, match=r'crank_axis = \["200 mm", "500 mm"\]'):
        metrics = Study.from_dict(shifted(four_bar(0))).analyze()
    assert metrics["target_worst"] == pytest.approx(0, abs=1e-12)


def test_an_axis_that_only_its_range_moves_is_warned_of_too():
    tables = shifted(four_bar(0), "pivot_y", "0 mm")
    tables["mechanism"]["pivot_y"] = {"min": -40, "max": 40}
    assert "give crank_axis a range" in from_tables(tables).warnings[0]
