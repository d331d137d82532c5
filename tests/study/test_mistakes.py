"""A mistake is data, so that a form can mark its field."""

import pickle

import pytest
from study_tables import crank_press

from optisynth import InputError, Study

KNUCKLE = {"crank": "100 mm", "coupler": "600 mm", "rocker": "400 mm", "pivot_x": "700 mm"}
KNUCKLE |= {"type": "knuckle", "pivot_y": "400 mm", "rod": "400 mm", "offset": "700 mm", "side": "right"}
SLIDER = {"type": "slider_crank", "crank": "60 mm", "rod": "200 mm", "offset": "0 mm"}


def refused(make):
    with pytest.raises(InputError) as raised:
        make()
    return raised.value


@pytest.mark.parametrize(
    ("overrides", "key", "problem", "remedy"),
    [
        ({"mechanism.offset": 5}, "mechanism.offset", "5 needs a unit.", 'Write "5 mm".'),
        ({"dwell.bnad": "1 mm"}, "dwell.bnad", "unknown key.", "Did you mean band?"),
        ({"units.lenght": "mm"}, "units.lenght", "unknown kind of quantity.", "Did you mean length?"),
        ({"cases.big.dwell.band": 1}, "cases.big.dwell.band", "1 needs a unit.", 'Write "1 mm".'),
        (
            {"process.points": [["0 mm", "0 N"], ["1 mm", "0 N"]]},
            "process.points",
            "every force is zero.",
            "",
        ),
    ],
)
def test_a_mistake_has_its_key_its_problem_and_its_remedy(overrides, key, problem, remedy):
    error = refused(lambda: crank_press(overrides))
    assert [(it.key, it.problem, it.remedy) for it in error.details] == [(key, problem, remedy)]
    assert error.mistakes == (f"{key}: {problem} {remedy}".strip(),)


def test_a_requirement_of_some_types_names_them_and_its_line():
    tables = {"mechanism": [SLIDER, KNUCKLE], "goals": {"require": ["min_transmission_angle >= 30 deg"]}}
    (mistake,) = refused(lambda: Study.from_dict(tables)).details
    assert (mistake.scope, mistake.key) == ("slider_crank", "goals.require")
    assert mistake.entry == '"min_transmission_angle >= 30 deg"'
    assert "for some types only" in mistake.remedy


def test_an_error_can_still_be_made_from_text_and_pickled():
    assert InputError("one", "two").mistakes == ("one", "two")
    error = refused(lambda: crank_press({"mechanism.offset": 5}))
    copy = pickle.loads(pickle.dumps(error))
    assert (copy.mistakes, copy.details) == (error.mistakes, error.details)
