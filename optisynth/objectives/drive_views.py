"""The drive for people to look at: curves over the turn, time histories, and the approximate routes."""

from dataclasses import replace
from itertools import islice
from math import tau
from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.drive.approximations import (
    Approximation,
    fourier_solution,
    successive_approximations,
)
from optisynth.mechanics.drive.flywheel import speed_under_constant_torque
from optisynth.mechanics.drive.integration import History
from optisynth.objectives import drive
from optisynth.objectives.clutch import run_ups, single_strokes
from optisynth.objectives.designs import Designs, Series
from optisynth.objectives.flywheel import HAS_FLYWHEEL
from optisynth.objectives.turn import crank_angle
from optisynth.objectives.vibration import load_slope

_APPROXIMATIONS_SHOWN = (2, 3, 4)


class Route(NamedTuple):
    """One way to the periodic motion, in SI.

    ``angle_error`` is the largest |ψ|, the crank's lead or lag on a uniform motion. ``miss`` is the
    largest difference in speed from the full solution, as a share of that solution's swing.
    """

    name: str
    mean_speed: float
    fluctuation: float
    angle_error: float
    miss: float


def drive_curves(designs: Designs) -> dict[str, Series]:
    """Curves over a turn from TDC, as far as the study's sections allow. Needs ``uses=drive.USES``.

    The crank's speed is that with the motor, or without one that under a constant driving torque.
    """
    model = designs.model
    if not (drive.LOADED.holds(model) and drive.HAS_SPEED.holds(model)):
        return {}
    has_motion = drive.CONTINUOUS.holds(model)
    load, speed = drive.driven(designs) if has_motion else drive.nominal(designs)
    curves = {
        "travel": Series(load.travel, Kind.ANGLE),
        "crank_angle": Series(crank_angle(designs, load.travel), Kind.ANGLE),
        "reduced_inertia": Series(load.inertia, Kind.INERTIA),
        "resisting_torque": Series(load.torque, Kind.TORQUE),
        "disturbing_torque": Series(load.disturbing_torque(speed), Kind.TORQUE),
    }
    if has_motion:
        motion = drive.steady_motion(designs)
        curves["crank_speed"] = Series(motion.speed, Kind.SHAFT_SPEED)
        curves["driving_torque"] = Series(motion.motor_torque, Kind.TORQUE)
        curves["motor_torque"] = Series(
            motion.motor_torque / drive.motor_ratio(designs)[:, None], Kind.TORQUE
        )
    elif HAS_FLYWHEEL.holds(model) and not model.has("motor"):
        with np.errstate(all="ignore"):
            speeds = speed_under_constant_torque(load.with_inertia(drive.fitted_flywheel(designs)), speed)
        curves["crank_speed"] = Series(speeds, Kind.SHAFT_SPEED)
    return curves


def drive_histories(designs: Designs) -> dict[str, dict[str, Series]]:
    """The first design's ``run_up`` and ``single_stroke`` against time; nothing without a clutch."""
    if not (drive.LOADED.holds(designs.model) and designs.model.has("drive.clutch_torque")):
        return {}
    stroke = single_strokes(designs).get(0)
    if stroke is None or stroke.stalled:
        return {}

    def series(history: History) -> dict[str, Series]:
        flywheel_speed = history.flywheel_speed * drive.flywheel_ratio(designs)[0]
        return {
            "time": Series(history.time[None], Kind.TIME),
            "crank_speed": Series(history.crank_speed[None], Kind.SHAFT_SPEED),
            "flywheel_speed": Series(flywheel_speed[None], Kind.SHAFT_SPEED),
            "motor_torque": Series(history.motor_torque[None] / drive.motor_ratio(designs)[0], Kind.TORQUE),
        }

    return {"run_up": series(run_ups(designs)[0]), "single_stroke": series(stroke.history)}


def compare_routes(designs: Designs) -> list[Route]:
    """The first design's full solution, then the routes of Tuleshov et al. (2025) at the same control.

    Empty without a motor in continuous operation. Approximations that diverge are left out.
    """
    if not (drive.LOADED.holds(designs.model) and drive.CONTINUOUS.holds(designs.model)):
        return []
    full, motor = drive.steady_motion(designs)[0], drive.geared_motor(designs)[0]
    if not designs.ok[0]:
        return []
    load = drive.driven(designs).load.with_inertia(drive.fitted_flywheel(designs))[0]
    control, slope = float(full.no_load_speed), float(load_slope(designs)[0])
    swing = max(float(full.fastest - full.slowest), 1e-12 * control)

    def route(name: str, motion: Approximation) -> Route:
        miss = np.abs(motion.speed_at(load.travel) - full.speed).max() / swing
        return Route(name, motion.mean_speed, motion.fluctuation, _largest(motion.angle_error), float(miss))

    lead = load.travel - full.mean_speed * full.time
    lead -= np.trapezoid(lead, full.time) * full.mean_speed / tau
    routes = [Route("full equation", float(full.mean_speed), float(full.fluctuation), _largest(lead), 0.0)]
    prompt = replace(motor, time_constant=0.0)
    routes.append(route("Fourier series, no lag", fourier_solution(load, prompt, control, slope)))
    if motor.time_constant > 0:
        routes.append(route("Fourier series, with lag", fourier_solution(load, motor, control, slope)))
    approximations = islice(successive_approximations(load, motor, control), max(_APPROXIMATIONS_SHOWN))
    for number, motion in enumerate(approximations, start=1):
        if number in _APPROXIMATIONS_SHOWN:
            routes.append(route(f"successive approximation {number}", motion))
    return routes


def _largest(values: Floats) -> float:
    return float(np.abs(values).max())
