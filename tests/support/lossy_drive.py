"""A DC motor, belt, flywheel, gear and crank as free bodies on their own shafts, integrated in time.

Belt and gear each lose against the power that they carry at that instant. Nothing is referred to the crank
beforehand, and the motor is its armature circuit.
"""

from dataclasses import dataclass
from itertools import product
from math import tau

import numpy as np
from scipy.integrate import solve_ivp

SUMS = ("meter", "returned", "shaft", "current squared", "clutch work", "clutch heat", "brake heat")


@dataclass
class LossyDrive:
    """In SI. ``flywheel`` and ``drag`` are at the crank, and ``rotor`` at the motor."""

    load: object
    voltage: float = 440.0
    constant: float = 2.8
    resistance: float = 0.08
    inductance: float = 0.004
    gain: float = 0.0
    rotor: float = 1.5
    ratio: float = 20.0
    flywheel: float = 22400.0
    drag: float = 0.0
    belt: float = 1.0
    gear: float = 1.0
    supply: float = 1.0

    def volts(self, speed):
        return self.voltage + self.gain * (self.voltage - self.constant * self.ratio * speed)

    def links(self, travel, speed):
        rows = self.load.inertia, self.load.inertia_slope, self.load.torque
        inertia, slope, torque = (np.interp(travel % tau, self.load.travel, row) for row in rows)
        return inertia, torque + 0.5 * slope * speed**2

    def shafts(self, current, inertia, resisting, clutch=0.0):
        """The flywheel's acceleration and the clutch's torque: try each way of flow until the signs agree."""
        motor, rotor = self.constant * current * self.ratio, self.rotor * self.ratio**2
        for forward, driving in product((1, -1), repeat=2):
            belt, gear = self.belt**forward, self.gear**-driving
            surplus = belt * motor - self.drag - clutch - gear * resisting
            rate = surplus / (belt * rotor + self.flywheel + gear * inertia)
            carried = resisting + inertia * rate
            if forward * (motor - rotor * rate) >= -1e-6 and driving * carried >= -1e-6:
                return rate, clutch + gear * carried
        raise AssertionError("no way of flow fits")

    def rates(self, _, state, phase, torque):
        travel, crank, speed, current = state[:4]
        inertia, resisting = self.links(travel, crank)
        if phase == "locked":
            rate, clutch = self.shafts(current, inertia, resisting)
            own = rate
        else:
            rate, clutch = self.shafts(current, 0.0, 0.0, torque if phase == "slipping" else 0.0)
            own = {"slipping": torque * self.gear - resisting, "braking": -torque - resisting, "idle": 0.0}
            own = own[phase] / inertia
        emf, power = self.constant * self.ratio * speed, self.volts(speed) * current
        return (
            *(crank, own, rate, (self.volts(speed) - emf - self.resistance * current) / self.inductance),
            *(power / self.supply if power > 0 else power * self.supply, max(-power, 0) * self.supply),
            *(emf * current, current**2, clutch * speed, clutch * (speed - crank)),
            torque * crank * (phase == "braking"),
        )

    def run(self, state, phase, until=None, torque=0.0, duration=100.0):
        def ends(_, state, *__):
            return until(state) if until else 1.0

        ends.terminal = True
        return solve_ivp(
            self.rates, (0, duration), state, args=(phase, torque), events=ends, dense_output=True,
            rtol=1e-7, atol=[1e-7] * 3 + [1e-4] + [1e-2] * len(SUMS), max_step=1 if phase == "idle" else 0.02,
        )  # fmt: skip

    def steady_turn(self, turns):
        """The last of some turns from the no-load speed: its solution, and its sums by name."""
        speed, current = self.voltage / self.constant / self.ratio, 0.0
        for _ in range(turns):
            turn = self.run([0, speed, speed, current] + [0] * len(SUMS), "locked", lambda y: y[0] - tau)
            speed, current = turn.y[2:4, -1]
        return turn, dict(zip(SUMS, turn.y[4:, -1], strict=True))

    def cycle(self, clutch, brake, period):
        """The sums from one single stroke to the next, for a clutch that slips only to engage."""
        current = self.drag / (self.belt * self.ratio * self.constant)
        speed = (self.voltage - self.resistance * current / (1 + self.gain)) / self.constant / self.ratio
        work = np.append(
            0, np.cumsum(np.diff(self.load.travel) * (self.load.torque[1:] + self.load.torque[:-1]) / 2)
        )

        def overruns(state):
            left = work[-1] - np.interp(state[0], self.load.travel, work) + brake * (tau - state[0])
            return 0.5 * self.links(*state[:2])[0] * state[1] ** 2 - left

        state, time = [0, 0, speed, current] + [0] * len(SUMS), 0.0
        for phase in (
            ("slipping", lambda y: y[1] - y[2], clutch),
            ("locked", overruns),
            ("braking", lambda y: y[1], brake),
        ):
            solution = self.run(state, *phase)
            state, time = solution.y[:, -1], time + solution.t[-1]
        return dict(zip(SUMS, self.run(state, "idle", duration=period - time).y[4:, -1], strict=True))
