import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optisynth.mechanics.loads.frame import net_work, ram_load, work_under

MM, MN = 1e-3, 1e6


def load_of(points, stiffness):
    """Points in mm and MN, in a frame of MN/mm."""
    heights, forces = np.array(points, dtype=float).T
    load = ram_load(np.array([[heights * MM, forces * MN]]), np.array([MM / MN / stiffness]))
    return load.working[0], load.returning[0]


def force_at(curve, height):
    return np.interp(height * MM, curve[0, ::-1], curve[1, ::-1], right=0.0) / MN


def test_a_rigid_frame_leaves_the_curve_as_it_is():
    working, returning = load_of([(45, 2.5), (5, 5), (0, 25)], np.inf)
    assert force_at(working, np.array([46, 25, 2.5, 0])) == pytest.approx([0, 3.75, 15, 25])
    assert work_under(returning) == 0


def test_a_rising_force_starts_earlier_and_gives_the_stored_energy_back():
    working, returning = load_of([(45, 2.5), (5, 5), (0, 25)], 10)
    assert working[0, 0] == pytest.approx(47.5 * MM)
    assert force_at(working, np.array([47.25, 7, 0])) == pytest.approx([2.5, 5, 25])
    assert force_at(returning, np.array([2.5, 1, 0])) == pytest.approx([0, 15, 25])
    assert net_work(working, returning) == pytest.approx(225e3)


def test_a_fracture_loses_the_stored_energy():
    useful = 1 * MN * MM / 2 + 1 * MN * MM
    load = load_of([(5, 0), (4, 1), (3, 1), (3, 0), (0, 0)], 2)
    assert net_work(*load) == pytest.approx(useful + MN**2 / (2 * 2 * MN / MM))


def test_a_fall_gentler_than_the_stiffness_loses_nothing():
    assert net_work(*load_of([(4, 0), (3, 1), (2, 0), (0, 0)], 1.01)) == pytest.approx(1e3)


def test_a_steep_fall_loses_the_triangle_between_it_and_the_frame():
    # The frame's line falls to zero in 0.5 mm, the part's force in 0.1 mm.
    load = load_of([(3, 0), (2, 1), (1.9, 0), (0, 0)], 2)
    assert net_work(*load) == pytest.approx(550 + 0.4 * MM * MN / 2)


def test_a_soft_frame_snaps_through_at_bdc():
    working, returning = load_of([(2, 0), (1, 1), (1, 0), (0, 0)], 0.25)
    assert working[0, 0] == pytest.approx(5 * MM)
    assert net_work(working, returning) == pytest.approx(500 + 2000)


@given(
    st.lists(st.tuples(st.floats(0, 5), st.floats(0, 10)), min_size=2, max_size=8),
    st.floats(0.1, 100),
)
def test_the_ram_only_descends_and_never_gains_energy(steps, stiffness):
    falls, forces = np.array(steps).T
    heights = np.append(np.cumsum(falls[1:])[::-1], 0.0)
    working, returning = load_of(np.column_stack([heights, forces]), stiffness)
    assert (np.diff(working[0]) <= 0).all()
    assert working[0, -1] == 0
    lost = net_work(working, returning) - work_under(np.array([heights * MM, forces * MN]))
    assert lost >= -1e-6
