"""Every metric of time asks one stage how fast the crank turns."""

from math import tau

import presses
import pytest

MOTOR = {"type": "linear", "slope": "50 N m s/rad", "no_load_speed": "90 rpm", "inertia": "1 kg m^2"}


def test_a_motor_alone_gives_the_ram_its_speeds():
    sizes = {"crank": "50 mm", "rod": "200 mm", "offset": "0 mm"}
    study = presses.study("slider_crank", mechanism=sizes, motor=MOTOR, counterbalance={"force": "0 N"})
    omega = 1.5 * tau
    assert study.analyze()["peak_acceleration"] == pytest.approx(0.05 * omega**2 * (1 + 50 / 200), rel=1e-6)
    curves = study.curves()
    assert list(curves["speed"]) == pytest.approx(list(curves["height_rate"] * omega))
