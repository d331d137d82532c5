"""Give each design its best motion within its limits, or the reason why it has none."""

import numpy as np

from optisynth.arrays import Bools, Floats
from optisynth.kinds import Kind
from optisynth.mechanics.faults import Fault
from optisynth.mechanics.layout import Records
from optisynth.mechanics.servo import tables
from optisynth.mechanics.servo.best import best_motions
from optisynth.mechanics.servo.interior import new_workspace
from optisynth.press.designs import GRID_STEPS, Designs, Series
from optisynth.press.motor import motor_ratio, rotor_inertia
from optisynth.press.servo.loads import friction_in_cells
from optisynth.press.servo.motion import ServoCrank
from optisynth.press.servo.path import crank_path, parts_a_cycle, resting_press
from optisynth.press.servo.within_cells import spikiness
from optisynth.press.turn import crank_angle

_MOST_PASSES = 12
_SETTLED, _NEARLY = 1e-4, 1e-2  # of the peak torque; the second serves where the gear's load hovers about 0
_ABRUPT, _SPIKY = 1.005, 0.3

STALLS = Fault(
    "motor too weak",
    "The motor cannot carry the crank through the job within the limits on speed, and fails near a crank "
    "angle of {angle}. With a motor.max_torque of {0} in place of {1} it would get through. "
    "A higher drive.ratio helps too.",
)
TOO_SLOW = Fault(
    "rate out of reach",
    "drive.speed asks for a part every {0}, but within its limits this press needs {1}, which is {2} parts a "
    "minute. Lower drive.speed, or leave it out to see which limits bind.",
)
TOO_HOT = Fault(
    "motor too hot",
    "At drive.speed the motor needs an RMS torque of {0}, and motor.rated_torque is {1}. Within that, the "
    "press makes a part every {2}, which is {3} parts a minute. Lower drive.speed, or choose a larger motor.",
)
NEVER_COOL = Fault(
    "motor too hot",
    "The motor needs an RMS torque of {0} here, and no motion keeps within its motor.rated_torque of {1}: "
    "it is too weak to start the job from rest, and so cannot pause to cool. Choose a larger motor.",
)
UNBOUNDED = Fault(
    "speed without limit",
    "Nothing limits the crank's speed in a part of the cycle, so there is no shortest one. "
    "Give motor.max_speed.",
    bad_input=True,
)
NOT_FOUND = Fault(
    "motion not found",
    "The search for the best motion did not settle. The limits may leave next to no room: loosen one.",
)


def limits_of(designs: Designs, period: Floats) -> Records:
    """The study's limits at the crank. ``period`` [s] is the time for a part, or 0 for the shortest."""
    limits, ratio = np.zeros(designs.count, tables.LIMITS), motor_ratio(designs)
    limits["parts"], limits["period"] = parts_a_cycle(designs), period
    limits["rotor"] = rotor_inertia(designs)
    limits["speed"] = designs.get("motor.max_speed", np.inf) / ratio
    limits["torque"] = designs.get("motor.max_torque", np.inf) * ratio
    limits["rms"] = designs.get("motor.rated_torque", np.inf) * ratio
    limits["power"] = designs.get("motor.max_power", np.inf)
    limits["zone_start"], limits["zone_end"] = designs.get("zone.start", 0.0), designs.get("zone.end", 0.0)
    limits["zone_speed"] = designs.get("motion.zone_speed", np.inf)
    limits["acceleration"] = designs.get("motion.max_acceleration", np.inf)
    limits["hold"] = designs.get("motion.hold_time", 0.0)
    limits["feed_time"] = designs.get("motion.feed_time", 0.0)
    return limits


def plan_motion(designs: Designs, limits: Records) -> ServoCrank:
    """Rejects the designs that have no motion within their limits."""
    crank, findings = find_motion(designs, limits)
    _reject(designs, limits, findings)
    designs.needs_finer_grid |= designs.ok & _too_coarse(designs, crank)
    return crank


def _too_coarse(designs: Designs, crank: ServoCrank) -> Bools:
    coarse = np.zeros(designs.count, dtype=np.bool_)
    if designs.model.has("motor.max_power"):
        # A light crank falls within one cell to the speed that the power allows, so its time is off.
        coarse |= (abs(crank.torque) * crank.mean_speed).max(axis=1) > _ABRUPT * crank.limits["power"]
    # Only once, since a burst of torque that nothing limits is a spike on every grid.
    if designs.steps == GRID_STEPS:
        coarse |= spikiness(crank.torque, crank.path.counts) > _SPIKY
    return coarse


def find_motion(
    designs: Designs, limits: Records, reserve: Floats | None = None
) -> tuple[ServoCrank, Records]:
    """The motion and its findings. A design that fails gets the nearest motion that is possible.

    Friction and the gear's loss depend on the motion. They are frozen for a pass, until they settle.
    A ``reserve`` [design, cell] is torque that the motor is to keep in hand, as if it were a further load.
    """
    path, efficiency = crank_path(designs), designs.get("drive.gear_efficiency", 1.0)[:, None]
    nodes, rubs = path.table.shape[2], bool(resting_press(designs).friction.any())
    table = np.zeros((designs.count, tables.MOTION_ROWS, nodes))
    findings = np.zeros(designs.count, tables.FINDING)
    has_losses, space, pending = rubs or bool((efficiency < 1).any()), new_workspace(nodes), designs.ok.copy()
    friction = np.zeros((designs.count * (has_losses or reserve is not None), nodes - 1))
    gearing = np.ones_like(friction)
    for passes in range(1, _MOST_PASSES + 1):
        lost = friction if reserve is None else friction + reserve * path.widths / gearing
        best_motions(path.table, path.counts, pending, limits, lost, gearing, space, table, findings)
        if not has_losses:
            break
        crank = ServoCrank(path, limits, table)
        pending &= crank.cycle_time > 0
        lost = friction_in_cells(designs, crank, pending) if rubs else friction
        gain = np.diff(0.5 * path.nodes(tables.INERTIA) * crank.speed**2) + path.cells(tables.WORK)
        factor = np.where(gain + lost > 0, 1 / efficiency, efficiency)
        change = abs(factor * (gain + lost) - gearing * (gain + friction)) / np.where(
            path.used, path.widths, np.inf
        )
        miss = change.max(axis=1) / np.maximum(abs(crank.torque).max(axis=1), 1e-9)
        pending &= designs.ok & ~(miss <= (_SETTLED if passes < _MOST_PASSES else _NEARLY))
        if not pending.any():
            break
        share = 1.0 if passes < 5 else 0.5  # so that a cell which keeps changing sides rests between them
        friction[pending], gearing[pending] = lost[pending], (gearing + share * (factor - gearing))[pending]
    findings["outcome"][pending & has_losses & (findings["outcome"] == tables.FOUND)] = tables.NOT_FOUND
    return ServoCrank(path, limits, table), findings


def _reject(designs: Designs, limits: Records, findings: Records) -> None:
    """A motor that stalls is further from a sound one than any that is only too slow or too hot."""
    if not (outcome := findings["outcome"]).any():
        return
    needed, peak, rms, rated = (
        Series(torque / motor_ratio(designs), Kind.TORQUE)
        for torque in (findings["torque"], limits["torque"], findings["rms"], limits["rms"])
    )
    asked, possible = Series(limits["period"], Kind.TIME), Series(findings["period"], Kind.TIME)
    rate, angle = Series(60 / possible.values, Kind.NUMBER), crank_angle(designs, findings["place"])
    weak, slow, hot = (
        1 - has.values / wants.values for has, wants in ((peak, needed), (asked, possible), (rated, rms))
    )
    designs.reject(outcome == tables.STALLS, STALLS, 0.1 + 0.1 * weak, angle, (needed, peak))
    designs.reject(outcome == tables.TOO_SLOW, TOO_SLOW, 0.1 * slow, figures=(asked, possible, rate))
    designs.reject(outcome == tables.TOO_HOT, TOO_HOT, 0.1 * abs(slow), figures=(rms, rated, possible, rate))
    designs.reject(outcome == tables.NEVER_COOL, NEVER_COOL, 0.1 * hot, figures=(rms, rated))
    designs.reject(outcome == tables.UNBOUNDED, UNBOUNDED)
    designs.reject(outcome == tables.NOT_FOUND, NOT_FOUND, 1e-3)
