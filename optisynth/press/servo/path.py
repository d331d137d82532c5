"""The way that a servo's crank goes in a cycle: a turn, or a pendulum's two swings."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import tau

import numpy as np

from optisynth.arrays import Bools, Floats, Ints
from optisynth.kinds import Kind
from optisynth.mechanics.faults import Fault
from optisynth.mechanics.loads.tables import JOINT_ROWS, VECTOR, Machine
from optisynth.mechanics.servo import tables
from optisynth.mechanics.servo.cells import lay_cells, room_for
from optisynth.press.designs import Designs, Drawn, Series, stage
from optisynth.press.loads import UNRESOLVED, new_scratch
from optisynth.press.machine import machine
from optisynth.press.needs import PENDULUM
from optisynth.press.turn import turn

_LEVELS = ("zone.start", "zone.end", "motion.feed_height", "dwell.band", "rating.height")

FEEDER_TOO_HIGH = Fault(
    "feeder above the stroke",
    "motion.feed_height is {0} above BDC, but the ram rises only to {1}. Lower it, or lengthen the stroke.",
    bad_input=True,
)


@dataclass(frozen=True)
class CrankPath:
    """Each design's ``table`` [design, row, node] and ``counts`` of cells. A cycle makes 1 or 2 ``parts``."""

    table: Floats
    counts: Ints
    parts: int

    def nodes(self, row: int) -> Floats:
        return self.table[:, row]

    def cells(self, row: int) -> Floats:
        return self.table[:, row, :-1]

    @cached_property
    def used(self) -> Bools:
        """Which cells exist."""
        return np.asarray(np.arange(self.table.shape[2] - 1) < self.counts[:, None])

    @cached_property
    def widths(self) -> Floats:
        return np.diff(self.nodes(tables.PROGRESS))

    @cached_property
    def levels(self) -> Floats:
        """The ram's mean height [m] in each cell."""
        heights = self.nodes(tables.HEIGHT)
        return (heights[:, :-1] + heights[:, 1:]) / 2

    def for_a_part(self, values: Floats, where: Bools | bool = True) -> Floats:
        """The sum over some cells, for each part that is made."""
        return np.asarray(np.sum(values, axis=1, where=self.used & where) / self.parts)


def parts_a_cycle(designs: Designs) -> int:
    return 2 if PENDULUM.holds(designs.model) else 1


def cycle_travel(designs: Designs) -> Floats:
    """How far any crank goes [rad] until its motion repeats: a turn, or a swing and back."""
    if not PENDULUM.holds(designs.model):
        return np.full(designs.count, tau)
    return 2 * (turn(designs).end - turn(designs).tdc)


def folded(designs: Designs, progress: Floats) -> tuple[Floats, Floats]:
    """The travel [design, k] of any crank that has got so far, and its sense: −1 on a pendulum's way back."""
    if not PENDULUM.holds(designs.model):
        return progress, np.ones(progress.shape)
    start, end = turn(designs).tdc[:, None], turn(designs).end[:, None]
    beyond = (progress - start) % (2 * (end - start)) - (end - start)
    return end - abs(beyond), np.where(beyond > 0, -1.0, 1.0)


def over_cycle(designs: Designs, travel: Floats) -> Floats:
    """A turn's grid of travels [k]; for a pendulum, as many [design, k] that go smoothly there and back."""
    if not PENDULUM.holds(designs.model):
        return travel
    return np.asarray(
        turn(designs).tdc[:, None] + np.outer(cycle_travel(designs) / 2, np.sin(travel / 2) ** 2)
    )


@stage
def resting_press(designs: Designs) -> Machine:
    """The tables of the load solver. The speed comes with each instant."""
    return machine(designs, 0.0)


@stage
def crank_path(designs: Designs) -> CrankPath:
    whole, press, swings = turn(designs), resting_press(designs), parts_a_cycle(designs)
    if designs.model.has("motion.feed_height"):
        height = designs["motion.feed_height"]
        figures = Series(height, Kind.LENGTH), Series(whole.stroke, Kind.LENGTH)
        excess = 1 - whole.stroke / height
        # A pendulum may wait for its feeder at the very height at which it rests.
        designs.reject(excess > (1e-9 if swings == 2 else -1e-9), FEEDER_TOO_HIGH, excess, figures=figures)
    courses = np.zeros(designs.count, tables.COURSE)
    courses["swings"], courses["start"], courses["end"] = swings, whole.tdc, whole.end
    courses["holds"] = designs.get("motion.hold_time", 0.0) > 0
    courses["feed_height"] = designs.get("motion.feed_height", np.inf)
    courses["slows_at"] = designs["zone.start"] if designs.model.has("motion.zone_speed") else np.inf
    levels = -np.sort(-np.column_stack([designs.get(path, 0.0) for path in _LEVELS]), axis=1)[:, None]
    points = (press.working.shape[2] + press.returning.shape[2]) // 2
    cuts = points + 2 * sum(map(designs.model.has, _LEVELS))
    nodes = room_for(designs.steps, swings, designs.model.has("motion.hold_time"), cuts)
    lanes = VECTOR * (max(nodes, designs.steps // 4) // VECTOR + 1)
    table = np.zeros((designs.count, tables.PATH_ROWS, nodes))
    counts = np.zeros(designs.count, dtype=np.int64)
    lay_cells(
        whole.plan.program, whole.shapes, designs.ok, whole.parallel, whole.sides, whole.tracks, press,
        courses, np.ascontiguousarray(levels), designs.steps, new_scratch(whole.plan, lanes, designs.steps),
        np.zeros((press.joints.shape[1], JOINT_ROWS, lanes)), table, counts,
    )  # fmt: skip
    designs.needs_finer_grid |= designs.ok & (counts == 0)
    designs.reject(counts == 0, UNRESOLVED)
    return CrankPath(table, counts, swings)


def in_either_swing(function: Callable[[Designs], Floats], designs: Designs) -> Floats:
    """A function of the working stroke. For a pendulum, the greater of that and of its way back."""
    if not PENDULUM.holds(designs.model):
        return function(designs)
    there, twins = function(designs), _reversed(designs)
    known, back = len(twins.rejections), function(twins)
    designs.adopt_faults(twins, known)
    return np.maximum(there, back)


@stage
def _reversed(designs: Designs) -> Designs:
    """The same designs with their cranks turning the other way."""
    values = designs.given | {"mechanism.rotation": -designs.dimension("rotation")}
    drawn = Drawn(designs, np.arange(designs.count))
    twins = Designs(designs.model, values, designs.count, designs.uses, designs.steps, drawn)
    twins.ok = designs.ok.copy()
    return twins
