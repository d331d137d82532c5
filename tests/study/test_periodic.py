"""A crank angle of 359° is next to one of 1°."""

from math import asin, degrees

import pytest

from optisynth import Study

LINKS = {
    "frame": {"O": [0, 0]},
    "crank": {"O": [0, 0], "A": [0, -50]},  # so that the crank's own axis is at 0° when the ram is lowest
    "rod": {"A": [0, 0], "C": [200, 0]},
    "ram": {"C": [0, 0]},
}
LINKAGE = {
    "dimensions": {"offset": "distance"},
    "links": LINKS,
    "sliders": {"guide": {"link": "ram", "on": "frame", "through": ["offset", 0], "angle": "90 deg"}},
    "assembly": {"C": {"side": "below", "of": "A"}},
}
OFFSETS = [-0.05, -0.005, 0.005, 0.05]  # BDC at −11.5°, −1.1°, 1.1° and 11.5°


def study(require, offset=0):
    mechanism = {"type": "custom", "offset": offset}
    tables = {"units": {"length": "mm"}, "mechanism": mechanism, "linkage": LINKAGE}
    return Study.from_dict(tables | {"goals": {"require": require}})


@pytest.mark.parametrize(
    "require",
    [
        ["bdc_angle == 0 deg +- 5 deg"],
        ["bdc_angle == 360 deg +- 5 deg"],
        ["-5 deg <= bdc_angle <= 5 deg"],
        ["355 deg <= bdc_angle <= 365 deg"],
        ["355 deg <= bdc_angle <= 5 deg"],
        ["bdc_angle >= -5 deg", "bdc_angle <= 5 deg"],
    ],
)
def test_a_range_may_pass_through_zero(require):
    table = study(require).evaluate({"mechanism.offset": OFFSETS})
    expected = [degrees(asin(offset / 0.25)) % 360 for offset in OFFSETS]
    assert list(map(degrees, table["bdc_angle"])) == pytest.approx(expected)
    assert list(table["feasible"]) == [False, True, True, False]


def test_a_single_limit_counts_from_zero():
    table = study(["bdc_angle <= 5 deg"]).evaluate({"mechanism.offset": OFFSETS})
    assert list(table["feasible"]) == [False, False, True, False]


def test_builds_scatter_evenly_across_zero():
    press = study(["-3 deg <= worst(bdc_angle) <= 3 deg"], {"value": 0, "tolerance": 6})
    table = press.evaluate({"mechanism.offset": [-0.01, -0.001, 0.001, 0.01]})
    assert list(table["feasible"]) == [False, True, True, False]
