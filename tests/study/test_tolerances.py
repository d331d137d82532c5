"""Tolerances and clearances, against the closed forms of a slider-crank and against brute force."""

import tomllib
from math import erf, hypot, pi, radians, sqrt
from pathlib import Path

import numpy as np
import pytest
from commands import optisynth

from optisynth import Study
from optisynth.errors import InputError
from optisynth.study.evaluation import evaluate
from optisynth.study.file.reading import from_tables
from optisynth.study.file.writing import to_toml
from optisynth.study.one_design.analysis import analyze
from optisynth.study.one_design.spread import over_builds
from optisynth.study.variation.over_builds import FAILS_IN_TOLERANCE

ROBUST_DWELL = Path(__file__).parents[2] / "studies" / "robust_dwell.toml"
PLAIN = {"type": "slider_crank", "crank": "60 mm", "rod": "240 mm", "offset": "0 mm"}


def within(value, tolerance):
    return {"value": value, "tolerance": tolerance}


LOOSE_CRANK = PLAIN | {"crank": within("60 mm", "0.1 mm")}
OFFSET = PLAIN | {
    "crank": within("60 mm", "0.05 mm"),
    "rod": within("240 mm", "0.1 mm"),
    "offset": within("-40 mm", "0.2 mm"),
}


def metrics_of(mechanism, *names, **more):
    goals = {"maximize": list(names), **more.pop("goals", {})}
    analysis = analyze(from_tables({"mechanism": mechanism, "goals": goals, **more}), names=names)
    analysis.raise_for_fault()
    return [analysis.metrics[name] for name in names]


def depth(reach, offset):
    return sqrt(reach**2 - offset**2)


def stroke(crank, rod, offset):
    return depth(rod + crank, offset) - depth(rod - crank, offset)


def test_the_extremes_of_an_offset_slider_crank():
    lowest, highest, error = metrics_of(OFFSET, "lowest(stroke)", "highest(stroke)", "bdc_error")
    assert lowest == pytest.approx(stroke(0.05995, 0.2401, 0.0398), rel=1e-10)
    assert highest == pytest.approx(stroke(0.06005, 0.2399, 0.0402), rel=1e-10)
    assert error == pytest.approx(depth(0.3, 0.04) - depth(0.29985, 0.0402), rel=1e-7)


def test_an_extreme_that_lies_in_no_corner():
    mechanism = OFFSET | {"offset": within("0 mm", "0.2 mm")}
    (lowest,) = metrics_of(mechanism, "lowest(max_pressure_angle)")
    assert lowest == pytest.approx(np.arcsin(59.95 / 240.1), rel=1e-9)


NORMAL_STD = sqrt(1 - 6 * np.exp(-4.5) / sqrt(2 * pi) / erf(3 / sqrt(2))) / 3  # cut off at ±3σ


@pytest.mark.parametrize(("distribution", "of_tolerance"), [("uniform", 1 / sqrt(3)), ("normal", NORMAL_STD)])
def test_the_spread_is_the_root_sum_of_squares(distribution, of_tolerance):
    bottom, top = depth(0.3, 0.04), depth(0.18, 0.04)
    slopes = (0.3 / bottom + 0.18 / top, 0.3 / bottom - 0.18 / top, 0.04 / top - 0.04 / bottom)
    expected = of_tolerance * hypot(*np.multiply(slopes, (5e-5, 1e-4, 2e-4)))
    found = metrics_of(OFFSET, "std(stroke)", tolerances={"distribution": distribution})
    assert found == pytest.approx([expected], rel=0.02)


@pytest.mark.parametrize(
    ("require", "distribution", "share"),
    [
        (["stroke >= 119.9 mm"], "uniform", 0.75),
        (["worst(stroke) >= 119.9 mm", "stroke <= 120.1 mm"], "uniform", 0.5),
        (["stroke == 120 mm +- 0.05 mm", "std(stroke) <= 0 mm"], "uniform", 0.25),
        (["stroke == 120 mm +- 0.1 mm"], "normal", erf(1.5 / sqrt(2)) / erf(3 / sqrt(2))),
    ],
)
def test_yield(require, distribution, share):
    more = {"goals": {"require": require}, "tolerances": {"distribution": distribution}}
    assert metrics_of(LOOSE_CRANK, "yield", **more) == pytest.approx([share], abs=1.01 / 128)


@pytest.mark.parametrize("pin", ["O", "A", "C"])
def test_each_pin_moves_bdc_by_half_its_clearance_over_the_cosine_of_the_rod(pin):
    found = metrics_of(PLAIN | {"offset": "-40 mm"}, "bdc_error", tolerances={"clearance": {pin: "0.02 mm"}})
    assert found == pytest.approx([1e-5 * 0.3 / depth(0.3, 0.04)], rel=1e-4)


def test_tolerances_and_clearances_add_up_at_bdc():
    mechanism = OFFSET | {"offset": "0 mm"}
    found = metrics_of(mechanism, "bdc_error", tolerances={"clearance": "0.1 mm"})
    assert found == pytest.approx([(0.05 + 0.1 + 3 * 0.05) * 1e-3], rel=1e-9)


def test_friction_and_the_scale_of_the_force():
    more = {
        "process": {"shape": "coining", "force": "1 MN", "depth": "1 mm", "scale": within(1, "10 %")},
        "bearings": {"friction": within(0.05, 0.02), "diameter": dict.fromkeys("OAC", "100 mm")},
    }
    useful, friction = metrics_of(PLAIN, "highest(useful_work)", "highest(friction_work)", **more)
    assert useful == pytest.approx(1.1 * 500, rel=1e-6)
    more["process"]["scale"], more["bearings"]["friction"] = 1.1, 0.07
    assert [friction] == pytest.approx(metrics_of(PLAIN, "friction_work", **more), rel=1e-12)


def test_a_die_alone():
    die = {"punch_length": "250 mm", "pusher_arm": "240 mm", "pusher_angle": "10 deg"}
    die["start_angle"] = within("7 deg", "0.5 deg")
    analysis = analyze(from_tables({"die": die, "goals": {"maximize": ["worst(die_gain)", "yield"]}}))
    expected = 0.24 * np.cos(radians(17.5)) / (0.25 * np.sin(radians(7.5)))
    assert [analysis.metrics["worst(die_gain)"], analysis.metrics["yield"]] == pytest.approx([expected, 1])


def test_worst_takes_its_side_from_where_it_stands():
    require = ["worst(stroke) >= 119 mm", "worst(stroke) <= 121 mm", "worst(stroke) == 120 mm +- 0.1 mm"]
    goals = {"minimize": ["worst(height)"], "maximize": ["worst(width)"], "require": require}
    analysis = analyze(from_tables({"mechanism": LOOSE_CRANK, "goals": goals}))
    assert [verdict.left for verdict in analysis.requirements] == pytest.approx([0.1198, 0.1202] * 2)
    assert [verdict.met for verdict in analysis.requirements] == [True, True, False, False]
    assert (analysis.metrics["worst(height)"], analysis.metrics["worst(width)"]) == pytest.approx(
        (0.3602, 0.1198)
    )


def test_an_angle_that_scatters_across_zero():
    knuckle = {"type": "knuckle", "side": "right", "crank": "50 mm", "coupler": "400 mm", "rocker": "300 mm"}
    knuckle |= {"rod": "300 mm", "pivot_x": "500 mm", "offset": "500 mm"}
    knuckle["pivot_y"] = within(f"{sqrt(300**2 - 50**2) + 0.02} mm", "0.1 mm")  # at BDC, B is 0.02 mm above O
    more = {"metrics": {"twice": "2 * bdc_angle"}, "goals": {"require": ["bdc_angle <= 1 deg"]}}
    names = ("lowest(bdc_angle)", "highest(bdc_angle)", "std(twice)", "yield")
    expected = np.array([-0.08, 0.12, 0.2 / sqrt(3), 450]) / 450
    assert metrics_of(knuckle, *names, **more) == pytest.approx(expected, rel=0.01)
    more["cases"] = {"slow": {"drive": {"speed": "30 spm"}}}
    assert metrics_of(knuckle, *names, **more) == pytest.approx(expected, rel=0.01)


def test_a_build_that_does_not_assemble():
    mechanism = PLAIN | {"rod": {"value": "61 mm", "min": "50 mm", "max": "70 mm", "tolerance": "2 mm"}}
    rods = np.array([[0.055], [0.0605], [0.0615], [0.063]])
    worst = evaluate(from_tables({"mechanism": mechanism, "goals": {"maximize": ["worst(stroke)"]}}), rods)
    assert list(worst.status) == ["does not assemble", FAILS_IN_TOLERANCE, FAILS_IN_TOLERANCE, "ok"]
    assert worst.violation[1] > worst.violation[2] > 0
    share = evaluate(from_tables({"mechanism": mechanism, "goals": {"maximize": ["yield"]}}), rods)
    assert share.metrics["yield"] == pytest.approx([np.nan, 0.625, 0.875, 1], abs=0.01, nan_ok=True)
    builds = over_builds(analyze(from_tables({"mechanism": mechanism})))
    assert (builds.failures[0], builds.share_met) == ("does not assemble", 0.75)


def test_a_design_has_the_same_result_in_any_batch():
    mechanism = OFFSET | {"rod": {"min": "90 mm", "max": "300 mm", "tolerance": "0.1 %"}}
    goals = {"minimize": ["std(stroke)", "worst(height)", "bdc_error"]}
    tables = {"mechanism": mechanism, "tolerances": {"clearance": "0.1 mm"}, "goals": goals}
    rods = np.linspace(0.09, 0.3, 5)[:, None]
    together = evaluate(from_tables(tables), rods).objectives
    assert np.isfinite(together[1:]).all()
    assert np.array_equal(together[3:4], evaluate(from_tables(tables), rods[3:4]).objectives)


def test_a_search_finds_the_smallest_crank_whose_every_build_has_the_stroke(tmp_path):
    mechanism = PLAIN | {"crank": {"min": "40 mm", "max": "80 mm", "tolerance": "0.5 mm"}}
    goals = {"minimize": ["height"], "require": ["worst(stroke) >= 120 mm"]}
    tables = {"mechanism": mechanism, "goals": goals, "tolerances": {"samples": 8}}
    run = Study.from_dict(tables | {"search": {"evaluations": 3000}}).run(tmp_path / "run")
    assert run.front["mechanism.crank"].tolist() == pytest.approx([0.0605], abs=1e-5)


def test_the_longest_knuckle_dwell_is_on_an_edge():
    study = Study.from_file(ROBUST_DWELL)
    drawn = study.analyze()
    assert np.degrees(drawn["dwell_angle"]) == pytest.approx(104.3, abs=0.05)
    shorter = study.baseline | {"mechanism.coupler": study.baseline["mechanism.coupler"] - 5e-5}
    assert np.degrees(study.analyze(shorter)["dwell_angle"]) == pytest.approx(50, abs=1)


def test_no_random_build_of_a_knuckle_passes_its_extremes():
    tables = tomllib.loads(ROBUST_DWELL.read_text()) | {"goals": {}}
    definition = from_tables(tables)
    ranges = over_builds(analyze(definition)).ranges
    moves = np.random.default_rng(0).choice([-1, -0.5, 0, 0.5, 1], (3000, 7))
    names = ["stroke", "time_ratio", "max_pressure_angle", "min_transmission_angle", "dwell_angle"]
    built = evaluate(definition, definition.space.baseline + 5e-5 * moves, names).metrics
    for name in names:
        slack = 1e-3 * (ranges[name].highest - ranges[name].lowest)
        assert (
            ranges[name].lowest - slack
            <= built[name].min()
            < built[name].max()
            <= ranges[name].highest + slack
        )


def test_a_peak_that_can_pass_to_the_other_side_of_the_turn():
    """The rod leans most to the left or to the right, whichever way the offset errs."""
    mechanism = OFFSET | {"offset": within("0 mm", "0.2 mm")}
    found = metrics_of(mechanism, "highest(max_pressure_angle)", tolerances={"clearance": "0.1 mm"})
    assert found == pytest.approx([np.arcsin((60.05 + 0.05 + 0.2 + 0.05) / (239.9 - 0.05))], rel=1e-6)


def test_analyze_shows_ranges_causes_and_yield(tmp_path):
    mechanism = OFFSET | {"offset": "0 mm"}
    study = tmp_path / "study.toml"
    study.write_text(to_toml({"mechanism": mechanism, "goals": {"require": ["stroke >= 119.95 mm"]}}))
    found = optisynth("analyze", study, "--json").json["tolerances"]
    assert (found["yield"], found["requirements"]) == (0.75, {"stroke >= 119.95 mm": 0.75})
    bottom = found["metrics"]["bdc_position"]
    assert (bottom["lowest"], bottom["nominal"], bottom["highest"]) == pytest.approx(
        (-0.30015, -0.3, -0.29985)
    )
    assert bottom["causes"] == pytest.approx({"mechanism.rod": 2 / 3, "mechanism.crank": 1 / 3})
    assert "time_ratio" not in found["metrics"]
    shown = " ".join(optisynth("analyze", study).out.split())
    assert "stroke 119.9 120.1 0.058 mm crank 100 %" in shown
    assert "stroke >= 119.95 mm 75.0" in shown


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"mechanism": PLAIN, "goals": {"maximize": ["worst(stroke)"]}}, r"needs a tolerance or \[cases\]"),
        ({"mechanism": PLAIN, "goals": {"maximize": ["yield"]}}, "yield needs a tolerance"),
        ({"mechanism": PLAIN, "tolerances": {"samples": 64}}, "has no effect"),
        ({"mechanism": PLAIN | {"crank": within("60 mm", "0.1 m")}}, "as large as the value"),
        ({"goals": {"maximize": ["worst(strok)"]}}, "Did you mean stroke"),
        ({"goals": {"maximize": ["worst(std(stroke))"]}}, "already covers"),
        ({"goals": {"require": ["worst(stroke / height) >= 0.3"]}}, r"a name in \[metrics\]"),
        ({"goals": {"require": ["2 * worst(stroke) >= 1 m"]}}, "write lowest or highest"),
        ({"metrics": {"least": "worst(stroke)"}}, "no direction"),
        ({"tolerances": {"clearance": {"B": "0.1 mm"}}}, "not a pin"),
        ({"tolerances": {"clearance": "-0.1 mm"}}, "at least 0"),
        ({"tolerances": {"clearance": {"A": within("0.1 mm", "10 %")}}}, "takes no tolerance"),
        ({"tolerances": {"samples": 10**6}}, "at most 16384"),
    ],
)
def test_mistakes(tables, message):
    with pytest.raises(InputError, match=message):
        from_tables({"mechanism": LOOSE_CRANK} | tables)
