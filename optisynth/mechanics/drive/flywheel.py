"""Size a flywheel: for a permitted fluctuation of speed, and as a rim of metal."""

from math import tau
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.mechanics.drive.load import CrankLoad, Values, along_turn

DENSITIES = {"steel": 7850.0, "cast_iron": 7200.0}
"""Of flywheel materials [kg/m³]."""


def inertia_for_fluctuation(load: CrankLoad, speed: Values, fluctuation: Values) -> Floats:
    """The constant inertia to add at the crank [kg m²]; negative if the links alone have more than enough.

    Under a constant driving torque the speed then runs between ``speed``·(1 ± ``fluctuation``/2) [rad/s].
    Wittenbauer's construction, which is exact: with E the surplus work,
    J₀ = [max(E − ½J·ω²max) − min(E − ½J·ω²min)] / (δ·ω²).
    """
    _, highest = _surplus_range(load, speed * (1 + fluctuation / 2))
    lowest, _ = _surplus_range(load, speed * (1 - fluctuation / 2))
    return (highest - lowest) / (fluctuation * speed**2)


def energy_swing(load: CrankLoad, speed: Values) -> Floats:
    """The energy [J] that a flywheel gives and takes back in a turn, at a nearly constant ``speed``."""
    lowest, highest = _surplus_range(load, speed)
    return highest - lowest


def speed_under_constant_torque(load: CrankLoad, speed: Values) -> Floats:
    """The crank's speed on the nodes [rad/s], when the mean of its extremes is ``speed``.

    The load's inertia includes the flywheel. Where that is too small to carry the turn, the speed touches 0.
    """
    surplus = along_turn(load.mean_torque) * load.travel - load.work
    surplus -= surplus.min(axis=-1, keepdims=True)
    low, high = np.zeros_like(surplus[..., :1]), 2 * load.inertia.max(-1)[..., None] * along_turn(speed) ** 2
    for _ in range(50):  # bisect for the least kinetic energy
        energy = (low + high) / 2
        speeds = np.sqrt(2 * (energy + surplus) / load.inertia)
        too_fast = along_turn(speeds.max(axis=-1) + speeds.min(axis=-1) > 2 * speed) > 0
        low, high = np.where(too_fast, low, energy), np.where(too_fast, energy, high)
    return np.asarray(speeds)


def usable_energy(inertia: Values, speed: Values, slowdown: Values) -> Values:
    """The energy [J] that ``inertia`` gives up as it loses the fraction ``slowdown`` of ``speed`` [rad/s]."""
    return 0.5 * inertia * speed**2 * slowdown * (2 - slowdown)


class Rim(NamedTuple):
    """A thin rim: ``mass`` [kg], ``speed`` [m/s], ``section`` [m²] and hoop ``stress`` [Pa]."""

    mass: Values
    speed: Values
    section: Values
    stress: Values


def rim(inertia: Values, radius: Values, speed: Values, density: Values) -> Rim:
    """The rim that has ``inertia`` [kg m²] at its mean ``radius`` [m], turning at ``speed`` [rad/s].

    All the mass counts as lying at that radius, so m = J/r², and the hoop stress is ρ·v².
    """
    mass = inertia / radius**2
    return Rim(mass, speed * radius, mass / (tau * radius * density), density * (speed * radius) ** 2)


def _surplus_range(load: CrankLoad, speed: Values) -> tuple[Floats, Floats]:
    """The least and greatest of E − ½J·ω² over the turn, between the nodes too."""
    surplus = along_turn(load.mean_torque) * load.travel - load.work
    surplus -= 0.5 * load.inertia * along_turn(speed) ** 2
    # Its slope is the disturbing torque: where that changes sign, the top of a parabola lies in the step.
    slope = load.disturbing_torque(speed)
    before, after = slope[..., :-1], slope[..., 1:]
    share = np.divide(before, before - after, out=np.zeros_like(before), where=before * after < 0)
    surplus = surplus[..., :-1] + 0.5 * before * share * np.diff(load.travel)
    return surplus.min(axis=-1), surplus.max(axis=-1)
