"""What the designer of a servo press must know of its motion: a wait at BDC, and figures that are unsure.

A search cannot afford to plan each motion twice. One design can, so it is planned again on a finer grid.
"""

from collections.abc import Callable

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.notation.units import Units
from optisynth.press.designs import FINEST_STEPS, Designs, Drawn
from optisynth.press.needs import SERVO
from optisynth.press.running import nearest_servo_motion, servo_motion
from optisynth.press.servo.motion import ServoCrank
from optisynth.study.variation.cases import Case

_FINER = 8
_CHECKED: dict[str, tuple[float, Callable[[ServoCrank], Floats]]] = {
    "cycle_time": (0.01, lambda crank: crank.cycle_time),
    "motor_rms_torque": (0.02, lambda crank: crank.rms_torque),
    "motor_peak_torque": (0.05, lambda crank: crank.peak_torque),
    "motor_peak_speed": (0.02, lambda crank: crank.top_speed.max(axis=1)),
    "motor_peak_power": (0.05, lambda crank: abs(crank.peak_power).max(axis=1)),
    "peak_acceleration": (0.1, lambda crank: abs(crank.ram_acceleration).max(axis=1)),
}
"""By metric: the share by which it may differ on the finer grid, and a figure in proportion to it."""
_NOTHING = 1e-6  # a figure below this, in SI, is the noise of an idle press
_UNNOTICED = 0.01  # of the cycle


def servo_cautions(designs: Designs, units: Units) -> list[str]:
    """For a batch's first design, in each of its jobs."""
    jobs = {"": designs.on_trial()} if designs.model.is_job else {}
    for case in designs.model.other_jobs:
        if isinstance(case, Case) and SERVO.holds(case.model):
            jobs[f"In the case {case.name}: "] = case.batch_of(designs.on_trial())
    with np.errstate(all="ignore"):
        return [preface + line for preface, job in jobs.items() for line in _of_one_job(job, units)]


def _of_one_job(designs: Designs, units: Units) -> list[str]:
    if not (SERVO.holds(designs.model) and designs.ok[0]):
        return []
    crank = servo_motion(designs)
    while designs.needs_finer_grid[0] and designs.steps < FINEST_STEPS:  # as its metrics were found
        designs = _finer(designs)
        crank = servo_motion(designs)
    return [*_of_waiting(crank, units), *_of_accuracy(designs, crank)] if designs.ok[0] else []


def _of_waiting(crank: ServoCrank, units: Units) -> list[str]:
    wait = float(crank.wait_at_bdc[0] - crank.limits["hold"][0])
    if wait < _UNNOTICED * crank.cycle_time[0]:
        return []
    return [
        f"The crank pauses at BDC for {units.format(wait, Kind.TIME, 3)}, with the tool closed, because that "
        "keeps the motor coolest. To have it pause at the top, ask for that time with motion.feed_time."
    ]


def _of_accuracy(designs: Designs, crank: ServoCrank) -> list[str]:
    if designs.steps >= FINEST_STEPS:
        return ["The servo's motion changes so abruptly that even the finest grid may miss its peaks."]
    # A design at the very edge of a limit may miss it there. The nearest motion says by how much.
    closer, changes = nearest_servo_motion(_finer(designs)), []
    for name, (allowed, figure) in _CHECKED.items():
        given, better = (max(float(figure(it)[0]), _NOTHING) for it in (crank, closer))
        if closer.cycle_time[0] > 0 and abs(change := better / given - 1) > allowed:
            changes.append(f"{name} is {100 * abs(change):,.0f} % {'higher' if change > 0 else 'lower'}")
    if not changes:
        return []
    return [
        f"The servo's figures are unsure. When its motion is planned on a grid {_FINER} times finer, "
        f"{', and '.join(changes)}. Size the drive by the higher figures."
    ]


def _finer(designs: Designs) -> Designs:
    """The same presses, with the parts that they have."""
    drawn, steps = Drawn(designs, np.arange(designs.count)), _FINER * designs.steps
    return Designs(designs.model, designs.given, designs.count, designs.uses, steps, drawn)
