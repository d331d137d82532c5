"""The closed forms of the offset slider-crank against its sampled motion."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optisynth.synthesis import quick_return

time_ratios = st.floats(0.4, 0.99) | st.floats(1.01, 2.5)


@given(time_ratios, st.floats(0.05, 0.95))
def test_the_dimensions_move_as_asked(time_ratio, share):
    advance = quick_return.advance(time_ratio)
    shortest, longest = quick_return.rod_limits(0.2, advance)
    rod = shortest + share * (longest - shortest)
    crank, offset = quick_return.crank_and_offset(0.2, rod, advance)

    angle = np.linspace(0, 2 * np.pi, 100_000, endpoint=False)
    lean = np.arcsin((offset - crank * np.cos(angle)) / rod)
    y = crank * np.sin(angle) - rod * np.cos(lean)
    working = (angle[y.argmin()] - angle[y.argmax()]) % (2 * np.pi)
    assert np.ptp(y) == pytest.approx(0.2, rel=1e-6)
    assert working / (2 * np.pi - working) == pytest.approx(time_ratio, rel=5e-4)
    assert quick_return.pressure_angle(0.2, rod, advance) == pytest.approx(abs(lean).max())
    assert quick_return.stroke_of(crank, rod, advance) == pytest.approx(0.2)


@given(time_ratios, st.floats(0.01, 0.99))
def test_the_rods_within_a_pressure_angle_are_those_of_a_scan(time_ratio, share):
    advance = quick_return.advance(time_ratio)
    rods = np.geomspace(*quick_return.rod_limits(1.0, advance), 2000)
    angles = np.array([quick_return.pressure_angle(1.0, rod, advance) for rod in rods])
    assert quick_return.pressure_angle(1.0, quick_return.gentlest_rod(1.0, advance), advance) <= angles.min()
    limit = angles.min() + share * (np.pi / 2 - angles.min())
    allowed = rods[angles <= limit]
    assert quick_return.rods_within(1.0, advance, limit) == pytest.approx(allowed[[0, -1]], rel=3e-3)
