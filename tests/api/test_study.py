import math
import pickle
import subprocess
import sys
import tomllib

import numpy as np
import pandas as pd
import pytest
from study_tables import CRANK_PRESS

import optisynth
from optisynth import InfeasibleError, InputError, Study

DESIGNS = pd.DataFrame({"mechanism.crank": [0.05, 0.06, 0.07, 0.08], "mechanism.rod": [0.2, 0.3, 0.35, 0.05]})


def study_of(overrides=None, **options):
    return Study.from_dict(tomllib.loads(CRANK_PRESS), overrides=overrides, **options)


def test_importing_the_package_loads_nothing_heavy():
    script = (
        "import sys, optisynth; sys.exit(len({'numpy', 'numba', 'pandas', 'pydantic'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
    assert all(getattr(optisynth, name) for name in optisynth.__all__)


def test_evaluate_keeps_rows_and_index():
    table = study_of().evaluate(DESIGNS.set_axis(list("abcd")), metrics=["time_ratio"])
    assert list(table.index) == list("abcd")
    assert list(table.columns[-3:]) == ["time_ratio", "status", "feasible"]
    assert table["stroke"].tolist() == pytest.approx([0.1, 0.12, 0.14, math.nan], nan_ok=True)
    assert (table["status"] == "ok").tolist() == [True, True, True, False]
    assert table["feasible"].tolist() == [False, True, True, False]


def test_evaluate_takes_its_own_result_records_and_no_rows():
    study = study_of({"mechanism.rotation": {"choices": ["cw", "ccw"]}})
    table = study.evaluate(DESIGNS.assign(**{"mechanism.rotation": "cw"}))
    assert "ok" in set(table["status"])
    pd.testing.assert_frame_equal(study.evaluate(table), table)
    pd.testing.assert_frame_equal(study.evaluate(table.to_dict("records")), table)
    assert list(study.evaluate(table[:0]).columns) == list(table.columns)


def test_a_variable_can_be_evaluated_between_its_choices():
    study = study_of({"mechanism.crank": {"choices": ["50 mm", "70 mm"]}})
    assert study.evaluate(DESIGNS[:3])["stroke"].tolist() == pytest.approx([0.1, 0.12, 0.14])


def test_a_metric_that_the_study_does_not_allow_names_its_need():
    with pytest.raises(InputError, match=r"peak_speed needs drive\.speed"):
        study_of().evaluate(DESIGNS, metrics=["peak_speed"])


def test_a_fixed_input_can_be_swept():
    study, offset = study_of(), np.array([0, 0.04])
    table = study.evaluate({**study.baseline, "mechanism.offset": offset})
    assert table["stroke"].tolist() == pytest.approx(
        np.sqrt(0.26**2 - offset**2) - np.sqrt(0.14**2 - offset**2)
    )


@pytest.mark.parametrize(
    ("designs", "message"),
    [
        (DESIGNS[["mechanism.rod"]], "mechanism.crank: .*no column"),
        (DESIGNS.assign(offset=0.0), "Did you mean mechanism.offset"),
        (DESIGNS.assign(**{"mechanism.ofset": 0.0}), "Did you mean mechanism.offset"),
        (DESIGNS.assign(**{"mechanism.offset [mm]": 0.0}), "give it in SI"),
        (DESIGNS.assign(**{"mechanism.rod": "200 kN"}), "this is a length"),
        (DESIGNS.assign(**{"mechanism.rod": math.nan}), "finite"),
        (DESIGNS.assign(**{"mechanism.rotation": "left"}), "ccw"),
        (-DESIGNS, "more than 0"),
        (DESIGNS.to_numpy(), "need names"),
    ],
)
def test_evaluate_refuses(designs, message):
    with pytest.raises(InputError, match=message):
        study_of().evaluate(designs)


@pytest.mark.parametrize("designs", [1000 * DESIGNS, DESIGNS.assign(**{"drive.speed": 60})])
def test_display_units_for_si_get_a_warning(designs):
    with pytest.warns(UserWarning, match="SI units"):
        study_of({"drive.speed": "60 rpm"}).evaluate(designs)


@pytest.mark.parametrize("design", [{"stroke": 0.1}, 0.1, DESIGNS])
def test_analyze_refuses_what_is_not_one_design(design):
    with pytest.raises(InputError, match="design"):
        study_of().analyze(design)


def test_analyze_and_curves_take_a_row():
    study = study_of()
    table = study.evaluate(DESIGNS)
    assert study.analyze()["stroke"] == pytest.approx(0.12)
    assert study.analyze(table.iloc[2])["max_pressure_angle"] == pytest.approx(math.asin(0.2))
    curves = study.curves(table.iloc[2])
    angle = curves["crank_angle"].to_numpy()
    height = 0.42 + 0.07 * np.sin(angle) - np.sqrt(0.35**2 - (0.07 * np.cos(angle)) ** 2)
    assert curves["height"].to_numpy() == pytest.approx(height, abs=1e-12)
    for method in (study.analyze, study.curves):
        with pytest.raises(InfeasibleError, match="deg"):
            method(table.iloc[3])


@pytest.mark.parametrize("vectorized", [False, True])
def test_an_own_metric_that_raises_fails_only_that_design(vectorized):
    @optisynth.metric(unit="m", vectorized=vectorized)
    def slack(design):
        if np.any(design["mechanism.rod"] == 0.3):
            raise ZeroDivisionError("no {luck}")
        assert np.all(design["stroke"] > 0)
        return design["mechanism.rod"] - design["stroke"]

    study = study_of({"goals": {"minimize": "slack", "require": "slack <= 150 mm"}}, metrics=[slack])
    table = study.evaluate(DESIGNS)
    assert table["slack"].tolist() == pytest.approx([0.1, math.nan, 0.21, math.nan], nan_ok=True)
    assert table["status"][:3].tolist() == ["ok", "slack failed (ZeroDivisionError)", "ok"]
    assert table["feasible"].tolist() == [True, False, False, False]
    with pytest.raises(InfeasibleError, match=r"slack raised ZeroDivisionError: no \{luck\}"):
        study.analyze(DESIGNS.iloc[1])


def test_an_own_metric_can_read_any_metric_of_the_study():
    @optisynth.metric(vectorized=True)
    def doubled(design):
        return 2 * design["force_ratio"]

    table = study_of({"goals": {"minimize": "doubled"}}, metrics=[doubled]).evaluate(DESIGNS[:3])
    assert table["doubled"].tolist() == pytest.approx([2 / math.sqrt(1 - k**2) for k in (0.25, 0.2, 0.2)])


@pytest.mark.parametrize(
    ("function", "message"),
    [(lambda design: design["strok"], "Did you mean stroke"), (lambda _: 1, "each design")],
)
def test_a_mistake_in_an_own_metric_is_not_blamed_on_the_designs(function, message):
    own = optisynth.metric(vectorized=True, name="own")(function)
    with pytest.raises(InputError, match=message):
        study_of({"goals.minimize": "own"}, metrics=[own]).evaluate(DESIGNS)


@pytest.mark.parametrize("vectorized", [False, True])
def test_an_own_metric_reads_curves_and_words(vectorized):
    @optisynth.metric(unit="m", vectorized=vectorized)
    def swing(design):
        return np.ptp(design.curves["A.x"], axis=-1) * np.where(design["mechanism.rotation"] == "cw", -1, 1)

    designs = DESIGNS.assign(**{"mechanism.rotation": ["cw", "ccw", "cw", "cw"]})
    table = study_of({"goals": {"minimize": "swing"}}, metrics=[swing]).evaluate(designs)
    assert table["swing"].tolist() == pytest.approx([-0.1, 0.12, -0.14, math.nan], nan_ok=True)


def test_a_run_is_not_resumed_with_another_constant_in_an_own_metric(tmp_path):
    def run(density):
        def rod_mass(design):
            return 1e-3 * density * design["mechanism.rod"]

        own = optisynth.metric(unit="kg", vectorized=True, name="mass")(lambda design: rod_mass(design))
        return study_of({"goals": {"minimize": "mass"}}, metrics=[own]).run(tmp_path / "run", evaluations=50)

    assert len(front := run(7850).front)
    assert front.equals(run(7850).front)
    with pytest.raises(InputError, match=r"metrics\.mass"):
        run(2700)


def test_nor_with_another_entry_in_a_dictionary_that_it_reads(tmp_path):
    """No digest holds those, since a function may keep a cache in one. The logged values give it away."""
    steel = {"density": 7850}

    @optisynth.metric(unit="kg", vectorized=True)
    def mass(design):
        return 1e-3 * steel["density"] * design["mechanism.rod"]

    def run(evaluations):
        study = study_of({"goals": {"minimize": "mass"}}, metrics=[mass])
        return study.run(tmp_path / "run", evaluations=evaluations)

    run(50)
    steel["density"] = 7800
    for evaluations in (50, 100):  # whether it is finished or is to go on
        with pytest.raises(InputError, match="mass: the same design now has another value"):
            run(evaluations)


def test_a_study_can_be_sent_to_another_process(tmp_path):
    (tmp_path / "job.csv").write_text("height [mm],force [kN]\n0,100\n10,100\n")
    sent = pickle.dumps(study_of({"process": {"curve": "job.csv", "axis": "height"}}, folder=tmp_path))
    (tmp_path / "job.csv").unlink()
    assert pickle.loads(sent).evaluate(DESIGNS[:1], ["useful_work"])["useful_work"][0] == pytest.approx(1000)


def test_an_own_metric_returns_si():
    with pytest.raises(InputError, match='unit="m"'):
        optisynth.metric(unit="mm")


def test_a_run_is_seeded_and_its_front_evaluates_to_itself(tmp_path):
    study = study_of({"search.evaluations": 300})
    front = study.run(tmp_path / "a", seed=5).front
    pd.testing.assert_frame_equal(study.run(tmp_path / "b", seed=5).front, front)
    again = study.evaluate(front)
    assert again["feasible"].sum() == len(front) > 1
    assert again["dwell_angle"].tolist() == front["dwell_angle"].tolist()
