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
NET_INPUT, RETURNED, CLUTCH_WORK = range(3)
_SLIP = 5  # integrated after the state, and before the sums
_LIGHTEST_CRANK = 1e-6  # of the flywheel: at a dead centre, a ram alone has no inertia at all
_EVER = 1e12  # s
_UNWATCHED = 1e100  # a tolerance for sums that feed nothing back, so that they do not choose the steps
_SETTLING = 15  # time constants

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
    """A motor and its flywheel, integrated one phase after another.

    A constant ``drag`` [N m] resists the flywheel. Without a ``speed`` [rad/s] it starts out idling.
    """

    def __init__(
        self, motor: Motor, flywheel: float, no_load_speed: float, speed: float | None, drag: float = 0.0
    ) -> None:
        self.motor, self.no_load_speed, self.drag = motor, no_load_speed, drag
        self.idle_speed = float(motor.steady_speed(drag, no_load_speed))
        self.inertia = float(flywheel + motor.inertia)
        start = (self.idle_speed, drag) if speed is None else (speed, 0.0)
        self.time, self.state = 0.0, np.array([0.0, 0.0, *start, 0.0])
        self.sums = np.zeros(0)
        """The energies NET_INPUT, RETURNED and CLUTCH_WORK since `start_metering` [J]."""
        self.last_slip = 0.0
        """How far the flywheel turned beyond the crank in the last phase [rad]."""
        self._phases = [np.append(self.time, self.state)[:, None]]

    def torque(self, state: Floats) -> Any:
        if self.motor.time_constant > 0:
            return state[TORQUE]
        return self.motor.torque(state[FLYWHEEL], self.no_load_speed)

    def start_metering(self) -> None:
        """From now on, integrate `Motor.input_power`, its negative part, and the power into the clutch."""
        self.sums = np.zeros(3)

    def speeding_up(self, driving: float, resisting: float, inertia: float = 0.0) -> float:
        """The flywheel's acceleration, with a further ``inertia`` and a ``resisting`` torque on it."""
        surplus = driving - resisting - self.drag
        return float(self.motor.acceleration(driving, surplus, inertia + self.inertia))

    def passed_on(self, driving: float, acceleration: float) -> float:
        """The torque that the flywheel gives to the clutch."""
        backward = self.motor.backward_excess * min(driving - self.motor.inertia * acceleration, 0.0)
        return float(driving - self.inertia * acceleration + backward - self.drag)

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
            crank, flywheel = accelerations(state, torque)
            changes = [state[CRANK], crank, flywheel, lag, heat, speed - state[CRANK]]
            if len(self.sums):
                power = float(motor.input_power(torque, speed, idle))
                changes += [power, max(-power, 0.0), self.passed_on(torque, flywheel) * speed]
            return changes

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
            np.concatenate([self.state, [0.0], self.sums]),
            method="LSODA",
            events=[terminal(event) for event in events],
            rtol=1e-8,
            atol=1e-8
            * np.array([1.0, idle, idle, strongest, strongest, 1.0, *[_UNWATCHED] * len(self.sums)]),
            max_step=longest_step,
        )
        self._phases.append(np.vstack([solution.t, solution.y[:_SLIP]])[:, 1:])
        self.time, self.state = float(solution.t[-1]), solution.y[:_SLIP, -1].copy()
        self.last_slip, self.sums = float(solution.y[_SLIP, -1]), solution.y[_SLIP + 1 :, -1]
        return next((index for index, times in enumerate(solution.t_events or ()) if len(times)), None)

    def idle_until(self, share: float) -> None:
        """Idle until the flywheel has ``share`` of its idle speed."""
        target = share * self.idle_speed
        if self.state[FLYWHEEL] < target:
            self.run(self._idling, [lambda state: state[FLYWHEEL] - target], _EVER)

    def settle(self) -> None:
        """Idle until no trace of the past is left, from near the idle speed."""
        motor, slip = self.motor, self.no_load_speed - self.idle_speed
        # The chord is flatter than the tangent where the flywheel starts far out on Kloss's curve.
        start = min(self.state[FLYWHEEL], self.idle_speed - 1e-3 * (slip + self.idle_speed))
        chord = (motor.torque(start, self.no_load_speed) - self.drag) / (self.idle_speed - start)
        slope = motor.slope_at(self.idle_speed, self.no_load_speed)
        response = self.inertia / (chord if 0 < chord < slope else slope)
        self.run(self._idling, [], _SETTLING * float(response + 2 * motor.time_constant))

    def _idling(self, _: Floats, driving: float) -> tuple[float, float]:
        return 0.0, self.speeding_up(driving, 0.0)

    def history(self) -> History:
        time, *state = np.hstack(self._phases)
        return History(time, *state)._replace(motor_torque=self.torque(np.array(state)))


class Press(Drive):
    """The drive with the crank and its load. A gear of efficiency ``gear`` lies between clutch and crank."""

    def __init__(
        self,
        load: CrankLoad,
        motor: Motor,
        flywheel: float,
        no_load_speed: float,
        speed: float | None,
        drag: float = 0.0,
        gear: float = 1.0,
    ) -> None:
        super().__init__(motor, flywheel, no_load_speed, speed, drag)
        self.gear = gear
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
        acceleration = self.speeding_up(driving, resisting / self.gear, inertia / self.gear)
        if self.gear < 1 and resisting + inertia * acceleration < 0:  # the crank drives the gear
            acceleration = self.speeding_up(driving, resisting * self.gear, inertia * self.gear)
        return acceleration, acceleration

    def apart(self, from_flywheel: float, on_crank: float) -> _Accelerations:
        def accelerations(state: Floats, driving: float) -> tuple[float, float]:
            inertia, resisting = self.at(state)
            return (on_crank - resisting) / inertia, self.speeding_up(driving, from_flywheel)

        return accelerations

    def clutch_torque(self, state: Floats) -> float:
        """What a locked clutch must carry."""
        driving = float(self.torque(state))
        return self.passed_on(driving, self.locked(state, driving)[0])
