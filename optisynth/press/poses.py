"""Where every point and link of a batch of designs is, at any travels."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from optisynth.arrays import Floats
from optisynth.mechanics.kinematics.replay import replay
from optisynth.mechanics.layout import AY, ROWS, VY
from optisynth.mechanics.planning.solver_plan import SolverPlan
from optisynth.press.designs import Designs
from optisynth.press.turn import turn

_BLOCK_BYTES = 1 << 20  # about a core's own cache


@dataclass(frozen=True)
class Poses:
    """States [design, slot, row, lane], with rates by travel. A rejected design's are meaningless."""

    plan: SolverPlan
    states: Floats

    def point(self, name: str) -> Floats:
        """x, y, x′, y′, x″, y″ in m, as [6, design, lane]."""
        return self.states[:, self.plan.points[name]].swapaxes(0, 1)

    @property
    def ram(self) -> Floats:
        """The same of the ram's first pin."""
        return self.states[:, self.plan.ram_point].swapaxes(0, 1)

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


def ram_rates(designs: Designs, travel: Floats) -> Floats:
    """The ram's y′ and y″ by travel, as [2, design, k] in m."""
    rates = np.empty((2, *travel.shape))
    for rows, posed in pose_blocks(designs, travel):
        rates[:, rows] = posed.ram[[VY, AY]]
    return rates
