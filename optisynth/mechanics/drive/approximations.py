"""The approximate routes of Tuleshov et al. (2025) to the periodic motion, for one design."""

from collections.abc import Iterator
from math import tau
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.mechanics.drive.harmonics import Phasors, harmonics
from optisynth.mechanics.drive.load import CrankLoad
from optisynth.mechanics.drive.motor import Motor

HARMONICS = 512
_SAMPLES = 8 * HARMONICS


class Approximation(NamedTuple):
    """A motion φ = ω₀t + ψ(t) of ``mean_speed`` ω₀ [rad/s], at equal steps of ``phase`` ω₀t over a turn.

    ``angle_error`` is ψ [rad], whose mean is zero; ``speed_error`` is ψ̇ [rad/s].
    """

    mean_speed: float
    phase: Floats
    angle_error: Floats
    speed_error: Floats

    @property
    def fluctuation(self) -> float:
        """δ = (max − min) / ((max + min)/2) of the speed."""
        slowest, fastest = self.mean_speed + self.speed_error.min(), self.mean_speed + self.speed_error.max()
        return float(2 * (fastest - slowest) / (fastest + slowest))

    def speed_at(self, travel: Floats) -> Floats:
        """The speed [rad/s] when the crank passes ``travel``."""
        return self.mean_speed + np.interp(
            travel, self.phase + self.angle_error, self.speed_error, period=tau
        )


def fourier_solution(
    load: CrankLoad, motor: Motor, no_load_speed: float, load_slope: float = 0.0
) -> Approximation:
    """The first approximation: J₀ψ̈ + ϑψ̇ − μ = L(t), τμ̇ + μ + sψ̇ = 0, solved by Fourier series.

    These are eqs. 33 and 34, or eqs. 19 and 20 for a motor without lag. J₀ is the mean inertia, s the
    motor's slope at the steady speed, and ϑ is ``load_slope`` [N m s/rad]. The motor is geared to the crank.
    """
    speed = float(motor.steady_speed(load.mean_torque, no_load_speed))
    disturbance = harmonics(load.disturbing_torque(speed), load.travel, HARMONICS)
    slope = float(motor.slope_at(speed, no_load_speed))
    inertia = float(load.mean_inertia + motor.inertia)
    impedance = 1j * _orders() * speed * inertia + load_slope + slope * _lag(motor, speed)
    return _motion(speed, disturbance / impedance)


def successive_approximations(load: CrankLoad, motor: Motor, no_load_speed: float) -> Iterator[Approximation]:
    """Eq. 9: each motion is the answer of the mean inertia and the motor to the torques of the last one.

    The first is the Fourier solution. They tend to the full solution while the inertia varies by less
    than its mean and the speed not too much; the series ends if one of them turns the crank backward.
    """
    inertia = float(load.mean_inertia + motor.inertia)
    varying = load.inertia - load.mean_inertia
    mean = float(motor.steady_speed(load.mean_torque, no_load_speed))
    slope = float(motor.slope_at(mean, no_load_speed))
    phase, speed, acceleration = load.travel, np.full_like(load.travel, mean), np.zeros_like(load.travel)
    while True:
        resisting = load.torque + varying * acceleration + 0.5 * load.inertia_slope * speed**2
        # The motor is a straight line of constant slope, plus what its curve added in the last motion.
        remainder = motor.torque(speed, no_load_speed) + slope * speed
        mean_resisting = float(np.trapezoid(resisting, phase)) / tau
        mean = (float(np.trapezoid(remainder, phase)) / tau - mean_resisting) / slope
        if not mean > 0:
            return
        lag = _lag(motor, mean)
        lagged, resistance = harmonics(np.stack([remainder, resisting]), phase, HARMONICS)
        errors = (lag * lagged - resistance) / (1j * _orders() * mean * inertia + slope * lag)
        motion = _motion(mean, errors)
        if not motion.speed_error.min() > -mean:
            return
        yield motion

        angle = motion.phase + motion.angle_error
        phase = load.travel - np.interp(load.travel, angle, motion.angle_error, period=tau)
        speed = motion.speed_at(load.travel)
        # From the equation itself: a series for the acceleration would ring at the load's jumps.
        driving = np.interp(load.travel, angle, _series(lag * (lagged - slope * errors)), period=tau)
        acceleration = (driving + mean_resisting - resisting) / inertia


def _orders() -> Floats:
    return np.arange(1.0, HARMONICS + 1)


def _lag(motor: Motor, speed: float) -> Phasors:
    return np.asarray(1 / (1 + 1j * _orders() * speed * motor.time_constant))


def _series(phasors: Phasors) -> Floats:
    return np.fft.irfft(np.append(0, phasors), _SAMPLES) * (_SAMPLES / 2)


def _motion(speed: float, speed_errors: Phasors) -> Approximation:
    phase = np.linspace(0, tau, _SAMPLES, endpoint=False)
    return Approximation(
        speed, phase, _series(speed_errors / (1j * _orders() * speed)), _series(speed_errors)
    )
