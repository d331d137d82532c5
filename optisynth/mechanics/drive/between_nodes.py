"""The values of a motion between the nodes on which it was solved."""

from optisynth.arrays import Floats
from optisynth.mechanics.compiling.jit import kernel


@kernel
def interpolate(nodes: Floats, values: Floats, travels: Floats, found: Floats) -> None:
    """Each design's ``values`` [design, node] at its ``travels`` [design, k], linearly. Nodes may repeat."""
    for d in range(len(nodes)):
        for k in range(travels.shape[1]):
            low, high = 0, nodes.shape[1] - 1
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if nodes[d, middle] < travels[d, k] else (low, middle)
            width = nodes[d, high] - nodes[d, low]
            share = (travels[d, k] - nodes[d, low]) / width if width > 0 else 0.0
            found[d, k] = values[d, low] + share * (values[d, high] - values[d, low])
