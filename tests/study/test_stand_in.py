"""The stand-in for a press with sized parts, and the race's rehearsal on it."""

import numpy as np
import pytest
from in_memory import batches
from numpy.testing import assert_allclose, assert_array_equal

from optisynth.drivers.choice import choose, make_driver
from optisynth.drivers.race.rehearsal import rehearsed
from optisynth.study.evaluation import evaluate
from optisynth.study.file.reading import from_tables
from optisynth.study.for_drivers.problem import outcome_of, problem_of

FORCE, PRESSURE = 1e6, 50e6
RATING = {"rating": {"force": "1 MN", "height": "6 mm"}}
JOB = {"process": {"points": [["0 mm", "1 MN"], ["6 mm", "1 MN"]]}}


def brief(load=RATING, type="slider_crank", **goals):
    return from_tables(
        {
            "mechanism": {"type": type, "ranges": "auto"},
            "parts": {"bearing_pressure": "50 MPa"},
            "gears": {},
            "drive": {"speed": "60 spm", "flywheel_ratio": 6},
            "goals": {"minimize": ["gear_torque", "parts_height"], "require": ["stroke >= 100 mm"]} | goals,
            **load,
        }
    )


def central_cranks(study, crank, rod):
    rows = {"mechanism.crank": crank, "mechanism.rod": rod, "mechanism.offset": 0 * rod}
    return study.space.encode(rows | {"mechanism.rotation": ["ccw"] * len(rod)})


def torque_of(crank, rod, force=FORCE, height=0.006):
    """At the crank angle θ and the rod's lean β, it is F r sin(θ + β) / cos β."""
    reach = crank + rod - height
    angle = np.arccos((crank**2 + reach**2 - rod**2) / (2 * crank * reach))
    lean = np.arcsin(crank * np.sin(angle) / rod)
    return force * crank * np.sin(angle + lean) / np.cos(lean)


@pytest.mark.parametrize("load", [RATING, JOB], ids=["rating", "job"])
def test_its_goals_are_those_of_a_crank_in_closed_form(load):
    study, random = brief(load), np.random.default_rng(1)
    crank, rod = random.uniform(0.05, 0.1, 20), random.uniform(0.3, 0.6, 20)
    outcome = problem_of(study).stand_in(central_cranks(study, crank, rod))

    diameter = np.sqrt(FORCE / np.sqrt(1 - (crank / rod) ** 2) / PRESSURE)
    assert_allclose(outcome.objectives[:, 0], torque_of(crank, rod), rtol=1e-4)
    assert_allclose(outcome.objectives[:, 1], 2 * crank + rod + 1.6 * diameter, rtol=1e-4)
    between_eyes, below_crank = outcome.constraints[:, study.constraints :].T
    assert_allclose(1 - between_eyes, rod / (2 * diameter), rtol=1e-4)
    assert_allclose(1 - below_crank, (rod - crank) / (2 * diameter), rtol=1e-4)


def test_kinematic_goals_and_requirements_keep_their_values_and_their_places():
    require = ["parts_mass == 500 kg", "stroke == 120 mm", "gear_torque <= 1 N m", "height <= 600 mm"]
    study = brief(maximize=["stroke"], minimize=["parts_height"], require=require)
    designs = central_cranks(study, np.array([0.05, 0.08, 0.08]), np.array([0.6, 0.7, 0.05]))
    hinted, true = problem_of(study).stand_in(designs), evaluate(study, designs)
    assert list(true.ok) == [True, True, False]
    assert_allclose(
        hinted.objectives[:, [it.name for it in study.goals].index("stroke")], [-0.1, -0.16, np.inf]
    )
    texts = [it.text for it in study.requirements for _ in range(1 + it.is_equality)]
    needs_loads = np.array([it.startswith(("parts_", "gear_", "min_")) for it in texts])
    assert_allclose(hinted.constraints[:2, : len(texts)], np.where(needs_loads, 0, true.constraints[:2]))


def test_there_is_none_without_parts():
    tables = {key: it for key, it in brief().origin.tables.items() if key != "parts"}
    tables["goals"] = {"minimize": ["gear_torque"], "require": ["stroke >= 100 mm"]}
    assert problem_of(from_tables(tables)).stand_in is None


def test_a_rehearsal_finds_link_drives_that_need_a_third_of_a_cranks_torque():
    """A crank of 50 mm on a long rod takes F √(2 r h) at the height h, and more on a short one."""
    study = brief(type="link_drive", require=["stroke >= 100 mm", "height <= 1.2 m"])
    chart = (problem := problem_of(study)).chart()
    ends = rehearsed(problem, chart, np.array([[0.8, 0.2]] * 3), np.random.default_rng(1))
    found = evaluate(study, chart.designs(np.concatenate(ends)), ["rated_torque"])
    is_sound = found.ok & (found.metrics["stroke"] > 0.097)
    assert found.metrics["rated_torque"][is_sound].min() < FORCE * np.sqrt(2 * 0.05 * 0.006) / 3


def test_a_race_with_rehearsals_goes_on_from_a_snapshot():
    study = brief()
    problem = problem_of(study)
    choice = choose(study.search.request, problem)
    whole, resumed = make_driver(choice, problem, 1), make_driver(choice, problem, 1)

    def asked(driver, evaluations):
        trials = batches(driver, lambda designs: outcome_of(evaluate(study, designs)), evaluations)
        return np.concatenate([it.designs for it in trials])

    asked(whole, 200)
    resumed.restore(whole.snapshot())
    assert_array_equal(asked(resumed, 300), asked(whole, 300))


@pytest.mark.parametrize(
    "sections",
    [
        {"cases": {"heavy": {"process": {"points": [["0 mm", "2 MN"], ["3 mm", "2 MN"]]}}}},
        {"bearings": {"friction": {"value": 0.04, "tolerance": 0.01}}},
        {
            "motor": {
                "type": "servo",
                "max_torque": "2 kN m",
                "max_speed": "1500 rpm",
                "inertia": "1 kg m^2",
            },
            "motion": {"mode": "pendulum", "open_height": "100 mm"},
            "drive": {"ratio": 20},
        },
    ],
    ids=["cases", "tolerances", "pendulum"],
)
def test_it_works_with_the_other_sections(sections):
    study, crank, rod = brief(RATING | sections), np.array([0.06]), np.array([0.4])
    wanted = torque_of(crank, rod, 2e6, 0.003) if "cases" in sections else torque_of(crank, rod)
    hinted = problem_of(study).stand_in(central_cranks(study, crank, rod))
    assert_allclose(hinted.objectives[:, 0], wanted, rtol=1e-4)
