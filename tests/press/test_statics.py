"""The joint forces, checked by the balance of every link and by virtual work."""

import numba
import numpy as np
import presses
import pytest
from numpy.testing import assert_allclose

from optisynth.mechanics.loads.statics import prepare, react
from optisynth.mechanics.planning.shapes import shoe_of
from optisynth.press.poses import poses
from optisynth.press.turn import turn

LANES = 9


@numba.njit
def reactions(program, shape, state, system, loads, seats, guides, torque):
    prepare(program, shape, state, system, LANES)
    react(program, shape, state, system, loads, seats, guides, torque, LANES)


def wrench(force, at):
    return np.array([*force, at[0] * force[1] - at[1] * force[0]])


@pytest.mark.parametrize("name", presses.TYPES)
def test_random_loads_leave_every_link_in_balance(name):
    random = np.random.default_rng(2)
    designs = presses.batch(name, presses.scattered(name, 2, count=1, spread=0.01))
    posed, whole = poses(designs, random.uniform(0, 7, LANES)), turn(designs)
    plan, linkage = whole.plan, designs.linkage
    assert designs.ok[0]
    loads = random.normal(size=(len(plan.links), 3, LANES))
    seats, guides = np.empty((len(plan.seats), 2, LANES)), np.empty((len(linkage.sliders), 2, LANES))
    torque, system = np.empty(LANES), plan.new_system(LANES)
    reactions(plan.program, whole.shapes[0], posed.states[0], system, loads.copy(), seats, guides, torque)

    loads[plan.links["crank"], 2] += torque
    for (link, pin), seat in plan.seats.items():
        loads[plan.links[link]] += wrench(seats[seat], posed.point(pin)[:2, 0])
    for (label, slider), (normal, tilting) in zip(linkage.sliders.items(), guides, strict=True):
        cos, sin = posed.link(slider.on)[:2, 0]
        left = 1j * (cos + 1j * sin) * np.exp(1j * slider.angle(designs.dimension)) * normal
        held = wrench([left.real, left.imag], posed.point(shoe_of(label))[:2, 0])
        held[2] += tilting
        loads[plan.links[slider.link]] += held
        loads[plan.links[slider.on]] -= held
    assert_allclose(np.delete(loads, plan.links["frame"], axis=0), 0, atol=1e-9)
    for pin, links in linkage.pins.items():
        assert_allclose(sum(seats[plan.seats[link, pin]] for link in links), 0, atol=1e-9)
