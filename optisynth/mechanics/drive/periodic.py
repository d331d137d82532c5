"""The steady, periodic motion of the full nonlinear equation, with its motor."""

from dataclasses import dataclass, fields
from math import tau

import numpy as np

from optisynth.arrays import Bools, Floats
from optisynth.mechanics.drive import shooting
from optisynth.mechanics.drive.load import CrankLoad, Values, along_turn
from optisynth.mechanics.drive.motor import Motor


@dataclass(frozen=True)
class PeriodicMotion:
    """A steady motion, all at the crank and in SI. Its figures are NaN where there is none.

    ``speed``, ``motor_torque`` and ``time`` are on the load's nodes. ``rms_torque``
    and the rotor's ``mean_loss`` are over time. ``outcome`` is one of those in ``shooting``. A press that
    stalls, let go at its no-load speed, stops at ``stall_travel`` in turn number ``stall_turn``.
    In a turn the motor does ``shaft_work`` before its belt, and takes ``net_input``, the integral of
    `Motor.input_power`. That is net of the energy ``returned`` while the power is negative.
    """

    outcome: Floats
    no_load_speed: Floats
    speed: Floats
    motor_torque: Floats
    time: Floats
    slowest: Floats
    fastest: Floats
    peak_torque: Floats
    rms_torque: Floats
    mean_loss: Floats
    stall_travel: Floats
    stall_turn: Floats
    shaft_work: Floats
    net_input: Floats
    returned: Floats

    def __getitem__(self, design: int) -> "PeriodicMotion":
        """One design of a batch."""
        return PeriodicMotion(*(getattr(self, field.name)[design] for field in fields(self)))

    @property
    def mean_speed(self) -> Floats:
        """2π / period [rad/s]."""
        return tau / self.time[..., -1]

    @property
    def fluctuation(self) -> Floats:
        """δ = (max − min) / ((max + min)/2) of the speed."""
        return 2 * (self.fastest - self.slowest) / (self.fastest + self.slowest)


def periodic_motion(
    load: CrankLoad,
    motor: Motor,
    *,
    no_load_speed: Values | None = None,
    mean_speed: Values | None = None,
    where: Bools | bool = True,
    flywheel: Values = 0.0,
    drag: Values = 0.0,
    gear_efficiency: Values = 1.0,
) -> PeriodicMotion:
    """Solve J·φ̈ + ½J′·φ̇² = M_motor − M for the stable motion that repeats every turn.

    Give the control, ``no_load_speed``, or else the ``mean_speed`` that it must hold [rad/s]. The motor
    is geared to the crank; its inertia is added to the load's, which holds the flywheel's. The error
    falls with the square of the nodes' spacing. Designs outside ``where`` are skipped.

    With a ``gear_efficiency``, all of the load lies beyond the gear. The inertia of a ``flywheel`` [kg m²]
    and its constant ``drag`` [N m], which lie before the gear, are then given apart.
    """
    beyond_gear, gear = load, along_turn(gear_efficiency)
    load = CrankLoad(load.travel, load.inertia / gear, load.inertia_slope / gear, load.torque / gear)
    load = load.with_inertia(flywheel).with_torque(drag)
    if no_load_speed is not None and mean_speed is None:
        control, held = no_load_speed, 0.0
    elif mean_speed is not None and no_load_speed is None:
        demand = beyond_gear.through_gear(gear_efficiency, mean_speed).mean_torque + drag
        control, held = motor.control_for(demand, mean_speed), mean_speed  # type: ignore[assignment]
        # Start on the full field if that can reach the speed: beyond it, more control may give less.
        ceiling = np.where(mean_speed < motor.base_speed, motor.base_speed, np.inf)
        control = np.where(np.isnan(control), mean_speed, np.minimum(control, ceiling))
    else:
        raise TypeError("give either no_load_speed or mean_speed")
    inertia = load.inertia + along_turn(motor.inertia)
    inputs = (
        *(motor.slope, motor.time_constant, motor.breakdown_slip, motor.base_speed, control, held),
        *(motor.speed_gain, motor.inertia, motor.backward_excess),
        *(flywheel + motor.inertia, drag, gear_efficiency**2 - 1),
    )
    batch = np.broadcast_shapes(inertia.shape[:-1], *map(np.shape, inputs))
    nodes = inertia.shape[-1]

    loads, motors = np.empty((*batch, 4, nodes)), np.empty((*batch, len(inputs)))
    for row, on_nodes in enumerate((load.travel, inertia, load.inertia_slope, load.torque)):
        loads[..., row, :] = on_nodes
    for column, values in enumerate(inputs):
        motors[..., column] = values
    traces = np.empty((*batch, shooting.TRACES, nodes))
    results = np.full((*batch, shooting.RESULTS), np.nan)
    shooting.settle(
        np.full(batch, where).reshape(-1),
        loads.reshape(-1, 4, nodes),
        motors.reshape(-1, len(inputs)),
        traces.reshape(-1, shooting.TRACES, nodes),
        results.reshape(-1, shooting.RESULTS),
    )

    outcome = results[..., shooting.OUTCOME]
    traces[outcome != shooting.STEADY] = np.nan
    results[outcome != shooting.STEADY, shooting.NO_LOAD_SPEED : shooting.STALL_TRAVEL] = np.nan
    results[outcome != shooting.STALLS, shooting.STALL_TRAVEL :] = np.nan
    speed, torque, time = np.moveaxis(traces, -2, 0)
    return PeriodicMotion(
        outcome=outcome,
        no_load_speed=results[..., shooting.NO_LOAD_SPEED],
        speed=speed,
        motor_torque=torque,
        time=time,
        slowest=results[..., shooting.SLOWEST],
        fastest=results[..., shooting.FASTEST],
        peak_torque=results[..., shooting.PEAK_TORQUE],
        rms_torque=results[..., shooting.RMS_TORQUE],
        mean_loss=results[..., shooting.MEAN_LOSS],
        stall_travel=results[..., shooting.STALL_TRAVEL],
        stall_turn=results[..., shooting.STALL_TURN],
        shaft_work=results[..., shooting.WORK] / motor.belt_efficiency,
        net_input=results[..., shooting.NET_INPUT] / motor.belt_efficiency,
        returned=results[..., shooting.RETURNED] / motor.belt_efficiency,
    )
