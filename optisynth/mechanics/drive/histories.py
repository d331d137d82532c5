"""One design's motion in time, through scipy: run-up from rest, and single strokes on a clutch.

Everything is referred to the crank, in SI. ``flywheel`` is the inertia on the motor's side of the clutch,
without the motor's own, and ``drag`` is a constant torque that resists it even while it idles.
"""

from dataclasses import dataclass, replace
from functools import partial
from math import copysign, inf, nan, tau

import numpy as np

from optisynth.arrays import Floats
from optisynth.mechanics.drive.integration import (
    CLUTCH_WORK,
    CRANK,
    FLYWHEEL,
    HEAT,
    NET_INPUT,
    RETURNED,
    TRAVEL,
    Drive,
    History,
    Press,
)
from optisynth.mechanics.drive.load import CrankLoad
from optisynth.mechanics.drive.motor import Motor

_RUN_UP, _RECOVERED = 0.95, 0.99  # of the idle speed
_MOST_SLIPS = 50
_LONGEST_PHASE = 20  # turns of the idling flywheel; a crank that takes longer has stalled
_CREEP = 1e-9  # rad/s; keeps a phase that starts on its own boundary from ending at once


@dataclass(frozen=True)
class SingleStroke:
    """A stroke from rest at TDC, and the flywheel's recovery. Times are from the clutch's first touch [s].

    ``clutch_heat`` is lost in slipping [J]. ``cycle_time`` is the shortest between strokes: the flywheel is
    back within 1 % of its idle speed, and the motor's mean heat is within its rating, if it has one.
    A stroke that ``stalled`` ends where the crank stopped. ``brake_heat`` is what the brake takes [J].

    Only a metered stroke has the rest. ``clutch_work`` is all that the flywheel gives to the clutch [J].
    The motor's input is ``idle_power`` [W] while it idles. The stroke and the whole of the recovery add
    ``extra_input`` to that, which is net of the energy ``returned`` while the input is negative [J].
    """

    history: History
    stalled: bool
    stroke_time: float
    cycle_time: float
    clutch_heat: float
    brake_heat: float = nan
    clutch_work: float = nan
    idle_power: float = nan
    extra_input: float = nan
    returned: float = nan

    @property
    def slowdown(self) -> float:
        """The share of its idle speed that the flywheel loses at worst."""
        return float(1 - self.history.flywheel_speed.min() / self.history.flywheel_speed[0])


def run_up(motor: Motor, flywheel: float, no_load_speed: float, drag: float = 0.0) -> History:
    """The declutched flywheel, from rest to 95 % of its idle speed.

    Speed feedback would ask for many times the voltage at rest, so the control stays at its idle value.
    """
    control = float(motor.control_at(float(motor.steady_speed(drag, no_load_speed)), no_load_speed))
    drive = Drive(motor.with_feedback(0.0), flywheel, control, 0.0, drag)
    drive.idle_until(_RUN_UP)
    return drive.history()


def under_constant_load(
    motor: Motor, flywheel: float, no_load_speed: float, torque: float, duration: float
) -> History:
    """An idling flywheel that meets a constant ``torque`` [N m], for ``duration`` [s] or until it stops."""
    drive = Drive(motor, flywheel, no_load_speed, speed=no_load_speed)

    def slowing(_: Floats, driving: float) -> tuple[float, float]:
        return 0.0, drive.speeding_up(driving, torque)

    drive.run(slowing, [lambda state: -state[FLYWHEEL]], duration)
    return drive.history()


def continuous_run(
    load: CrankLoad, motor: Motor, flywheel: float, no_load_speed: float, duration: float, speed: float = 0.0
) -> History:
    """The whole press from ``speed`` at the load's first node, for ``duration`` [s] or until it stalls."""
    press = Press(load, motor, flywheel, no_load_speed, speed)
    press.state[CRANK] = speed
    press.turn(press.locked, [_crank_stops], duration)
    return press.history()


def single_stroke(
    load: CrankLoad,
    motor: Motor,
    flywheel: float,
    no_load_speed: float,
    clutch: float,
    brake: float,
    drag: float = 0.0,
    gear_efficiency: float = 1.0,
    metered: bool = False,
) -> SingleStroke:
    """Engage a friction clutch on the idling flywheel, make one turn, brake to TDC, and let it recover.

    ``clutch`` and ``brake`` are constant slipping torques [N m]. The clutch slips again wherever the job
    asks for more. It opens, and the brake closes, just where that stops the crank after a whole turn.
    The gear lies between the clutch and the crank, and the brake acts on the crank itself.
    """
    press = Press(load, motor, flywheel, no_load_speed, None, drag, gear_efficiency)
    if metered:
        press.start_metering()
    end, patience = load.travel[-1], _LONGEST_PHASE * tau / no_load_speed

    def must_brake(state: Floats) -> float:
        remaining = load.work[-1] - np.interp(state[TRAVEL], load.travel, load.work)
        energy = 0.5 * press.at(state)[0] * state[CRANK] ** 2
        return float(energy - remaining - brake * (end - state[TRAVEL]))

    def overloaded(state: Floats) -> float:
        return abs(press.clutch_torque(state)) - 1.000001 * clutch

    slipping, clutch_heat, ended = clutch, 0.0, None
    for _ in range(_MOST_SLIPS):
        if slipping:
            grips = partial(_overtakes, slipping)
            on_crank = slipping * gear_efficiency if slipping > 0 else slipping / gear_efficiency
            ended = press.turn(press.apart(slipping, on_crank), [grips, must_brake, _crank_stops], patience)
            clutch_heat += slipping * press.last_slip
        else:
            ended = press.turn(press.locked, [overloaded, must_brake, _crank_stops], patience)
        if ended != 0:
            break
        if slipping:
            press.state[CRANK] = press.state[FLYWHEEL]
        holds = slipping and overloaded(press.state) < 0
        slipping = 0.0 if holds else copysign(clutch, press.clutch_torque(press.state))

    released = press.state[TRAVEL]
    if ended == 1:
        press.turn(press.apart(0.0, -brake), [_crank_stops], patience)
    stroke_time = press.time
    if ended != 1 or press.state[TRAVEL] < end - tau / 360:
        return SingleStroke(press.history(), True, stroke_time, np.nan, clutch_heat)
    press.state[CRANK] = 0.0
    press.idle_until(_RECOVERED)
    cycle_time = float(np.fmax(press.time, _cooling_time(press)))
    brake_heat = float(brake * (press.state[TRAVEL] - released))
    stroke = SingleStroke(press.history(), False, stroke_time, cycle_time, clutch_heat, brake_heat)
    return _with_meter(stroke, press) if metered else stroke


def _with_meter(stroke: SingleStroke, drive: Drive) -> SingleStroke:
    """Let the flywheel recover wholly, and read the sums."""
    drive.settle()
    idle_power = float(drive.motor.input_power(drive.drag, drive.idle_speed, drive.no_load_speed))
    return replace(
        stroke,
        clutch_work=float(drive.sums[CLUTCH_WORK]),
        idle_power=idle_power,
        extra_input=float(drive.sums[NET_INPUT] - idle_power * drive.time),
        returned=float(drive.sums[RETURNED]),
    )


def _cooling_time(drive: Drive) -> float:
    """The time [s] over which the heat so far, and that of idling on, average to the rated; NaN unrated."""
    idling = drive.motor.loss(drive.drag, drive.idle_speed, drive.no_load_speed)
    spare = drive.motor.rated_loss - idling
    return inf if spare <= 0 else float((drive.state[HEAT] - idling * drive.time) / spare)


def _overtakes(sense: float, state: Floats) -> float:
    return float(sense * (state[CRANK] - state[FLYWHEEL])) - _CREEP


def _crank_stops(state: Floats) -> float:
    return float(-state[CRANK]) - _CREEP
