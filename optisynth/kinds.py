"""The kinds of quantity: each one's SI unit, and the unit in which people read it by default."""

from enum import Enum
from math import pi
from typing import NamedTuple


class _Units(NamedTuple):
    si: str
    display: str
    si_per_display: float


class Kind(_Units, Enum):
    """A kind of quantity. Its name in lower case is its key in a study's ``[units]``."""

    NUMBER = "", "", 1.0
    LENGTH = "m", "mm", 1e-3
    AREA = "m^2", "mm^2", 1e-6
    ANGLE = "rad", "deg", pi / 180
    TIME = "s", "s", 1.0
    SPEED = "m/s", "mm/s", 1e-3
    RIM_SPEED = "m/s", "m/s", 1.0
    ACCELERATION = "m/s^2", "m/s^2", 1.0
    JERK = "m/s^3", "m/s^3", 1.0
    SHAFT_SPEED = "rad/s", "rpm", pi / 30
    MASS = "kg", "kg", 1.0
    DENSITY = "kg/m^3", "kg/m^3", 1.0
    INERTIA = "kg m^2", "kg m^2", 1.0
    FORCE = "N", "kN", 1e3
    TORQUE = "N m", "kN m", 1e3
    ENERGY = "J", "kJ", 1e3
    POWER = "W", "kW", 1e3
    STIFFNESS = "N/m", "MN/mm", 1e9
    PRESSURE = "Pa", "MPa", 1e6
    PRESSURE_SPEED = "Pa m/s", "MPa m/s", 1e6
    DAMPING = "N m s/rad", "N m s/rad", 1.0
    TEMPERATURE = "K", "K", 1.0
    VOLTAGE = "V", "V", 1.0
    CURRENT = "A", "A", 1.0
    RESISTANCE = "ohm", "ohm", 1.0
    INDUCTANCE = "henry", "mH", 1e-3
    MOTOR_CONSTANT = "V s/rad", "V s/rad", 1.0
