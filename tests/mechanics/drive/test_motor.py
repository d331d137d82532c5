from math import pi

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optisynth.mechanics.drive.motor import Motor

RPM = pi / 30
MAINS = 1500 * RPM
NAMEPLATE = Motor.induction(55e3, 1440 * RPM, MAINS, 2.5)
RATED = 55e3 / (1440 * RPM)


def test_an_induction_motor_meets_its_nameplate():
    assert NAMEPLATE.torque(1440 * RPM, MAINS) == pytest.approx(RATED)
    assert NAMEPLATE.torque(np.linspace(0, MAINS, 100001), MAINS).max() == pytest.approx(2.5 * RATED)
    assert NAMEPLATE.greatest_torque(MAINS) == pytest.approx(2.5 * RATED)
    assert NAMEPLATE.rated_loss == pytest.approx(RATED * 60 * RPM)


def test_an_inverter_keeps_the_torque_below_the_base_speed_and_loses_it_above():
    assert NAMEPLATE.greatest_torque(MAINS / 2) == pytest.approx(2.5 * RATED)
    assert NAMEPLATE.greatest_torque(MAINS * 2) == pytest.approx(2.5 * RATED / 4)


def test_beyond_breakdown_there_is_no_steady_speed():
    assert np.isnan(NAMEPLATE.steady_speed(2.51 * RATED, MAINS))
    assert np.isnan(NAMEPLATE.control_for(RATED, 2 * MAINS))


def test_a_linear_motor_follows_its_line():
    motor = Motor(slope=100.0, rated_torque=500.0)
    assert motor.steady_speed(2000.0, 150.0) == pytest.approx(130)
    assert motor.control_for(2000.0, 130.0) == pytest.approx(150)
    assert motor.greatest_torque(150.0) == pytest.approx(15000)
    assert motor.loss(1000.0, 140.0, 150.0) / motor.rated_loss == pytest.approx(4)


@given(st.floats(0.1, 1.4), st.floats(0.05, 1.0), st.floats(1, 30))
def test_control_speed_and_gearing_agree_with_the_curve(speed_share, load_share, ratio):
    speed, torque = speed_share * MAINS, load_share * RATED
    control = NAMEPLATE.control_for(torque, speed)
    assert NAMEPLATE.torque(speed, control) == pytest.approx(torque)
    assert NAMEPLATE.loss(torque, speed, control) == pytest.approx(torque * (control - speed))
    fall = (NAMEPLATE.torque(speed - 1e-4, control) - NAMEPLATE.torque(speed + 1e-4, control)) / 2e-4
    assert NAMEPLATE.slope_at(speed, control) == pytest.approx(fall, rel=1e-5)
    assert NAMEPLATE.geared(ratio).torque(speed / ratio, control / ratio) == pytest.approx(torque * ratio)


def test_an_induction_motor_takes_no_speed_feedback():
    with pytest.raises(ValueError, match="not for an induction motor"):
        Motor.induction(55e3, 150.0, 157.0, 2.5).with_feedback(2.0)
