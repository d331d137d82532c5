"""Where every point and link of a batch of designs is, at any travels."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from optisynth.arrays import Floats
from optisynth.kinds import Kind
from optisynth.mechanics.layout import AY, ROWS, VY, X, Y
from optisynth.mechanics.plan import Plan
from optisynth.mechanics.replay import replay
from optisynth.objectives.designs import Designs, Series
from optisynth.objectives.turn import travel_of, turn

_BLOCK_BYTES = 1 << 20  # about a core's own cache


@dataclass(frozen=True)
class Poses:
    """States [design, slot, row, lane], with rates by travel. A rejected design's are meaningless."""

    plan: Plan
    states: Floats

    def point(self, name: str) -> Floats:
        """x, y, x′, y′, x″, y″ in m, as [6, design, lane]."""
        return self.states[:, self.plan.points[name]].swapaxes(0, 1)

    def link(self, name: str) -> Floats:
        """cos θ, sin θ, θ′, θ″ of the link's own x axis, as [4, design, lane]."""
        return self.states[:, self.plan.links[name], :4].swapaxes(0, 1)


def poses(designs: Designs, travel: Floats) -> Poses:
    """The designs at travels [design, k], or all at the same travels [k], in any order."""
    return next(pose_blocks(designs, travel, designs.count))[1]


def pose_blocks(designs: Designs, travel: Floats, size: int | None = None) -> Iterator[tuple[slice, Poses]]:
    """`poses` for a few designs at a time, with their rows in the batch. Each block overwrites the last."""
    whole = turn(designs)
    plan, travels = whole.plan, np.array(travel, dtype=np.float64, order="C", ndmin=2)
    circles, lanes = np.stack([np.cos(travels), np.sin(travels)], axis=1), travels.shape[1]
    size = min(designs.count, size or max(1, _BLOCK_BYTES // (8 * ROWS * plan.slots * lanes)))
    states, system = np.zeros((size, plan.slots, ROWS, lanes)), plan.new_system(lanes)
    for start in range(0, designs.count, size):
        rows = slice(start, min(start + size, designs.count))
        own, block = rows if len(travels) > 1 else slice(None), states[: rows.stop - start]
        replay(
            plan.program, whole.shapes[rows], designs.ok[rows], whole.parallel[rows], whole.sides[rows],
            None if whole.tracks is None else whole.tracks[rows], travels[own], circles[own], system, block,
        )  # fmt: skip
        yield rows, Poses(plan, block)


def local_point(designs: Designs, link: str, point: str) -> Floats:
    """A point in its link's own frame, as [design, (x, y)] in m."""
    spot = designs.linkage.links[link][point]
    return np.stack([np.broadcast_to(axis(designs.dimension), designs.count) for axis in spot], axis=1)


def curves(designs: Designs, steps: int = 360) -> dict[str, Series]:
    """The ram's motion and each point's position, at crank angles from 0 to 2π in equal steps.

    Speed and acceleration are upward, at ``drive.speed``. Without one they are by the radian of crank
    travel, in metres, and named ``height_rate`` and ``height_second_rate``.
    """
    angle = np.linspace(0, 2 * np.pi, steps + 1)
    posed, whole = poses(designs, travel_of(designs, angle)), turn(designs)
    table = {"crank_angle": Series(np.tile(angle, (designs.count, 1)), Kind.ANGLE)}
    if designs.linkage.has_ram:
        ram = posed.states[:, whole.plan.ram_point]
        table["height"] = Series(np.maximum(ram[:, Y] - whole.bottom[:, None], 0.0), Kind.LENGTH)
        if designs.model.has("drive.speed"):
            speed = designs["drive.speed"][:, None]
            table["speed"] = Series(ram[:, VY] * speed, Kind.SPEED)
            table["acceleration"] = Series(ram[:, AY] * speed**2, Kind.ACCELERATION)
        else:
            table["height_rate"] = Series(ram[:, VY], Kind.LENGTH)
            table["height_second_rate"] = Series(ram[:, AY], Kind.LENGTH)
    for name in designs.linkage.points:
        table[f"{name}.x"], table[f"{name}.y"] = (Series(posed.point(name)[k], Kind.LENGTH) for k in (X, Y))
    return table
