import tomllib
from math import tau

import numpy as np
import pytest
from study_tables import CRANK_PRESS
from yoke_press import CRANK, RADII, YOKE

from optisynth import InfeasibleError, InputError, Study

PRESS = Study.from_dict(tomllib.loads(CRANK_PRESS))


@pytest.mark.parametrize("seed", range(5))
def test_the_slopes_of_the_stroke_by_variables_and_fixed_inputs(seed):
    crank, rod, offset = np.random.default_rng(seed).uniform([0.04, 0.2, -0.08], [0.08, 0.4, 0.08])
    paths = ["mechanism.crank", "mechanism.rod", "mechanism.offset"]
    found = PRESS.sensitivity(dict(zip(paths, (crank, rod, offset), strict=True)))
    far, near = (np.sqrt((rod + sign * crank) ** 2 - offset**2) for sign in (1, -1))
    outer, inner = (rod + crank) / far, (rod - crank) / near
    expected = [outer + inner, outer - inner, offset / near - offset / far]
    assert found.loc[paths, "stroke"].tolist() == pytest.approx(expected, rel=1e-6)
    assert found.loc["dwell.band", "stroke"] == 0
    assert "mechanism.rotation" not in found.index


def test_relative_slopes_and_an_input_that_can_only_rise():
    study = Study.from_dict(tomllib.loads(YOKE))
    inputs = ["bearings.friction", "bearings.diameter.O", "counterbalance.force", "mechanism.crank"]
    found = study.sensitivity(inputs=inputs, metrics="drive_work", relative=True)
    assert found["drive_work"].tolist() == pytest.approx([1, 0.04 / RADII, 1, 0], abs=1e-6)
    found = study.sensitivity({"bearings.friction": 0}, inputs=inputs, metrics=["drive_work", "peak_torque"])
    assert found.loc["bearings.friction"].tolist() == pytest.approx([tau * 50e3 * RADII, 50e3 * RADII])
    assert found.loc["counterbalance.force", "peak_torque"] == pytest.approx(CRANK)


def test_a_corner_has_no_slope():
    # The largest pressure angle is asin((crank + |offset|) / rod).
    with pytest.warns(UserWarning, match="max_pressure_angle by mechanism.offset"):
        found = PRESS.sensitivity(metrics="max_pressure_angle")["max_pressure_angle"]
    assert np.isnan(found["mechanism.offset"])
    assert found["mechanism.crank"] == pytest.approx(1 / np.sqrt(0.2**2 - 0.06**2))


def test_what_has_no_slopes_is_refused():
    with pytest.raises(InputError, match=r"Did you mean mechanism\.rod"):
        PRESS.sensitivity(inputs="mechanism.rodd")
    with pytest.raises(InputError, match="word or a count"):
        PRESS.sensitivity(inputs="mechanism.rotation")
    with pytest.raises(InfeasibleError):
        PRESS.sensitivity({"mechanism.rod": "50 mm"})
