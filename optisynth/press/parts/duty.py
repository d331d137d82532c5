"""The loads for which the parts are sized: every job, the pull of its snap-through, and the rating."""

from collections.abc import Callable
from functools import partial

import numpy as np

from optisynth.arrays import Bools, Floats
from optisynth.mechanics.forming import block
from optisynth.mechanics.layout import Records
from optisynth.mechanics.loads.duty import Duty
from optisynth.mechanics.loads.tables import Machine
from optisynth.press.designs import Designs, in_every_job
from optisynth.press.loads import record_job, record_turn, unit_torque
from optisynth.press.machine import bare_machine, machine
from optisynth.press.needs import HAS_JOB, HAS_RAM, SERVO
from optisynth.press.rating import reject_high_rating
from optisynth.press.running import given_control, nearest_servo_motion, running_speed
from optisynth.press.servo.loads import crawling_crank, record_under
from optisynth.press.servo.path import resting_press
from optisynth.press.snap import snap_through
from optisynth.press.turn import turn

_Recorder = Callable[[Designs, Machine, Duty], None]
_SLIGHT = 0.005  # of the rated force


def record_loads(designs: Designs, duty: Duty, is_rough: bool = False) -> None:
    """Put all the loads on record, with the present sizes. A rough record skims the idle part of the turn."""

    def record(job: Designs) -> Floats:
        further: _Recorder = record_job
        if SERVO.holds(job.model):
            press, further = resting_press(job), partial(record_under, crank=nearest_servo_motion(job))
            further(job, press, duty)
        else:
            press = machine(job, _top_speed(job))
            (record_job if is_rough else record_turn)(job, press, duty)
        if job.model.has("rating"):
            reject_high_rating(job)
            further(job, _under(press, job["rating.force"], job["rating.height"]), duty)
            _record_inching(job, press, duty)
        if HAS_JOB.holds(job.model) and HAS_RAM.holds(job.model):
            pull, height = snap_through(job).T
            if (job.ok & (pull > 0)).any():
                _record_some(job, _under(press, -pull, np.maximum(height, 1e-6)), pull > 0, duty, further)
        return np.zeros(job.count)

    in_every_job(designs, record)


def unit_load(designs: Designs, duty: Duty) -> Records:
    """The seats under a unit force on the ram at BDC, with no friction and no mass."""
    seats = duty.seats.copy()
    if designs.linkage.has_ram:
        chords = duty.chords.copy()
        chords["last_cut"] = chords["first_cut"]
        trial = duty._replace(chords=chords, seats=seats, torques=duty.torques.copy())
        unit_torque(designs, bare_machine(designs), turn(designs).bdc[:, None], trial)
    return seats


def _top_speed(designs: Designs) -> Floats:
    """A motor's speed under load would follow from the sizes, so take that at which it idles."""
    idle = given_control(designs) if designs.model.has("motor") else None
    return running_speed(designs) if idle is None else idle


def _under(press: Machine, force: Floats, height: Floats) -> Machine:
    """The press under a constant force from a height down to BDC. The rest of its turn is on record."""
    curve = block(force, height, np.zeros_like(height))
    operations = press.operations.copy()
    operations["least_force"] = np.minimum(force, 0.0)
    working = np.stack([curve.heights, curve.forces, np.zeros_like(curve.forces)], axis=1)
    return press._replace(operations=operations, working=working, returning=np.zeros_like(working[..., :1]))


def _record_inching(designs: Designs, press: Machine, duty: Duty) -> None:
    """Near BDC the ram's inertia relieves the links, so they bear more of the rating at a crawl."""
    if SERVO.holds(designs.model):
        rated = _under(press, designs["rating.force"], designs["rating.height"])
        record_under(designs, rated, duty, crawling_crank(designs))
        return
    relief = press.bodies["mass"].sum(axis=1) * turn(designs).stroke / 2 * press.operations["speed"] ** 2
    if (matters := designs.ok & (relief > _SLIGHT * designs["rating.force"])).any():
        crawling = _under(press, designs["rating.force"], designs["rating.height"])
        crawling.operations["speed"] = 0.0
        _record_some(designs, crawling, matters, duty, record_job)


def _record_some(designs: Designs, press: Machine, wanted: Bools, duty: Duty, record: _Recorder) -> None:
    """Only for the designs that need it, so that the others' record does not depend on their company."""
    trial = designs.on_trial()
    trial.ok = designs.ok & wanted
    record(trial, press, duty)
    designs.adopt_faults(trial)
