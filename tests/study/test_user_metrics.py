"""A metric from Python sees the build or the load case in which it is taken, whatever it looks up."""

from math import asin

import pytest

from optisynth import metric
from optisynth.study.file.reading import from_tables
from optisynth.study.one_design.analysis import analyze

CRANK = {"type": "slider_crank", "crank": "60 mm", "rod": "240 mm", "offset": "0 mm"}


@metric(unit="rad", vectorized=True)
def lean(design):
    return design["max_pressure_angle"]  # nothing else asks for it, so the turn is swept again


def value(name, **sections):
    study = from_tables({"mechanism": CRANK, "goals": {"minimize": [name]}, **sections}, metrics=[lean])
    analysis = analyze(study, names=[])
    analysis.raise_for_fault()
    return analysis.metrics[name]


def test_in_a_build_with_play():
    """Half of each clearance lengthens the crank, or shortens the rod."""
    found = value("highest(lean)", tolerances={"clearance": {"O": "1 mm", "A": "1 mm"}})
    assert found == pytest.approx(asin(60.5 / 239.5), rel=1e-6)


def test_in_a_load_case():
    cases = {"short": {"mechanism": {"rod": "200 mm"}}}
    assert value("cases.short.lean", cases=cases) == pytest.approx(asin(60 / 200))
