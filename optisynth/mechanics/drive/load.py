"""What the drive has to turn: inertia and resisting torque at the crank, over one turn."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import tau

import numpy as np

from optisynth.arrays import Floats

Values = Floats | float
"""One number, or one for each design of a batch."""


def along_turn(values: Values) -> Floats:
    """Give one value a design a last axis, so that it combines with values on the nodes."""
    return np.asarray(values, dtype=np.float64)[..., None]


def running_integral(values: Floats, nodes: Floats) -> Floats:
    """The integral from the first node to each node, of a function that is linear between them."""
    total = np.zeros(np.broadcast_shapes(values.shape, nodes.shape))
    np.cumsum(0.5 * (values[..., 1:] + values[..., :-1]) * np.diff(nodes), axis=-1, out=total[..., 1:])
    return total


def fit_to_panels(values: Floats, nodes: Floats) -> Floats:
    """Move the middle value of each Simpson panel, so that trapezoids give Simpson's integral at every node.

    The nodes are pieces of whole panels, and each piece starts by repeating the node before it.
    """
    index = np.arange(nodes.shape[-1])
    starts = np.maximum.accumulate(np.where(np.diff(nodes, prepend=nodes[..., :1]) > 0, 0, index), axis=-1)
    fitted = values.copy()
    fitted[..., 1:-1] -= ((index - starts) & 1)[..., 1:-1] * np.diff(values, 2) / 6
    return fitted


@dataclass(frozen=True)
class CrankLoad:
    """A machine reduced to its crank. The last axis runs over nodes, any before it over designs.

    ``travel`` [rad] ascends through exactly one turn, in steps of any size; a repeated node makes a jump.
    ``inertia`` is J = Σ(m·v² + I·ω²) at unit crank speed [kg m²], and ``inertia_slope`` is dJ/dφ.
    ``torque`` [N m] resists the motion: process, gravity and friction, without the inertia torque.
    """

    travel: Floats
    inertia: Floats
    inertia_slope: Floats
    torque: Floats

    def __getitem__(self, design: int) -> "CrankLoad":
        """One design of a batch."""
        return CrankLoad(
            self.travel[design], self.inertia[design], self.inertia_slope[design], self.torque[design]
        )

    def with_inertia(self, extra: Values) -> "CrankLoad":
        """The same machine with a constant inertia added at the crank [kg m²]."""
        return replace(self, inertia=self.inertia + along_turn(extra))

    def with_torque(self, extra: Values) -> "CrankLoad":
        """The same machine with a constant resisting torque added [N m]."""
        return replace(self, torque=self.torque + along_turn(extra))

    def through_gear(self, efficiency: Values, speed: Values) -> "CrankLoad":
        """The same machine as it is felt through a gear, for the methods that take a nearly steady ``speed``.

        The gear carries T = M + ½J′ω² + J·ε. It takes T/η to drive the crank, so J and M count 1/η times.
        Where a steady crank [rad/s] would drive the gear, it gives only T·η, and the rest is added to M.
        """
        carried = self.torque + 0.5 * self.inertia_slope * along_turn(speed) ** 2
        share = along_turn(efficiency)
        torque = self.torque / share + (share - 1 / share) * np.minimum(carried, 0.0)
        return CrankLoad(self.travel, self.inertia / share, self.inertia_slope / share, torque)

    @cached_property
    def work(self) -> Floats:
        """The work against the resisting torque since the first node [J]."""
        return running_integral(self.torque, self.travel)

    @property
    def mean_torque(self) -> Floats:
        """The resisting torque, averaged over the crank angle [N m]."""
        return self.work[..., -1] / tau

    @property
    def mean_inertia(self) -> Floats:
        """The reduced inertia, averaged over the crank angle [kg m²]."""
        return running_integral(self.inertia, self.travel)[..., -1] / tau

    def disturbing_torque(self, speed: Values) -> Floats:
        """L = −½J′ω² − (M − mean M) [N m]: what would speed up a crank that turns at ``speed`` [rad/s].

        Eq. 18 of Tuleshov et al. (2025), whose M_C is −M.
        """
        return along_turn(self.mean_torque) - self.torque - 0.5 * self.inertia_slope * along_turn(speed) ** 2
