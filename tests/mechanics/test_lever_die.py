"""The lever's formulas against plain statics, virtual work, and the published figures."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optisynth.mechanics.lever_die import Lever

REAMER = Lever(0.25, 0.24377, np.radians(11.3), 0.0)
levers = st.builds(
    lambda length, ratio, angle, friction: Lever(length, ratio * length, angle, friction * length),
    st.floats(0.05, 2),
    st.floats(0.3, 1),
    st.floats(0, 0.6),
    st.floats(0, 0.05),
)
tilts = st.floats(0.002, 0.4)


@pytest.mark.parametrize(("degrees", "gain"), [(7, 7.60), (5.35, 10.02), (1.1, 49.6)])
def test_the_published_gains(degrees, gain):
    assert 1 / REAMER.force_ratio(np.radians(degrees)) == pytest.approx(gain, rel=1e-3)


@pytest.mark.parametrize(("degrees", "travel"), [(1, 0.04e-3), (6.2, 1.46e-3)])
def test_the_published_travels(degrees, travel):
    assert REAMER.travel(np.radians(degrees)) == pytest.approx(travel, abs=5e-6)


@given(levers, tilts)
def test_the_pusher_works_for_the_workpiece_and_the_pin(lever, tilt):
    pusher, step = lever.force_ratio(tilt), 1e-6
    descent = lever.pusher_height(tilt + step) - lever.pusher_height(tilt - step)
    closing = lever.travel(tilt + step) - lever.travel(tilt - step)
    friction = lever.friction_radius * np.hypot(1, pusher) * 2 * step
    assert pusher * descent == pytest.approx(closing + friction, rel=1e-7)
    assert lever.tilt(lever.travel(tilt)) == pytest.approx(tilt, rel=1e-12)


@given(levers, tilts)
def test_shank_loads_match_a_cut_through_the_punch(lever, tilt):
    pusher = lever.force_ratio(tilt)
    axis = np.exp(1j * tilt)
    tip, contact = lever.punch_length * axis, lever.pusher_arm * axis * np.exp(1j * lever.pusher_angle)
    loads = [(tip, -1 + 0j), (contact, -1j * pusher)]
    cuts = np.linspace(0, lever.pusher_arm * np.cos(lever.pusher_angle), 50) * axis
    moments = sum((np.conj(place - cuts) * force).imag for place, force in loads)
    thrust, moment = lever.shank_loads(tilt, 1.0, pusher)
    assert thrust == pytest.approx(-(sum(force for _, force in loads) / axis).real)
    assert moment == pytest.approx(np.abs(moments).max(), abs=1e-12)
