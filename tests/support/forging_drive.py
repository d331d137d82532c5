"""The 25 MN forging press reduced to its crank in closed form, and its motion by brute force."""

from math import pi, tau

import numpy as np
from scipy.integrate import solve_ivp

from optisynth.mechanics.drive.load import CrankLoad
from optisynth.mechanics.drive.motor import Motor

CRANK, ROD, GRAVITY = 0.16, 1.075, 9.80665
ROD_MASS, ROD_CENTRE, ROD_INERTIA, RAM_MASS = 4500.0, 0.35, 900.0, 12000.0
HEIGHTS, FORCES = [0.0, 0.005, 0.045], [25e6, 5e6, 2.5e6]
FLYWHEEL = 1400.0 * 4**2
LINEAR = Motor(slope=100.0, inertia=1.5, time_constant=0.05).geared(20.0)
INDUCTION = Motor.induction(355e3, 1380 * pi / 30, 1500 * pi / 30, 2.5, 6.0, 0.01).geared(20.0)
IDLE = 1500 * pi / 30 / 20


def _links(travel):
    """Reduced inertia, the weight's torque and the ram's rate of rise, at a travel from TDC."""
    sine, cosine = np.sin(travel), np.cos(travel)
    drop = np.sqrt(ROD**2 - (CRANK * sine) ** 2)
    ram = -CRANK * sine + CRANK**2 * sine * cosine / drop
    share = ROD_CENTRE / ROD
    across, up = (1 - share) * CRANK * cosine, (share - 1) * CRANK * sine + share * ram
    inertia = RAM_MASS * ram**2 + ROD_MASS * (across**2 + up**2) + ROD_INERTIA * (CRANK * cosine / drop) ** 2
    return inertia, GRAVITY * (RAM_MASS * ram + ROD_MASS * up), ram


def _travel_at(height):
    depth = CRANK + ROD - height
    return pi - np.arccos(min((CRANK**2 + depth**2 - ROD**2) / (2 * CRANK * depth), 1.0))


def forging_load(fineness=1, scale=1.0):
    """The links and the job, with ``scale`` times its force, on about 450 × ``fineness`` nodes."""
    contact, knee = _travel_at(0.045), _travel_at(0.005)
    spans = [(0, contact, 140), (contact, knee, 60), (knee, pi, 70), (pi, tau, 180)]
    parts = [np.linspace(start, end, count * fineness + 1) for start, end, count in spans]
    travel = np.concatenate(parts)
    forming = np.concatenate([np.full(len(part), index in (1, 2)) for index, part in enumerate(parts)])
    height = CRANK * np.cos(travel) - np.sqrt(ROD**2 - (CRANK * np.sin(travel)) ** 2) + CRANK + ROD
    inertia, weight, ram = _links(travel)
    slope = _links(travel + 1e-20j)[0].imag / 1e-20
    return CrankLoad(
        travel, inertia, slope, weight - scale * forming * np.interp(height, HEIGHTS, FORCES) * ram
    )


def simulate_turns(load, static_torque, time_constant, speed, turns, tolerance=1e-9):
    """Integrate Lagrange's equation in time, turn after turn. Gives the last turn, or the one that stalls.

    The rows of its solution are travel, speed, motor torque and the integral of that torque's square.
    """

    def rates(_, state):
        travel, speed, lagging, _ = state
        inertia, slope, resisting = (
            np.interp(travel, load.travel, values)
            for values in (load.inertia, load.inertia_slope, load.torque)
        )
        torque = lagging if time_constant else static_torque(speed)
        change = (static_torque(speed) - lagging) / time_constant if time_constant else 0.0
        return speed, (torque - resisting - 0.5 * slope * speed**2) / inertia, change, torque**2

    def turned(_, state):
        return state[0] - tau

    def stalled(_, state):
        return state[1]

    turned.terminal = stalled.terminal = True
    torque = static_torque(speed)
    for _ in range(turns):
        turn = solve_ivp(
            rates,
            (0, 1e3),
            [0, speed, torque, 0],
            events=(turned, stalled),
            rtol=tolerance,
            atol=tolerance * np.array([1, 1, 1e5, 1e10]),
            max_step=0.2 / speed,
            dense_output=True,
        )
        if len(turn.t_events[1]):
            break
        speed, torque = turn.y[1:3, -1]
    return turn


CAGE = {
    "type": "induction",
    "rated_power": "355 kW",
    "rated_speed": "1380 rpm",
    "synchronous_speed": "1500 rpm",
    "breakdown_ratio": 2.5,
    "inertia": "6 kg m^2",
}
