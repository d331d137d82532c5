"""The equations of motor, flywheel and crank, integrated in time by scipy, one phase after another."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import tau
from typing import Any, NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.mechanics.drive.load import CrankLoad
from optisynth.mechanics.drive.motor import Motor

TRAVEL, CRANK, FLYWHEEL, TORQUE, HEAT = range(5)
_LIGHTEST_CRANK = 1e-6  # of the flywheel: at a dead centre, a ram alone has no inertia at all
_EVER = 1e12  # s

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


class Drive:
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
            return state[TORQUE]
        return self.motor.torque(state[FLYWHEEL], self.no_load_speed)

    def run(
        self,
        accelerations: _Accelerations,
        events: Sequence[_Event],
        duration: float,
        longest_step: float = np.inf,
    ) -> int | None:
        """Go on until the first event, whose index is returned, or for ``duration`` [s]."""
        from scipy.integrate import solve_ivp

        motor, idle = self.motor, self.no_load_speed

        def rates(_: float, state: Floats) -> list[Any]:
            speed, torque = state[FLYWHEEL], self.torque(state)
            lag = (motor.torque(speed, idle) - torque) / motor.time_constant if motor.time_constant else 0.0
            heat = motor.loss(torque, speed, idle)
            return [state[CRANK], *accelerations(state, torque), lag, heat, speed - state[CRANK]]

        def terminal(event: _Event) -> Any:
            # LSODA's interpolant misses a step's ends by a little, which could undo a change of sign.
            seen: dict[float, float] = {}

            def crossing(time: float, state: Floats) -> float:
                return seen.setdefault(time, event(state))

            vars(crossing).update(terminal=True, direction=1)
            return crossing

        strongest = float(motor.greatest_torque(idle))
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

    def idle_until(self, share: float) -> None:
        """Idle until the flywheel has ``share`` of its no-load speed."""
        target = share * self.no_load_speed
        if self.state[FLYWHEEL] < target:
            self.run(lambda _, torque: (0.0, torque / self.inertia), [lambda s: s[FLYWHEEL] - target], _EVER)

    def history(self) -> History:
        time, *state = np.hstack(self._phases)
        return History(time, *state)._replace(motor_torque=self.torque(np.array(state)))


class Press(Drive):
    """The drive with the crank and its load."""

    def __init__(
        self, load: CrankLoad, motor: Motor, flywheel: float, no_load_speed: float, speed: float
    ) -> None:
        super().__init__(motor, flywheel, no_load_speed, speed)
        self.load = replace(load, inertia=load.inertia + _LIGHTEST_CRANK * self.inertia)
        self.state[TRAVEL] = self._phases[0][1 + TRAVEL] = load.travel[0]
        # A step must not pass over the job unseen, however short that is.
        excess = load.torque - load.mean_torque
        pulse = np.trapezoid(np.maximum(excess - excess.max() / 2, 0), load.travel) / max(
            excess.max(), 1e-300
        )
        self.longest_step = float(np.clip(pulse, tau / 7200, tau / 72)) / no_load_speed

    def turn(self, accelerations: _Accelerations, events: Sequence[_Event], duration: float) -> int | None:
        """As ``run``, in steps short enough to see the job."""
        return self.run(accelerations, events, duration, self.longest_step)

    def at(self, state: Floats) -> tuple[float, float]:
        """The crank's inertia, and all the torque that opposes it but J·φ̈."""
        load = self.load
        travel = load.travel[0] + (state[TRAVEL] - load.travel[0]) % tau
        inertia, slope, torque = (
            float(np.interp(travel, load.travel, row))
            for row in (load.inertia, load.inertia_slope, load.torque)
        )
        return inertia, torque + 0.5 * slope * state[CRANK] ** 2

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
