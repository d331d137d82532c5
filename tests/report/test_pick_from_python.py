import tomllib
from pathlib import Path

import pytest
from commands import optisynth as command
from reported_press import knee, sizes
from study_tables import CRANK_PRESS

import optisynth
from optisynth import InfeasibleError, InputError, Study


@pytest.mark.parametrize("weights", [(1, 1, 1), (1, 4, 0)])
def test_the_knee_becomes_the_baseline_of_a_study(run, weights):
    expected = knee(run.front, weights)
    study = run.pick(weights=dict(zip(["time_ratio", "height", "peak_torque"], weights, strict=True)))
    assert study.name.endswith(f"design {int(expected['id'])}")
    assert list(sizes(study.baseline)) == pytest.approx(list(sizes(expected)), rel=1e-4)
    assert study.analyze()["height"] == pytest.approx(expected["height"], rel=1e-5)
    assert run.pick(id=expected["id"]).baseline == study.baseline
    assert list(Path().iterdir()) == []


def test_it_writes_what_the_command_writes(run):
    limit = f"height <= {run.front['height'].median():.3f} m"
    study = run.pick(where=limit, round={"rod": 0.005, "crank": "0.5 mm"}, out="python.toml")
    assert study.baseline["mechanism.rod"] / 0.005 == pytest.approx(
        round(study.baseline["mechanism.rod"] / 0.005)
    )
    steps = "--round", "rod=5mm", "--round", "crank=0.5mm"
    assert command("pick", run.path, "--where", limit, *steps, "--out", "command.toml").status == 0
    assert Path("python.toml").read_text() == Path("command.toml").read_text()
    assert Study.from_file("python.toml").analyze() == study.analyze()


@pytest.mark.filterwarnings("ignore:.*The ram reverses")
def test_one_of_several_types(types_run):
    assert "mechanism.coupler" in types_run.pick(type="knuckle").variables
    assert "mechanism.coupler" not in types_run.pick(type="slider_crank").variables


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": {"heigt": 2}}, "`weights`: .*Did you mean height"),
        ({"weights": [1, 2]}, "dictionary"),
        ({"where": "height <= 3 kN"}, "`where`"),
        ({"round": 0.001}, "round: give text"),
        ({"id": 1.5}, "whole number"),
        ({"id": 1, "where": "height <= 1 m"}, "`id` names the design"),
        ({"type": "knuckle"}, "one mechanism type"),
        ({"out": "mine.toml"}, "own work"),
        ({"out": "design.csv"}, r"\.toml"),
    ],
)
def test_a_mistake_is_told_without_flags(run, options, message):
    Path("mine.toml").write_text("# mine")
    with pytest.raises(InputError, match=message) as raised:
        run.pick(**options)
    assert "--" not in str(raised.value)


def test_a_condition_that_nothing_meets(run):
    with pytest.raises(InfeasibleError, match="No feasible design"):
        run.pick(where="height <= 1 mm")


def test_a_fragile_design_warns_and_own_metrics_carry_over():
    @optisynth.metric()
    def off_centre(design):
        return float(design["mechanism.offset"] != 0)

    goals = {"minimize": "height", "require": "off_centre <= 0.5"}
    study = Study.from_dict(tomllib.loads(CRANK_PRESS), overrides={"goals": goals}, metrics=[off_centre])
    run = study.run("run", evaluations=40)
    with pytest.warns(UserWarning, match=r"(?s)fragile.*mechanism\.offset"):
        assert run.pick().analyze()["off_centre"] == 0
    with pytest.warns(UserWarning, match=r"not tested for fragility.*plugins="):
        optisynth.load("run").pick()
