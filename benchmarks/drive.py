"""The periodic motion found directly, against scipy running the press until it settles."""

from collections.abc import Callable
from functools import partial
from itertools import product
from math import tau
from time import perf_counter

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import minimize_scalar

from benchmarks.harness import Figure, interleaved, show
from optisynth.mechanics.drive.load import CrankLoad
from optisynth.mechanics.drive.motor import Motor
from optisynth.mechanics.drive.periodic import periodic_motion
from optisynth.press import drive
from optisynth.press.motor import geared_motor
from optisynth.press.running import driven
from optisynth.study.file.reading import from_tables
from optisynth.study.one_design.analysis import analyze

FORGING_PRESS = {
    "mechanism": {"type": "slider_crank", "crank": "160 mm", "rod": "1075 mm", "offset": "0 mm"},
    "process": {"points": [["0 mm", "25 MN"], ["5 mm", "5 MN"], ["45 mm", "2.5 MN"]]},
    "masses": {
        "rod": {"mass": "4500 kg", "centre": ["350 mm", "0 mm"], "inertia": "900 kg m^2"},
        "ram": {"mass": "12000 kg"},
    },
    "motor": {
        "type": "linear",
        "no_load_speed": "1500 rpm",
        "slope": "100 N m s/rad",
        "inertia": "1.5 kg m^2",
        "time_constant": "0.05 s",
    },
    "drive": {"ratio": 20, "flywheel_ratio": 4, "flywheel_inertia": "1400 kg m^2"},
}
_MOST_TURNS = 20
_BATCH = 200


def turns(load: CrankLoad, motor: Motor, idle: float, method: str, tolerance: float, count: int, dense: bool):
    """Run the press from idling, and yield scipy's solution for each turn."""
    inertia = load.inertia + motor.inertia

    def rates(_, state):
        travel, speed, torque, _ = state
        resisting = np.interp(travel, load.travel, load.torque)
        resisting += 0.5 * np.interp(travel, load.travel, load.inertia_slope) * speed**2
        lag = (motor.slope * (idle - speed) - torque) / motor.time_constant
        return speed, (torque - resisting) / np.interp(travel, load.travel, inertia), lag, torque**2

    def turned(_, state):
        return state[0] - load.travel[-1]

    turned.terminal = True
    speed, torque, scale = idle, 0.0, float(load.mean_torque)
    for _ in range(count):
        turn = solve_ivp(
            rates,
            (0, 100),
            [load.travel[0], speed, torque, 0],
            method,
            events=turned,
            rtol=tolerance,
            atol=tolerance * np.array([1, 1, scale, scale**2]),
            max_step=0.2 / idle,
            dense_output=dense,
        )
        speed, torque = turn.y[1:3, -1]
        yield turn


def figures_of(turn) -> np.ndarray:
    """Mean speed, fluctuation and RMS torque."""
    extremes = []
    for sign in (1, -1):
        step = np.argmin(sign * turn.y[1])
        bounds = turn.t[max(step - 1, 0)], turn.t[min(step + 1, len(turn.t) - 1)]
        found = minimize_scalar(lambda t, s=sign: s * turn.sol(t)[1], bounds=bounds, options={"xatol": 1e-9})
        extremes.append(sign * found.fun)
    period = turn.t[-1]
    return np.array([tau / period, np.ptp(extremes) / np.mean(extremes), np.sqrt(turn.y[3, -1] / period)])


def quickest_peer(run: Callable, exact: np.ndarray, allowed: float) -> tuple[str, float, int]:
    """The method, tolerance and number of turns with which scipy is soonest as accurate as ``allowed``."""
    found = {}
    for method, tolerance in product(("LSODA", "RK45"), 10.0 ** -np.arange(5, 10)):
        if any(method == other for other, _, _ in found):
            continue
        errors = [np.abs(figures_of(turn) / exact - 1).max() for turn in run(method, tolerance, 12, True)]
        if max(errors[-3:]) <= allowed:  # three turns running, so that luck does not count
            count = 1 + next(turn for turn, error in enumerate(errors) if error <= allowed)
            start = perf_counter()
            list(run(method, tolerance, count, False))
            found[method, tolerance, count] = perf_counter() - start
    return min(found, key=found.__getitem__)


def measure() -> list[Figure]:
    designs = analyze(from_tables(FORGING_PRESS)).designs
    load = driven(designs).load.with_inertia(drive.fitted_flywheel(designs))[0]
    motor, idle = geared_motor(designs)[0], float(drive.idle_speed(designs)[0])
    run = partial(turns, load, motor, idle)

    *_, settled = run("LSODA", 1e-11, _MOST_TURNS, True)
    exact, motion = figures_of(settled), periodic_motion(load, motor, no_load_speed=idle)
    error = np.abs(np.array([motion.mean_speed, motion.fluctuation, motion.rms_torque]) / exact - 1).max()
    method, tolerance, count = quickest_peer(run, exact, error)

    batch = load.with_inertia(np.linspace(0, 100, _BATCH))
    seconds = interleaved(
        {
            "scipy": lambda: list(run(method, tolerance, count, False)),
            "alone": lambda: [periodic_motion(load, motor, no_load_speed=idle) for _ in range(_BATCH)],
            "batch": lambda: periodic_motion(batch, motor, no_load_speed=idle),
        }
    )
    peer = f"scipy's {method} at rtol {tolerance:.0e} over {count} turns, both within {error:.0e}"
    return [
        Figure("Periodic motion, one design a call", peer, _BATCH * seconds["scipy"] / seconds["alone"]),
        Figure("Periodic motion, in a batch", peer, _BATCH * seconds["scipy"] / seconds["batch"]),
    ]


if __name__ == "__main__":
    show(measure())
