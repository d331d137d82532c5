"""The race, from a brief to a picked study."""

import tomllib
from math import radians, sin

import numpy as np
import pytest
from commands import optisynth
from in_memory import batches, solve

from optisynth import InputError, Study, load, synthesize
from optisynth.drivers.choice import choose, make_driver
from optisynth.drivers.interface import Problem, Subproblem
from optisynth.drivers.race.lanes import Lanes
from optisynth.drivers.race.standings import Standings
from optisynth.drivers.trials import Trials
from optisynth.study.evaluation import evaluate
from optisynth.study.file.reading import from_tables
from optisynth.study.file.writing import to_toml
from optisynth.study.for_drivers.problem import outcome_of, problem_of

CRANK = {"type": "slider_crank", "ranges": "auto"}
THREE = {"type": "any", "without": ["s[lt][oe]*", "six_bar_t*", "*_link", "link_*"]}
DWELL = {"maximize": ["dwell_angle"], "require": ["stroke >= 100 mm", "height <= 900 mm"]}


def function_of(study):
    return lambda designs: outcome_of(evaluate(study, designs))


def found(study, evaluations):
    trials = solve(problem_of(study), function_of(study), evaluations)
    return trials[trials.feasible]


@pytest.mark.parametrize("stroke", ["stroke >= 200 mm", "stroke == 200 mm"])
@pytest.mark.parametrize("lean", [20, 1])
def test_the_lowest_crank_press_is_found_even_far_beyond_the_first_ranges(lean, stroke):
    """It is central, with the crank r at half the stroke, a rod of r / sin(lean), and 2 r + rod of height."""
    goals = {"minimize": ["height"], "require": [stroke, f"max_pressure_angle <= {lean} deg"]}
    study = from_tables({"mechanism": CRANK, "goals": goals})
    rod = 0.1 / sin(radians(lean))
    assert (rod > 4 * study.space.variables[1].usual[1]) == (lean == 1)
    assert found(study, 7000).objectives.min() == pytest.approx(0.2 + rod, rel=1e-3)


def test_a_front_is_found_and_spread():
    goals = {"minimize": ["height", "max_pressure_angle"], "require": ["stroke >= 200 mm", "height <= 2 m"]}
    height, lean = found(from_tables({"mechanism": CRANK, "goals": goals}), 15_000).objectives.T
    on_front = height[height < 1.01 * (0.2 + 0.1 / np.sin(lean))]
    assert np.histogram(on_front, np.linspace(0.45, 2, 11))[0].all()


def test_a_lane_follows_a_narrow_valley_to_the_edge_of_a_requirement():
    """The least of a stretched bowl, with x₀ at least 1, is at (1, 0, ...)."""
    random, stretch, moving = np.random.default_rng(1), np.geomspace(1, 1e4, 6), np.full(6, True)
    lanes = Lanes.at(np.full((3, 6), 3.0), np.ones((3, 6)), np.ones((3, 1)), np.zeros(3, dtype=int), 1)
    for _ in range(250):
        normals = lanes.draw(random)
        points = lanes.points(normals, moving)
        trials = Trials(points, (points**2 @ stretch)[:, None], 1 - points[:, :1], np.zeros(len(points)))
        lanes = lanes.stepped(
            normals, moving, trials, lanes.costs(trials, trials.objectives), np.array([False])
        )
    assert lanes.centres == pytest.approx(np.tile(np.eye(6)[0], (3, 1)), abs=0.01)


def test_a_types_share_of_the_front_does_not_grow_with_its_crowd():
    """The two types mirror each other, but one has been spread fifty times as finely."""
    entrant = Subproblem(Problem(np.zeros(1), np.ones(1), 2), lambda designs: designs, ())
    standings = Standings([entrant] * 2, 2)
    for place, count in enumerate((2, 100)):
        first = np.geomspace(1, 3, count)
        goals = np.column_stack([first, 10 / first])[:, :: 1 - 2 * place]
        standings.enter(place, Trials(first[:, None], goals, np.empty((count, 0)), np.zeros(count)))
    assert standings.shares_of_front() == pytest.approx([0.5, 0.5], abs=0.1)


@pytest.mark.parametrize("goals", [DWELL, DWELL | {"minimize": ["height"]}], ids=["one goal", "two goals"])
def test_a_race_goes_on_from_any_snapshot(goals):
    study = from_tables({"mechanism": THREE, "dwell": {"band": "0.5 mm"}, "goals": goals})
    problem = problem_of(study)
    whole = make_driver(choice := choose(study.search.request, problem), problem, 1)
    asked, snapshots = [], {}
    for trials in batches(whole, function_of(study), 9000):
        asked.append(trials.designs)
        if len(asked) % 23 == 0:
            snapshots[len(asked)] = {key: array.copy() for key, array in whole.snapshot().items()}
    assert len(snapshots) >= 3
    for done, snapshot in list(snapshots.items())[:-1]:
        resumed = make_driver(choice, problem, 1)
        resumed.restore(snapshot)
        for designs, trials in zip(
            asked[done : done + 15], batches(resumed, function_of(study), 10**6), strict=False
        ):
            np.testing.assert_array_equal(trials.designs[: len(designs)], designs)


def test_a_brief_has_no_baseline_to_export(tmp_path):
    (brief := tmp_path / "brief.toml").write_text(
        to_toml({"mechanism": CRANK, "goals": DWELL, "dwell": {"band": "1 mm"}})
    )
    assert "leaves its dimensions open" in optisynth("export", brief, tmp_path / "press.svg").err
    study = Study.from_file(brief)
    for attempt in (study.analyze, study.curves, lambda: study.export(tmp_path / "press.svg")):
        with pytest.raises(InputError, match="leaves its dimensions open"):
            attempt()
    design = {"mechanism.crank": 0.05, "mechanism.rod": 0.3, "mechanism.offset": 0.0}
    assert study.analyze(design)["stroke"] == pytest.approx(0.1)


def test_from_the_brief_to_an_ordinary_study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "brief.toml").write_text(
        to_toml({"mechanism": THREE, "dwell": {"band": "0.5 mm"}, "goals": DWELL})
    )
    checked = optisynth("check", "brief.toml").out
    assert "Require min_transmission_angle >= 40 deg of knuckle, six_bar_watt" in checked
    assert "widened as needed" in checked
    assert "leaves its dimensions open" in optisynth("analyze", "brief.toml").err

    assert optisynth("run", "brief.toml", "--evaluations", 3000, "--out", "run").status == 0
    shown = optisynth("run", "brief.toml", "--evaluations", 12_000, "--out", "run")
    assert "cannot retrace" not in shown.err
    table = load("run").evaluations
    bests = np.degrees(table[table["feasible"]].groupby("mechanism.type")["dwell_angle"].max())
    # A toggle dwells several times as long as a crank, and the race sees that.
    assert bests["knuckle"] > 3 * bests["slider_crank"]
    assert table["mechanism.type"].value_counts().idxmin() == "slider_crank"
    ladder = [line.split() for line in shown.out.splitlines() if line.startswith("up to")]
    assert [row[3] for row in ladder] == ["slider_crank", bests.idxmax()]
    assert [float(row[4]) for row in ladder] == pytest.approx([bests["slider_crank"], bests.max()], rel=1e-3)
    assert float(ladder[1][5]) == pytest.approx(100 * (bests.max() / bests["slider_crank"] - 1), abs=0.1)
    page = (tmp_path / "run" / "report.html").read_text(encoding="utf-8")
    assert all(f"<figcaption>{name}</figcaption>" in page for name in bests.index)

    assert optisynth("pick", "run", "--type", "six_bar_watt", "--out", "watt.toml").status == 0
    picked = tomllib.loads((tmp_path / "watt.toml").read_text(encoding="utf-8"))
    assert (picked["mechanism"]["type"], len(picked["linkage"]["links"])) == ("custom", 6)
    assert "max_pressure_angle <= 35 deg" in picked["goals"]["require"]
    dwell = Study.from_file("watt.toml").analyze()["dwell_angle"]
    assert np.degrees(dwell) == pytest.approx(bests["six_bar_watt"], rel=1e-3)


def test_another_driver_keeps_to_the_first_ranges():
    goals = {"minimize": ["max_pressure_angle"], "require": ["stroke >= 200 mm"]}
    study = from_tables({"mechanism": CRANK, "goals": goals, "search": {"driver": "sweep"}})
    choice = choose(study.search.request, problem_of(study))
    assert "Only the default search widens" in choice.warnings[-1]
    assert (make_driver(choice, problem_of(study), 1).ask() <= study.space.usual[1]).all()


def test_a_motion_is_fitted_with_any_type():
    angles = np.radians(np.arange(0, 360, 15))
    heights = 100 * (1 + np.cos(angles)) + 400 - np.sqrt(400**2 - (100 * np.sin(angles)) ** 2)
    points = [[f"{angle} rad", f"{height} mm"] for angle, height in zip(angles, heights, strict=True)]
    best, *_ = synthesize.motion({"mechanism": THREE, "target": {"points": points}}, count=1, starts=6)
    assert best.dimensions["type"] == "slider_crank"
    assert (best.dimensions["crank"], best.dimensions["rod"]) == pytest.approx((0.1, 0.4), rel=1e-3)


def test_the_types_are_listed_drawn_and_written_out(tmp_path):
    assert "eight_bar_10 " in (listed := optisynth("types").out)
    assert "eight_bar_11" not in listed
    assert len(tomllib.loads(optisynth("types", "eight_bar_69").out)["links"]) == 8
    assert optisynth("types", "six_bar_watt", "--out", tmp_path / "watt.html").status == 0
    assert "rocker_arm_angle" in (tmp_path / "watt.html").read_text(encoding="utf-8")
    assert "Did you mean knuckle" in optisynth("types", "knukle").err
