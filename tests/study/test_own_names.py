"""A study that gave its own metric a name keeps working when a built-in gets that name."""

import presses
import pytest

import optisynth
from optisynth.objectives.registry import all_metrics
from optisynth.study.reserved import RESERVED

LATER = sorted({name.partition(".")[0] for name in all_metrics()} - RESERVED)
JOB = {
    "process": {"shape": "blanking", "force": "1 kN", "thickness": "2 mm"},
    "frame": {"stiffness": "1 MN/mm"},
}
TABLES = presses.tables("slider_crank") | JOB


def test_own_expressions_win():
    assert {"ram_reversal", "reverse_force", "brake_heat", "path_width"} <= set(LATER)
    own = dict.fromkeys(LATER, "2 * stroke") | {"in_a_case": "cases.other.reverse_force"}
    cases = {"other": {"process": {"scale": 2}}}
    found = optisynth.Study.from_dict(TABLES | {"metrics": own, "cases": cases}).analyze()
    assert {found[name] for name in own} == {2 * found["stroke"]}


def test_an_own_function_wins():
    @optisynth.metric(unit="m")
    def reverse_force(design):
        return design["stroke"]

    found = optisynth.Study.from_dict(TABLES, metrics=[reverse_force]).analyze()
    assert found["reverse_force"] == found["stroke"]


@pytest.mark.parametrize("own", [{"Stroke": "height"}, {"mine": "height", "Mine": "width"}])
def test_a_first_name_and_a_name_given_twice_are_taken(own):
    with pytest.raises(optisynth.InputError, match="this name is taken"):
        optisynth.Study.from_dict(TABLES | {"metrics": own})
