"""Size a lever die from the travel of its punches and the gain that they must have from the start."""

from math import ceil, cos, degrees, floor, hypot, pi, radians, sin

import numpy as np
from scipy.optimize import brentq

from optisynth.errors import InfeasibleError
from optisynth.kinds import Kind
from optisynth.mechanics.lever_die import Lever
from optisynth.notation.units import Units
from optisynth.synthesis.solution import Solution, adjustable, shown, solution_of, written

LONGEST_PUNCH = 100.0  # m
_SMALLEST_TILT = radians(1e-4)
_STEEP = radians(55)  # beyond it, a range of half as much again would near 90°
_MARGIN = 1 + 1e-9  # so that rounding cannot put the result beyond its own requirements


def synthesize_die(
    travel: float,
    gain: float | None,
    angle: float | None,
    force: float | None,
    punches: int,
    pusher_angle: float,
    arm_ratio: float,
    friction: float | None,
    pin_diameter: float | None,
) -> Solution:
    """The shortest punch with this ``gain``, or the one that starts at ``angle``, which must then reach it.

    ``force`` is what each punch puts on the workpiece, and ``arm_ratio`` is d/n.
    """
    friction_radius = (friction or 0.0) * (pin_diameter or 0.0) / 2

    def punch_length(tilt: float) -> float:
        return travel / (2 * sin(tilt / 2) ** 2)

    def spare_moment(tilt: float, wanted: float) -> float:
        """Of a unit pusher force, beyond the workpiece's moment and the pin's. It falls as the tilt grows."""
        arms = arm_ratio * cos(pusher_angle + tilt) - wanted * sin(tilt)
        return arms - friction_radius * hypot(wanted, 1) / punch_length(tilt)

    steepest = None
    if gain is not None:
        if spare_moment(_SMALLEST_TILT, gain) <= 0:
            raise _too_long(travel)
        steepest = brentq(spare_moment, _SMALLEST_TILT, pi / 2, args=(gain * _MARGIN,), xtol=1e-15)
        if angle is None and steepest >= _STEEP:  # it is written as a fixed value, which keeps its digits
            steepest = Units().parse(f"{floor(degrees(steepest) * 1e5) / 1e5} deg", Kind.ANGLE)
    tilt = angle or steepest
    assert tilt is not None
    if (length := punch_length(tilt) * _MARGIN) > LONGEST_PUNCH:
        raise _too_long(travel)
    if gain is not None and steepest is not None and tilt > steepest * _MARGIN**2:
        lever = Lever(*np.array([length, arm_ratio * length, pusher_angle, friction_radius]))
        reached = "the die locks"
        if spare_moment(tilt, 0.0) > 0:
            reached = f"the gain is {1 / lever.force_ratio(np.array(tilt)):.4g}"
        raise InfeasibleError(
            f"At {shown(tilt, Kind.ANGLE)} {reached}. "
            f"A gain of {gain:.4g} needs a start angle of at most {shown(steepest, Kind.ANGLE)}."
        )

    given = {"force": (force, Kind.FORCE), "pin_diameter": (pin_diameter, Kind.LENGTH)}
    given["friction"] = (friction, Kind.NUMBER)
    die = {
        "punch_length": adjustable(length, Kind.LENGTH),
        "pusher_arm": adjustable(arm_ratio * length, Kind.LENGTH),
        "pusher_angle": written(pusher_angle, Kind.ANGLE),
        "start_angle": adjustable(tilt, Kind.ANGLE) if tilt < _STEEP else written(tilt, Kind.ANGLE),
        "punches": punches,
        **{key: written(value, kind) for key, (value, kind) in given.items() if value is not None},
    }
    require = [
        f"die_travel >= {written(travel, Kind.LENGTH)}",
        f"die.pusher_arm <= {ceil(arm_ratio * _MARGIN * 1e5) / 1e5:g} * die.punch_length",
    ]
    goals = {"maximize": ["die_gain"], "minimize": ["die_size"], "require": require}
    name = f"Lever die for {shown(travel, Kind.LENGTH)} of travel"
    also = [] if gain is None else [f"die_gain >= {gain!r}"]
    return solution_of({"name": name, "die": die, "goals": goals}, section="die", also=also)


def _too_long(travel: float) -> InfeasibleError:
    return InfeasibleError(
        f"For {shown(travel, Kind.LENGTH)} of travel, this needs a punch more than {LONGEST_PUNCH:g} m long. "
        "The punch grows with the travel and with the square of the gain: reduce one of them."
    )
