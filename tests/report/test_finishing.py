"""What `pick` does to a design before it writes it: rounding, dropping digits, and the test of fragility."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
from commands import optisynth
from reported_press import sizes

from optisynth import metric
from optisynth.report.designs.fragility import weaknesses
from optisynth.study.file.reading import from_tables
from optisynth.study.file.writing import fixed_tables
from optisynth.study.one_design.digits import shortened
from optisynth.study.one_design.lattice import Judged, Options, best_combination

CRANK = {"type": "slider_crank", "crank": "60 mm", "rod": "200 mm", "offset": "0 mm"}
STEPPED = """\
[mechanism]
type = "slider_crank"
crank = "60 mm"
rod = { min = "150 mm", max = "300 mm" }
offset = "0 mm"

[goals]
minimize = ["height"]
require = ["seat >= 1"]

[search]
evaluations = 2000
"""
SEAT = """\
import optisynth

@optisynth.metric
def seat(design):
    print("chatter")
    return 2.0 if design["mechanism.rod"] >= 0.2 else design["mechanism.rod"]
"""


def most_digits(file):
    numbers = re.findall(r"\d[\d.]*", Path(file).read_text().partition("\n")[2])
    return max(len(number.replace(".", "").strip("0")) for number in numbers)


def test_a_pick_has_few_digits_and_prints_the_figures_of_what_it_wrote(run):
    for number in run.front["id"].iloc[::40]:
        result = optisynth("pick", run.path, "--id", number, "--json").json
        again = optisynth("analyze", result["study"], "--json").json
        assert most_digits(result["study"]) <= 9
        assert (again["feasible"], result["feasible"], result["fragile"]) == (True, True, False)
        assert result["metrics"].items() <= again["metrics"].items()
        written = tomllib.loads(Path(result["study"]).read_text())["mechanism"]
        in_si = [float(written[name].removesuffix(" mm")) / 1000 for name in ("crank", "rod", "offset")]
        assert list(sizes(result["variables"])) == pytest.approx(in_si, rel=1e-15)


def test_a_synthesis_has_few_digits_and_prints_the_figures_of_what_it_wrote():
    brief = ["--travel", "5mm", "--gain", "10", "--json", "--out", "die.toml"]
    metrics = optisynth("synthesize", "die", *brief).json["metrics"]
    assert most_digits("die.toml") <= 9
    assert metrics == optisynth("analyze", "die.toml", "--json").json["metrics"]
    assert metrics["die_gain"] >= 10


@pytest.mark.parametrize(
    ("crank", "requirement", "written"),
    [
        (60.00000049, "stroke >= 100 mm", "60 mm"),
        (60.12345021, "stroke >= 120.2469004 mm", "60.1235 mm"),
        (60.12345021, "stroke == 120.2469004 mm +- 0.0000001 mm", "60.1234502 mm"),
        (59.999999991, "stroke >= 120 mm", "59.99999 mm"),
    ],
)
def test_digits_go_only_as_far_as_the_verdict_stays(crank, requirement, written):
    mechanism = CRANK | {"crank": {"min": "40 mm", "max": "80 mm"}}
    study = from_tables({"mechanism": mechanism, "goals": {"require": [requirement]}}).candidate()
    (value,) = shortened(study, np.array([crank / 1000]))
    assert fixed_tables(study, {"mechanism.crank": value})["mechanism"]["crank"] == written


def test_an_angle_on_its_steps_is_written_without_noise():
    die = {"punch_length": "250 mm", "pusher_arm": "240 mm", "pusher_angle": "12 deg"}
    die["start_angle"] = {"min": "1 deg", "max": "8 deg", "step": "1 deg"}
    study = from_tables({"die": die}).candidate()
    for angle in range(1, 9):
        (value,) = shortened(study, study.space.snap(np.radians([angle])))
        assert fixed_tables(study, {"die.start_angle": value})["die"]["start_angle"] == f"{angle} deg"


def test_twenty_variables_are_rounded_in_few_evaluations():
    """Each pair must sum to 21 or more, which its nearest whole numbers, 10 and 10, do not."""
    tried = []

    def judge(designs):
        tried.append(len(designs))
        return Judged(
            21 - designs[:, ::2] - designs[:, 1::2], designs**2 @ np.tile([1, 2], 10)[:, None] / 1e5
        )

    best = best_combination([Options.around(10.4, np.arange(7.0, 15), 1)] * 20, judge, 256, 8)
    assert best.keeps_limits
    assert best.design.tolist() == [11, 10] * 10
    assert sum(tried) < 3500


def test_rounding_shows_its_progress_apart_from_the_json(run):
    result = optisynth("pick", run.path, "--round", "1mm", "--json")
    assert "Rounding" in result.err
    assert result.json["feasible"]


def weak_points(function, requirement="own >= 1"):
    tables = {"mechanism": CRANK, "goals": {"require": [requirement]}}
    study = from_tables(tables, metrics=[metric(name="own")(lambda it: function(it["mechanism.rod"] - 0.2))])
    return [(it.path, it.change, it.requirement) for it in weaknesses(study.candidate(), {})]


@pytest.mark.parametrize(
    "function",
    [
        lambda x: 1 + x,
        lambda x: 1 + 1e5 * x,
        lambda x: 1 - 1e3 * abs(x),
        lambda x: 1 + min(0, 1e3 * (x + 5e-7)),
        lambda x: 3 if x > -5e-7 else 2,
        lambda x: 2 if x > -1.5e-6 else 0,
    ],
    ids=["limit", "steep", "peak", "kink", "harmless jump", "farther jump"],
)
def test_a_design_on_a_smooth_limit_is_not_fragile(function):
    assert weak_points(function) == []


def test_a_jump_or_a_failure_within_a_micrometre_is_fragile():
    assert weak_points(lambda x: x + (2 if x > -3e-8 else 0)) == [("mechanism.rod", -1e-6, "own >= 1")]
    assert len(weak_points(lambda x: 2 if abs(x) < 1e-7 else 0)) == 2
    assert weak_points(lambda x: 2 if x < 1e-7 else 1 / 0) == [("mechanism.rod", 1e-6, None)]


def test_pick_says_that_a_design_is_fragile_or_that_it_cannot_tell():
    Path("press.toml").write_text(STEPPED)
    Path("seat.py").write_text(SEAT)
    assert optisynth("run", "press.toml", "--plugin", "seat.py", "--out", "run").status == 0
    result = optisynth("pick", "run", "--plugin", "seat.py", "--round", "1mm", "--json")
    assert (result.json["variables"], result.json["fragile"]) == ({"mechanism.rod": 0.2}, True)
    assert "fragile" in result.err
    assert "seat >= 1 by a jump if mechanism.rod changes by -0.001 mm" in result.err
    result = optisynth("pick", "run", "--json")
    assert result.json["fragile"] is None
    assert "--plugin" in result.err
