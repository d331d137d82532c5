"""Designs that do not work get a reason, an angle, and a violation that leads back to those that do."""

import re

import numpy as np
import presses
import pytest

from optisynth import InfeasibleError
from optisynth.objectives.compute import compute
from optisynth.objectives.registry import all_metrics


def slider_cranks(rods, crank=0.06, offset=-0.04):
    values = {"rod": np.array(rods), "crank": np.full(len(rods), crank), "offset": np.full(len(rods), offset)}
    paths = {f"mechanism.{name}": column for name, column in values.items()}
    return compute(presses.model("slider_crank"), paths, len(rods), [all_metrics()["stroke"]])


def test_the_violation_falls_as_the_rod_nears_a_length_that_turns():
    results = slider_cranks(np.linspace(0.01, 0.0999, 30))
    assert {fault.status for fault in results.faults} == {"does not assemble"}
    assert not results.ok.any()
    assert (np.diff(results.violation) < 0).all()


def test_a_rod_that_only_just_reaches_keeps_its_exact_stroke():
    rods = 0.1 + np.array([1e-3, 1e-4, 1e-5, 1e-6])
    exact = np.sqrt((rods + 0.06) ** 2 - 0.04**2) - np.sqrt((rods - 0.06) ** 2 - 0.04**2)
    assert slider_cranks(rods).metrics["stroke"] == pytest.approx(exact, rel=1e-8)


def test_a_rod_that_lies_flat_is_singular():
    results = slider_cranks([0.1])
    assert results.faults[results.fault[0]].status == "singular position"


@pytest.mark.parametrize("gap", [1e-7, 1e-9])
def test_a_gap_between_two_grid_points_is_found(gap):
    # The crank pin is furthest from Q at 180.5°, and the gap is a fraction of a degree wide.
    pivot = (0.9 + gap) * np.exp(1j * np.radians(0.5))
    sizes = {"pivot_x": f"{pivot.real:.15f} m", "pivot_y": f"{pivot.imag:.15f} m", "coupler": "600 mm"}
    with pytest.raises(InfeasibleError, match=r"18[01](\.\d+)? deg, coupler and rocker"):
        presses.study("four_bar", mechanism=sizes | {"rocker": "400 mm"}).analyze()


def test_the_message_gives_the_angle_at_which_the_rod_stops_reaching():
    sizes = {"crank": "60 mm", "rod": "70 mm", "offset": "40 mm"}
    with pytest.raises(InfeasibleError, match="rod and ram cannot be joined") as raised:
        presses.study("slider_crank", mechanism=sizes).analyze()
    assert float(re.search(r"([\d.]+) deg", str(raised.value))[1]) == pytest.approx(120, abs=1.01)


def test_a_parallelogram_that_cannot_be_joined_is_not_crossed_in_silence():
    sizes = {"crank": "10 mm", "rod": "100 mm", "offset": "110 mm", "link_height": "200 mm"}
    with pytest.raises(InfeasibleError, match="cannot be joined"):
        presses.study("stephenson", mechanism=sizes).analyze()


def test_newtons_method_agrees_with_the_parallelograms_shortcut():
    sections = {"dwell": {"band": "0.5 mm"}, "drive": {"speed": "60 spm"}}
    exact = presses.study("stephenson", **sections).analyze()
    nearly = presses.study("stephenson", mechanism={"rod_2": "160.0000001 mm"}, **sections).analyze()
    assert nearly == pytest.approx(exact, rel=1e-6)


def test_a_wrong_assembly_is_told_by_the_rules_that_it_breaks():
    with pytest.raises(InfeasibleError, match="but not with C1 below B1 and C2 below B2"):
        presses.study("stephenson", mechanism={"ram_width": "300 mm"}).analyze()
