"""Expected values are those of the centred slider-crank: stroke 2r, pressure angle asin(r/l)."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from study_tables import crank_press

from optisynth.study.evaluation import evaluate
from optisynth.study.one_design.analysis import analyze

MIXED = {
    "mechanism.crank": {"choices": ["80 mm", "2 in", "40 mm"]},
    "mechanism.rod": {"min": "100 mm", "max": "101.05 mm", "step": "0.1 mm"},
    "mechanism.rotation": {"choices": ["ccw", "cw"], "value": "ccw"},
}


def test_objectives_are_minimised_and_constraints_scaled_by_their_limits():
    result = evaluate(crank_press(), np.array([[0.06, 0.2], [0.045, 0.09], [0.08, 0.05]]))
    assert result.ok.tolist() == [True, True, False]
    assert result.feasible.tolist() == [True, False, False]
    assert result.constraints[1] == pytest.approx([(120 - 90) / 120, (30 - 20) / 20])
    assert result.objectives[:2, 0].tolist() == (-result.metrics["dwell_angle"][:2]).tolist()
    assert result.objectives[:2, 1] == pytest.approx([0.32, 0.18])


def test_a_design_that_does_not_assemble_has_a_reason_and_no_numbers():
    result = evaluate(crank_press(), np.array([[0.08, 0.05], [0.08, 0.07]]))
    assert "ok" not in result.status
    assert np.isposinf(result.objectives).all()
    assert result.frame()[list(result.metrics)].isna().all(axis=None)
    assert result.violation[0] > result.violation[1] > 0


def test_a_mechanism_must_turn_even_if_the_goals_name_only_inputs():
    study = crank_press({"goals": {"minimize": "mechanism.rod"}})
    result = evaluate(study, np.array([[0.06, 0.2], [0.06, 0.05]]))
    assert result.objectives.tolist() == [[0.2], [math.inf]]


@pytest.mark.parametrize(
    ("requirement", "met"),
    [
        ("stroke == 120 mm", [False, True, False]),
        ("stroke == 121 mm ± 1.5 mm", [False, True, True]),
        ("stroke == 119 mm +/- 1 %", [True, True, False]),
        ("119 mm < stroke < 121 mm", [False, True, False]),
        ("mechanism.rod >= 1.65 * stroke", [True, True, False]),
        ("stroke - 121 mm >= 0", [False, False, True]),
        ("slender <= 166 %", [False, False, True]),
    ],
)
def test_requirements(requirement, met):
    study = crank_press({"goals.require": [requirement], "metrics.slender": "mechanism.rod / stroke"})
    designs = np.array([[0.059, 0.2], [0.06, 0.2], [0.061, 0.2]])
    result = evaluate(study, designs)
    assert result.feasible.tolist() == met
    assert result.constraints.shape == (3, study.constraints)
    assert [analyze(study, {"mechanism.crank": crank}).feasible for crank in designs[:, 0]] == met


def test_equalities_name_their_two_constraints():
    study = crank_press({"goals.require": ["stroke == 1 m", "height <= 1 m", "width == 1 m"]})
    assert (study.constraints, study.equalities) == (5, ((0, 1), (3, 4)))


def test_own_metrics_build_on_each_other_and_carry_their_units():
    own = {"twice": "2 * box", "box": "height * stroke", "odd": "max_pressure_angle / stroke"}
    study = crank_press({"metrics": own, "goals.minimize": "twice"})
    metrics = analyze(study).metrics
    assert metrics["twice"] == pytest.approx(2 * 0.32 * 0.12)
    assert study.unit("twice").format(metrics["twice"]) == "76800 mm^2"
    assert study.unit("odd").format(metrics["odd"], 3) == f"{math.asin(0.3) / 0.12:.3g} rad/m"


@pytest.mark.parametrize(
    "overrides",
    [{"metrics.root": "sqrt(stroke - 100 mm)"}, {"goals.require": "sqrt(stroke / 100 mm - 1) <= 1"}],
)
def test_an_expression_without_a_value_rejects_the_design(overrides):
    result = evaluate(crank_press(overrides), np.array([[0.04, 0.2], [0.06, 0.2]]))
    assert result.ok.tolist() == [False, True]
    assert "undefined" in result.status[0]
    assert np.isfinite(result.constraints).all()


def test_a_number_of_any_section_can_vary():
    study = crank_press({"dwell.band": {"min": "0.1 mm", "max": "70 mm"}})
    # At a quarter turn from BDC, the height is r + l - sqrt(l² - r²).
    result = evaluate(study, np.array([[0.06, 0.2, 0.26 - math.sqrt(0.2**2 - 0.06**2)]]))
    assert result.metrics["dwell_angle"] == pytest.approx([math.pi])


@given(st.lists(st.floats(-0.2, 1.2), min_size=3, max_size=3))
def test_snapped_designs_keep_to_steps_and_choices(shares):
    space = crank_press(MIXED).space
    design = space.snap(space.lower + np.array([shares]) * (space.upper - space.lower))
    table = space.decode(design)
    assert table["mechanism.crank"][0] in (0.04, 0.0508, 0.08)
    assert table["mechanism.rod"][0] in [float(f"0.{1000 + step}") for step in range(11)]
    assert table["mechanism.rotation"][0] in ("cw", "ccw")
    assert space.encode(table).tolist() == space.snap(design).tolist() == design.tolist()


def test_a_verdict_says_by_how_much():
    analysis = analyze(crank_press(), {"mechanism.crank": 0.059})
    assert [verdict.met for verdict in analysis.requirements] == [False, True]
    assert analysis.requirements[0].detail == "118 mm, misses by 2 mm"
