"""Harmonics of the disturbing torque, and how much of each one the transmission carries."""

from math import pi

import numpy as np
from numpy.typing import NDArray

from optisynth.arrays import Floats
from optisynth.mechanics.drive.load import Values, along_turn

Phasors = NDArray[np.complex128]


def harmonics(values: Floats, angle: Floats, count: int) -> Phasors:
    """The first ``count`` phasors c of a periodic function f = mean + Re Σ cₗ·exp(i·l·angle), on a last axis.

    ``angle`` [rad] ascends through one period. The integrals are exact for a function that is linear
    between its nodes, jumps included, so a narrow pulse is not aliased as it would be by an FFT.
    """
    rises = np.diff(values, append=values[..., :1])
    widths = np.diff(angle, append=angle[..., -1:])
    turn, half_step = np.exp(-1j * (angle + widths / 2)), np.exp(0.5j * np.maximum(widths, 1e-30))
    phasors = np.empty((*rises.shape[:-1], count), dtype=np.complex128)
    term, spread = rises / np.maximum(widths / 2, 0.5e-30) + 0j, np.ones_like(half_step)
    # By parts, each step gives its rise × sinc(l·width/2) × exp(−i·l·middle) / (i·l·π).
    for order in range(1, count + 1):
        term, spread = term * turn, spread * half_step
        # Summed in order, so that nodes which only pad a batch change no digit.
        phasors[..., order - 1] = (term * spread.imag).cumsum(axis=-1)[..., -1] / (1j * pi * order**2)
    return phasors


def speed_harmonics(
    speed: Floats, acceleration: Floats, time: Floats, count: int, response: Values, time_constant: Values
) -> Phasors:
    """The phasors of a periodic ``speed`` [rad/s] over ``time`` [s], from it and its ``acceleration``.

    Straight lines between the nodes flatten the speed's high harmonics, and miss the acceleration's quick
    answer to a stiff motor. But ω + T·ε follows the load, where T is the speed's ``response`` time J/s,
    lengthened by the motor's ``time_constant`` [s]. Its phasors are (1 + iνT) times those of the speed.
    """
    rate = 2 * pi / time[..., -1:]
    frequency = rate * np.arange(1, count + 1)
    weight = along_turn(response) * (1 + (frequency * along_turn(time_constant)) ** 2)
    of_speed, of_acceleration = harmonics(np.stack([speed, acceleration]), rate * time, count)
    return np.asarray((of_speed + weight * of_acceleration) / (1 + 1j * frequency * weight))


def transmissibility(
    frequency: Values,
    slope: Values,
    motor_side: Values,
    load_side: Values,
    load_slope: Values = 0.0,
    time_constant: Values = 0.0,
) -> Floats:
    """The share of a disturbing harmonic of ``frequency`` [rad/s] that passes through the transmission.

    ``motor_side`` and ``load_side`` are the inertias on either side of it [kg m²]; ``slope`` s and
    ``load_slope`` ϑ say how the motor's torque falls and the load's rises with speed [N m s/rad]; all are
    referred to one shaft. Without lag it is √((s² + J_D²ω²) / ((s + ϑ)² + (J_D + J_M)²ω²)): eqs. 23 and
    26 of Tuleshov et al. (2025), with the rotor's inertia restored to the denominator of the second.
    """
    drive = slope / (1 + 1j * frequency * time_constant) + 1j * frequency * motor_side
    return np.asarray(np.abs(drive / (drive + load_slope + 1j * frequency * load_side)))


def quietest_flywheel(
    frequency: Values, slope: Values, motor_side: Values, load_side: Values, load_slope: Values = 0.0
) -> Floats:
    """The inertia to add on the motor's side [kg m²] for the least ``transmissibility`` without lag.

    Eq. 27 of Tuleshov et al. (2025), which is eq. 28 when ϑ = 0, with the root taken in the form that
    does not cancel. A negative result means that any flywheel on that side adds to the torque.
    """
    linear = load_slope * (2 * slope + load_slope) + (load_side * frequency) ** 2
    root = np.hypot(linear, 2 * frequency * slope * load_side)
    return np.asarray(2 * slope**2 * load_side / (linear + root) - motor_side)
