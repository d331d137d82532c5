"""A cam table for the controller: the best motion, smoothed to a jerk limit and checked against every limit.

Smoothing rounds the corners at which the motion meets its limits, and so oversteps some. Those are drawn
in and the motion is planned again, or else slowed as a whole, until the cam keeps them all.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import maximum_filter1d

from optisynth.arrays import Floats
from optisynth.mechanics.faults import Fault
from optisynth.mechanics.layout import AY, VY, Records, Y
from optisynth.mechanics.loads.tables import TORQUE
from optisynth.mechanics.servo import tables
from optisynth.mechanics.servo.smoothing import averaged
from optisynth.press.designs import Designs, Drawn
from optisynth.press.poses import poses
from optisynth.press.servo.loads import instants_at, loads_at_instants
from optisynth.press.servo.motion import ServoCrank
from optisynth.press.servo.path import folded
from optisynth.press.servo.planning import find_motion
from optisynth.press.turn import turn

_STEPS = 1440
_CHECKED = 6000  # instants in a cycle, and so at least 8 in the narrowest window
_WINDOWS = 8 / _CHECKED * 3.0 ** np.arange(6)  # as shares of the cycle
_REFINEMENTS = 5
_REPLANS, _MOST_ROUNDS = 4, 20
_MARGIN, _AIM, _ON_TIME, _MOST_DRAWN = 1.001, 1.005, 1.0001, 1.1
_ORDERS = {"rms": 0, "zone_speed": 1, "acceleration": 2}
"""The power of the cam's speed with which each demand falls; 0 where the job may need that speed."""
_STANDS = 1e-9  # rad/s

NO_CAM = Fault(
    "no smooth motion",
    "No smoothed motion was found that keeps within all the limits. The motor may carry the job's peak only "
    "by braking its rotor abruptly. Allow more jerk, raise drive.ratio, or choose a stronger motor.",
)


@dataclass(frozen=True)
class Cam:
    """One design's smoothed motion. Its ``phases`` are those of `averaged`, from before the smoothing."""

    designs: Designs
    planned: ServoCrank
    phases: Floats
    window: float

    @property
    def period(self) -> float:
        """Of the whole table, which for a pendulum makes two parts."""
        return float(self.phases[0].sum())

    @property
    def cycle_time(self) -> float:
        return self.period / self.planned.path.parts

    @property
    def _lead(self) -> float:
        """A smoothed start from rest is sooner than the planned one."""
        return self.window / 2 if self.planned.speed[0, 0] == 0 else 0.0

    @cached_property
    def _checked(self) -> dict[str, Floats]:
        return self.at(np.linspace(0, self.period, _CHECKED, endpoint=False))

    def at(self, times: Floats) -> dict[str, Floats]:
        """The crank and the ram, in SI. The crank's rates and the torque count along its motion."""
        designs, planned = self.designs, self.planned
        progress, omega, epsilon = averaged(
            self.phases, planned.path.widths.sum(), self.window, times - self._lead
        )
        travel, sense = folded(designs, progress[None])
        y, rate, bend = poses(designs, travel).ram[[Y, VY, AY], 0]
        instants = instants_at(planned, progress[None])._replace(
            speed=omega[None], acceleration=epsilon[None]
        )
        links = loads_at_instants(designs, planned.path, instants)[0][0, TORQUE]
        efficiency, rate = designs.get("drive.gear_efficiency", 1.0)[0], sense[0] * rate
        torque = planned.limits["rotor"][0] * epsilon + np.where(
            links > 0, links / efficiency, links * efficiency
        )
        return {
            "travel": travel[0],
            "sense": sense[0],
            "crank_speed": omega,
            "torque": np.where(omega > _STANDS, torque, 0.0),
            "height": np.maximum(y - turn(designs).bottom[0], 0.0),
            "speed": rate * omega,
            "acceleration": bend * omega**2 + rate * epsilon,
        }

    def demands(self) -> dict[str, float]:
        """What it asks of each limit, by name, with the ram's ``jerk``."""
        step, limits = self.period / _CHECKED, self.planned.limits[0]
        found = self._checked
        height, torque, jerk = found["height"], found["torque"], np.diff(found["acceleration"]) / step
        # The zone's start falls between two instants, so the one before counts too.
        inside = (limits["zone_end"] <= height) & (height <= limits["zone_start"])
        return {
            "speed": found["crank_speed"].max(),
            "torque": abs(torque).max(),
            "power": abs(torque * found["crank_speed"]).max(),
            "rms": np.sqrt(np.mean(torque**2)),
            "zone_speed": np.max(-found["speed"], where=inside | np.roll(inside, -1), initial=0.0),
            "acceleration": abs(found["acceleration"]).max(),
            "feed_time": self._opening(height, step),
            "jerk": abs(jerk).max(),
        }

    def lacking_torque(self, limits: Records) -> Floats:
        """For each cell, the most by which the torque passes the motor's envelope within half a window."""
        torque, speed, step = self._checked["torque"], self._checked["crank_speed"], self.period / _CHECKED
        most = np.minimum(limits["torque"], limits["power"] / np.maximum(speed, _STANDS)) / _AIM
        ends = self.phases[0].cumsum() + self._lead
        first, last = ((it[::2] // step).astype(int) for it in (ends - self.phases[0], ends))
        lacking = np.zeros(self.planned.duration.shape)
        for sign in (1, -1):
            near = maximum_filter1d(
                np.maximum(sign * torque - most, 0.0), int(self.window / step) + 1, mode="wrap"
            )
            near = np.tile(near, 2)
            lacking[0, : len(first)] += sign * np.maximum(
                np.maximum.reduceat(near[: last[-1] + 1], first), near[last]
            )
        return lacking

    def _opening(self, height: Floats, step: float) -> float:
        """The shortest of the stretches above the feeder that hold a top."""
        below = np.flatnonzero(height < self.designs.get("motion.feed_height", 0.0)[0] * (1 - 1e-9))
        if not len(below):
            return self.period
        stretches = np.diff(below, append=below[0] + len(height)) - 2
        return float(step * min(stretches[-1], np.sort(stretches)[-self.planned.path.parts]))


def smoothed_cam(designs: Designs, best: ServoCrank, jerk: float) -> Cam | None:
    """One design's cam within a limit on the ram's jerk [m/s³]. A design that has none is rejected.

    A narrow window leaves jerk that only a slower cam removes, and a wide one blurs the motion. The windows
    that are tried close in on the one that makes the most parts.
    """
    drawn, asked = Drawn(designs, np.arange(1)), best.limits["period"][0]
    fine = Designs(designs.model, designs.given, 1, designs.uses, max(designs.steps, _STEPS), drawn)
    first, cycle = find_motion(fine, best.limits), float(best.cycle_time[0]) * best.path.parts
    windows, ratio, cams = cycle * _WINDOWS, _WINDOWS[1] / _WINDOWS[0], dict[float, Cam]()
    for _ in range(_REFINEMENTS):
        for window in windows[windows >= cycle * _WINDOWS[0]].tolist() if fine.ok[0] else ():
            longest = min((cam.cycle_time for cam in cams.values()), default=np.inf)
            if cam := _within_limits(fine, first, window, jerk, _MARGIN * longest):
                cams[window] = cam
        if not cams:
            designs.adopt_faults(fine)
            designs.reject(designs.ok, NO_CAM)
            return None
        chosen, ratio = min(cams, key=lambda it: (max(cams[it].cycle_time, _ON_TIME * asked), it)), ratio**0.5
        windows = np.array([chosen / ratio, chosen * ratio])
    return cams[chosen]


def _within_limits(
    designs: Designs, first: tuple[ServoCrank, Records], window: float, jerk: float, longest: float
) -> Cam | None:
    """The cam for one window, unless it cannot keep the limits in a cycle shorter than the ``longest``."""
    planned, findings = first
    asked, limits, stretch = planned.limits[0], planned.limits.copy(), 1.0
    reserve = np.zeros(planned.duration.shape)
    for attempt in range(_MOST_ROUNDS):
        outcome = findings["outcome"][0]
        if outcome not in (tables.FOUND, tables.TOO_SLOW, tables.TOO_HOT):
            break
        cam = Cam(designs, planned, _phases(planned, window, stretch), window * stretch)
        before = limits.copy()
        if cam.cycle_time > longest and (attempt or asked["period"] == 0):
            break
        if asked["period"] > 0 and outcome == tables.FOUND:  # leave time for the longer stops
            due = asked["period"] - (
                _phases(planned, window, 1.0)[0].sum() / planned.path.parts - planned.cycle_time[0]
            )
            if abs(due - limits["period"][0]) > (_ON_TIME - 1) * asked["period"] / 2:
                limits["period"] = max(due, 1e-9)
        demands = cam.demands()
        slower = demands["jerk"] / jerk
        slower = max(slower ** (1 / 3), _draw_in(limits, asked, demands, attempt < _REPLANS))
        if overloads := demands["torque"] > asked["torque"] or demands["power"] > asked["power"]:
            reserve += cam.lacking_torque(asked)  # as where the job's force jumps, and the crank cannot
        if overloads or limits != before:
            planned, findings = find_motion(designs, limits.copy(), reserve)
        elif slower <= 1:
            return cam
        if slower > 1:
            stretch *= _MARGIN * slower
    return None


def _draw_in(limits: Records, asked: Records, demands: dict[str, float], freely: bool) -> float:
    """Tighten the plan's limits by as much as the cam oversteps those that were asked for.

    A limit that slowness alone can meet is tightened only while that may be done ``freely``. After that, the
    result is the factor by which the cam must be slower.
    """
    slower = 0.0
    for name, order in _ORDERS.items():
        if (excess := demands[name] / asked[name]) <= 1:
            continue
        if order and not freely:
            slower = max(slower, excess ** (1 / order))
        else:
            limits[name] /= _MARGIN * (min(excess, _MOST_DRAWN) if order else excess)
    if (short := asked["feed_time"] - demands["feed_time"]) > 0:
        limits["feed_time"] += short + (_MARGIN - 1) * asked["feed_time"]
    return slower


def _phases(crank: ServoCrank, window: float, stretch: float) -> Floats:
    """Each cell, slower by ``stretch``, and the wait before it.

    A stop takes a window longer, unless it is a pause that is free to be spent on that.
    """
    cells, window = crank.path.counts[0], window * stretch
    wait, speed, duration, acceleration, progress, stop = (
        it[0, :cells]
        for it in (
            crank.wait,
            crank.speed,
            crank.duration,
            crank.acceleration,
            *map(crank.path.cells, (tables.PROGRESS, tables.STOP)),
        )
    )
    is_free = (stop != tables.BOTTOM) & (crank.limits["period"][0] == 0)
    wait = np.where(speed > 0, 0.0, np.where(is_free, np.maximum(wait, window), wait + window))
    standing = np.stack([wait, progress, 0 * wait, 0 * wait])
    moving = np.stack([duration * stretch, progress, speed / stretch, acceleration / stretch**2])
    phases = np.roll(np.stack([standing, moving], axis=2).reshape(4, -1), -1, axis=1)
    phases[1, -1] += crank.path.widths.sum()  # the first wait comes last
    return np.asarray(phases)
