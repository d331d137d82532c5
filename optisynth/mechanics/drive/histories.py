"""One design's motion in time, through scipy: run-up from rest, and single strokes on a clutch.

Everything is referred to the crank, in SI. ``flywheel`` is the inertia on the motor's side of the clutch,
without the motor's own.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import copysign, tau
from typing import Any, NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.mechanics.drive.load import CrankLoad
from optisynth.mechanics.drive.motor import Motor

RECOVERED = 0.95
"""A run-up or a recovery ends when this share of the missing speed is back."""

_TRAVEL, _CRANK, _FLYWHEEL, _TORQUE, _HEAT = range(5)
_LIGHTEST_CRANK = 1e-6  # of the flywheel: at a dead centre, a ram alone has no inertia at all
_MOST_SLIPS = 50

_Accelerations = Callable[[Floats, float], tuple[float, float]]
"""Those of crank and flywheel, from the state and the motor's torque."""
_Event = Callable[[Floats], float]
"""Ends a phase on rising through zero."""


class History(NamedTuple):
    """Values against ``time`` [s]. ``heat`` is what the motor's rotor has lost so far [J]."""

    time: Floats
    travel: Floats
    crank_speed: Floats
    flywheel_speed: Floats
    motor_torque: Floats
    heat: Floats


@dataclass(frozen=True)
class SingleStroke:
    """A stroke from rest at TDC, and the flywheel's recovery. Times are from the clutch's first touch [s].

    ``clutch_heat`` is lost in slipping [J]. ``cycle_time`` is the shortest between strokes: the flywheel has
    recovered, and the motor's mean heat is within its rating, if it has one. A stroke that ``stalled``
    ends where the crank stopped.
    """

    history: History
    stalled: bool
    stroke_time: float
    cycle_time: float
    clutch_heat: float

    @property
    def slowdown(self) -> float:
        """The share of its idle speed that the flywheel loses at worst."""
        return float(1 - self.history.flywheel_speed.min() / self.history.flywheel_speed[0])


def run_up(motor: Motor, flywheel: float, no_load_speed: float) -> History:
    """The declutched flywheel, from rest to 95 % of the no-load speed."""
    drive = _Drive(motor, flywheel, no_load_speed, speed=0.0)
    drive.recover(0.0)
    return drive.history()


def under_constant_load(
    motor: Motor, flywheel: float, no_load_speed: float, torque: float, duration: float
) -> History:
    """An idling flywheel that meets a constant ``torque`` [N m], for ``duration`` [s] or until it stops."""
    drive = _Drive(motor, flywheel, no_load_speed, speed=no_load_speed)

    def slowing(_: Floats, driving: float) -> tuple[float, float]:
        return 0.0, (driving - torque) / drive.inertia

    drive.run(slowing, [lambda state: -state[_FLYWHEEL]], duration)
    return drive.history()


def continuous_run(
    load: CrankLoad, motor: Motor, flywheel: float, no_load_speed: float, duration: float, speed: float = 0.0
) -> History:
    """The whole press from ``speed`` at the load's first node, for ``duration`` [s] or until it stalls."""
    press = _Press(load, motor, flywheel, no_load_speed, speed)
    press.state[_CRANK] = speed
    press.run(press.locked, [_crank_stops], duration, press.longest_step)
    return press.history()


def single_stroke(
    load: CrankLoad, motor: Motor, flywheel: float, no_load_speed: float, clutch: float, brake: float
) -> SingleStroke:
    """Engage a friction clutch on the idling flywheel, make one turn, brake to TDC, and let it recover.

    ``clutch`` and ``brake`` are constant slipping torques [N m]. The clutch slips again wherever the job
    asks for more. It opens, and the brake closes, just where that stops the crank after a whole turn.
    """
    press = _Press(load, motor, flywheel, no_load_speed, no_load_speed)
    end = load.travel[-1]

    def must_brake(state: Floats) -> float:
        remaining = load.work[-1] - np.interp(state[_TRAVEL], load.travel, load.work)
        energy = 0.5 * press.at(state)[0] * state[_CRANK] ** 2
        return float(energy - remaining - brake * (end - state[_TRAVEL]))

    def overloaded(state: Floats) -> float:
        return abs(press.clutch_torque(state)) - 1.000001 * clutch

    slipping, clutch_heat, ended = clutch, 0.0, None
    for _ in range(_MOST_SLIPS):
        if slipping:
            grips: _Event = lambda state, sense=slipping: sense * (state[_CRANK] - state[_FLYWHEEL])  # type: ignore[misc]  # noqa: E731
            ended = press.run(
                press.apart(slipping, slipping), [grips, must_brake, _crank_stops], None, press.longest_step
            )
            clutch_heat += slipping * press.last_slip
        else:
            ended = press.run(press.locked, [overloaded, must_brake, _crank_stops], None, press.longest_step)
        if ended != 0:
            break
        holds = slipping and overloaded(press.state) < 0
        slipping = 0.0 if holds else copysign(clutch, press.clutch_torque(press.state))

    if ended == 1:
        press.run(press.apart(0.0, -brake), [_crank_stops], None, press.longest_step)
    stroke_time = press.time
    if ended != 1 or press.state[_TRAVEL] < end - tau / 360:
        return SingleStroke(press.history(), True, stroke_time, np.nan, clutch_heat)
    press.state[_CRANK] = 0.0
    press.recover(float(press.history().flywheel_speed.min()))
    cycle_time = np.fmax(press.time, press.state[_HEAT] / motor.rated_loss)
    return SingleStroke(press.history(), False, stroke_time, float(cycle_time), clutch_heat)


def _crank_stops(state: Floats) -> float:
    return float(-state[_CRANK])


class _Drive:
    """A motor and its flywheel, integrated one phase after another."""

    def __init__(self, motor: Motor, flywheel: float, no_load_speed: float, speed: float) -> None:
        self.motor, self.no_load_speed = motor, no_load_speed
        self.inertia = float(flywheel + motor.inertia)
        self.time, self.state = 0.0, np.array([0.0, 0.0, speed, 0.0, 0.0])
        self.last_slip = 0.0
        """How far the flywheel turned beyond the crank in the last phase [rad]."""
        self._phases = [np.append(self.time, self.state)[:, None]]

    def torque(self, state: Floats) -> Any:
        if self.motor.time_constant > 0:
            return state[_TORQUE]
        return self.motor.torque(state[_FLYWHEEL], self.no_load_speed)

    def run(
        self,
        accelerations: _Accelerations,
        events: Sequence[_Event],
        duration: float | None = None,
        longest_step: float = np.inf,
    ) -> int | None:
        """Go on until the first event, whose index is returned, or for ``duration``."""
        from scipy.integrate import solve_ivp

        motor, idle = self.motor, self.no_load_speed

        def rates(_: float, state: Floats) -> list[Any]:
            speed, torque = state[_FLYWHEEL], self.torque(state)
            lag = (motor.torque(speed, idle) - torque) / motor.time_constant if motor.time_constant else 0.0
            heat = motor.loss(torque, speed, idle)
            return [state[_CRANK], *accelerations(state, torque), lag, heat, speed - state[_CRANK]]

        def terminal(event: _Event) -> Any:
            def crossing(_: float, state: Floats) -> float:
                return event(state)

            vars(crossing).update(terminal=True, direction=1)
            return crossing

        strongest = float(motor.greatest_torque(idle))
        duration = duration if duration is not None else min(1e9, 1e4 * longest_step)
        solution = solve_ivp(
            rates,
            (self.time, self.time + duration),
            np.append(self.state, 0.0),
            method="LSODA",
            events=[terminal(event) for event in events],
            rtol=1e-8,
            atol=1e-8 * np.array([1.0, idle, idle, strongest, strongest, 1.0]),
            max_step=longest_step,
        )
        self._phases.append(np.vstack([solution.t, solution.y[:-1]])[:, 1:])
        self.time, self.state = float(solution.t[-1]), solution.y[:-1, -1].copy()
        self.last_slip = float(solution.y[-1, -1])
        return next((index for index, times in enumerate(solution.t_events or ()) if len(times)), None)

    def recover(self, slowest: float) -> None:
        """Idle until the flywheel has regained most of what it lacked at its ``slowest``."""
        target = slowest + RECOVERED * (self.no_load_speed - slowest)
        if self.state[_FLYWHEEL] < target:
            self.run(lambda _, torque: (0.0, torque / self.inertia), [lambda s: s[_FLYWHEEL] - target])

    def history(self) -> History:
        time, *state = np.hstack(self._phases)
        return History(time, *state)._replace(motor_torque=self.torque(np.array(state)))


class _Press(_Drive):
    """The drive with the crank and its load."""

    def __init__(
        self, load: CrankLoad, motor: Motor, flywheel: float, no_load_speed: float, speed: float
    ) -> None:
        super().__init__(motor, flywheel, no_load_speed, speed)
        self.load = replace(load, inertia=load.inertia + _LIGHTEST_CRANK * self.inertia)
        self.state[_TRAVEL] = self._phases[0][1 + _TRAVEL] = load.travel[0]
        # A step must not pass over the job unseen, however short that is.
        excess = load.torque - load.mean_torque
        pulse = np.trapezoid(np.maximum(excess - excess.max() / 2, 0), load.travel) / max(
            excess.max(), 1e-300
        )
        self.longest_step = float(np.clip(pulse, tau / 7200, tau / 72)) / no_load_speed

    def at(self, state: Floats) -> tuple[float, float]:
        """The crank's inertia, and all the torque that opposes it but J·φ̈."""
        load = self.load
        travel = load.travel[0] + (state[_TRAVEL] - load.travel[0]) % tau
        inertia, slope, torque = (
            float(np.interp(travel, load.travel, row))
            for row in (load.inertia, load.inertia_slope, load.torque)
        )
        return inertia, torque + 0.5 * slope * state[_CRANK] ** 2

    def locked(self, state: Floats, driving: float) -> tuple[float, float]:
        inertia, resisting = self.at(state)
        acceleration = (driving - resisting) / (inertia + self.inertia)
        return acceleration, acceleration

    def apart(self, from_flywheel: float, on_crank: float) -> _Accelerations:
        def accelerations(state: Floats, driving: float) -> tuple[float, float]:
            inertia, resisting = self.at(state)
            return (on_crank - resisting) / inertia, (driving - from_flywheel) / self.inertia

        return accelerations

    def clutch_torque(self, state: Floats) -> float:
        """What a locked clutch must carry."""
        driving = float(self.torque(state))
        return driving - self.inertia * self.locked(state, driving)[0]
