"""A servo's motion as a cam table for its controller, with an account of its check."""

from typing import NamedTuple

import numpy as np

from optisynth.errors import blaming, refusal
from optisynth.kinds import Kind
from optisynth.notation.text import one_of
from optisynth.notation.units import Units
from optisynth.press.designs import Designs
from optisynth.press.motor import motor_ratio
from optisynth.press.needs import SERVO
from optisynth.press.running import servo_motion
from optisynth.press.servo.cam import Cam, smoothed_cam
from optisynth.press.soundness import check
from optisynth.press.turn import crank_angle
from optisynth.report.designs.curves import Curve
from optisynth.report.designs.design import Design
from optisynth.report.exports.motion_table import plain_csv
from optisynth.report.listing import Listing
from optisynth.study.one_design.analysis import raise_for_fault

_DIGITS = 12  # a controller differentiates the angle, and rounding would then be felt as jerk
_LIMITS = {
    "speed": ("motor.max_speed", Kind.SHAFT_SPEED, 1),
    "torque": ("motor.max_torque", Kind.TORQUE, -1),
    "power": ("motor.max_power", Kind.POWER, 0),
    "rms": ("motor.rated_torque", Kind.TORQUE, -1),
    "zone_speed": ("motion.zone_speed", Kind.SPEED, 0),
    "acceleration": ("motion.max_acceleration", Kind.ACCELERATION, 0),
    "feed_time": ("motion.feed_time", Kind.TIME, 0),
}
"""Each one's key and kind, and the power of the ratio that takes it from the crank to the motor."""


class CamTable(NamedTuple):
    """The file, what the smoothing costs in a sentence, and each limit beside what the cam asks of it."""

    content: bytes
    cost: str
    checks: Listing


def cam_of(design: Design, jerk: str, case: str | None, steps: int) -> CamTable:
    """The cam of a design's own job or of a load case, with the jerk as a user has written it."""
    designs, units = design.assembled, design.study.units
    with blaming("--cam"):
        limit = units.parse(jerk, Kind.JERK)
    if case is not None:
        cases = {it.name: it for it in design.study.cases.listed}
        if not cases:
            raise refusal("the study has no load cases.", "Leave it out.", "--case")
        with blaming("--case"):
            designs = cases[one_of(case, cases, "a case")].batch_of(designs)
    return _cam_table(designs, units, limit, steps)


def _cam_table(designs: Designs, units: Units, jerk: float, steps: int) -> CamTable:
    """Equal steps of time through one design's cycle, with the ram's jerk within a limit [m/s³]."""
    if not SERVO.holds(designs.model):
        raise refusal("a cam table is for a servo drive.", 'Give [motor] the type = "servo".', "--cam")
    if not jerk > 0:
        raise refusal("the jerk must be above 0.", key="--cam")
    with np.errstate(all="ignore"):
        check(designs)
        raise_for_fault(designs, units)
        cam = smoothed_cam(designs, servo_motion(designs), jerk)
    raise_for_fault(designs, units)
    assert cam is not None
    best, rate = float(servo_motion(designs).cycle_time[0]), units[Kind.SHAFT_SPEED].for_name("mean_speed")
    smooth, abrupt = (rate.format(2 * np.pi / time, 4) for time in (cam.cycle_time, best))
    cost = (
        f"The cam makes {smooth}, against {abrupt} without a jerk limit: "
        f"the smoothing costs {max(100 * (1 - best / cam.cycle_time), 0):.1f} % of the rate. "
        f"Each change of acceleration takes {units.format(cam.window, Kind.TIME, 3)}."
    )
    if cam.period / steps > cam.window / 2:
        cost += f" To show that, the table needs --steps {int(2 * cam.period / cam.window) + 1} or more."
    return CamTable(_csv(cam, units, steps), cost, _checks(cam, units, jerk))


def _csv(cam: Cam, units: Units, steps: int) -> bytes:
    """The motor's angle, speed and torque are positive in the direction of the first stroke."""
    time, ratio = np.linspace(0, cam.period, steps + 1), motor_ratio(cam.designs)[0]
    found = cam.at(time)
    columns = {
        "time": (time, Kind.TIME),
        "motor_angle": (ratio * (found["travel"] - found["travel"][0]), Kind.ANGLE),
        "motor_speed": (ratio * found["sense"] * found["crank_speed"], Kind.SHAFT_SPEED),
        "motor_torque": (found["sense"] * found["torque"] / ratio, Kind.TORQUE),
        "crank_angle": (crank_angle(cam.designs, found["travel"][None])[0], Kind.ANGLE),
        "height": (found["height"], Kind.LENGTH),
        "downward_speed": (-found["speed"], Kind.SPEED),
    }
    return plain_csv(
        {name: Curve(values[None], units[kind]) for name, (values, kind) in columns.items()}, _DIGITS
    )


def _checks(cam: Cam, units: Units, jerk: float) -> Listing:
    demands, designs, ratio = cam.demands(), cam.designs, motor_ratio(cam.designs)[0]
    rows = [
        (key, units.format(designs[key][0], kind), units.format(demands[name] * ratio**power, kind))
        for name, (key, kind, power) in _LIMITS.items()
        if designs.model.has(key)
    ]
    rows.append(("the ram's jerk", units.format(jerk, Kind.JERK), units.format(demands["jerk"], Kind.JERK)))
    return Listing(("limit", "given", "the cam"), rows)
