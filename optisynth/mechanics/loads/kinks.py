"""Mend the friction work of a panel in which a joint's force passes through zero, or close by.

Friction follows the force's magnitude, which has a kink there that Simpson's rule misses by up to a
percent of a lightly loaded joint's loss. The force's components are smooth, so such a panel is integrated
again in small steps of their parabolas.
"""

from math import sqrt

from optisynth.arrays import Floats
from optisynth.mechanics.compiling.jit import routine
from optisynth.mechanics.layout import Record
from optisynth.mechanics.loads.tables import FIRST, GRIP, INWARD, LOSS, PRESSED, RATE, SECOND, TORQUE

_STEPS = 24
_ALIGNED = 0.95  # the cosine of the angle through which a force may turn in a panel that is left as it is


@routine
def mend_kinks(joint: Record, rows: Floats, own: Floats, count: int) -> None:
    """Change the loss and the torque at the middle of such panels, so that Simpson's rule gets their work."""
    i = 0
    while i < count:
        first, second = own[FIRST, i] * own[FIRST, i + 2], own[SECOND, i] * own[SECOND, i + 2]
        if joint.sliding:
            kinked = first < 0 or second < 0
        else:
            kinked = first + second < _ALIGNED * own[PRESSED, i] * own[PRESSED, i + 2]
        if kinked:
            middle = (6 * _mean_loss(joint, own, i) - own[LOSS, i] - own[LOSS, i + 2]) / 4
            rows[TORQUE, i + 1] += middle - own[LOSS, i + 1]
            own[LOSS, i + 1] = middle
        i += 3 if rows[INWARD, i + 2] < 0 else 2


@routine
def _mean_loss(joint: Record, own: Floats, i: int) -> float:
    total = 0.0
    for step in range(_STEPS + 1):
        u = step / _STEPS
        first = second = drag = 0.0
        for k, share in enumerate(((2 * u - 1) * (u - 1), 4 * u * (1 - u), u * (2 * u - 1))):
            first += share * own[FIRST, i + k]
            second += share * own[SECOND, i + k]
            drag += share * own[GRIP, i + k] * own[RATE, i + k]
        pressed = abs(first) + abs(second) if joint.sliding else sqrt(first * first + second * second)
        total += drag * pressed * (1 if step % _STEPS == 0 else 2 + 2 * (step % 2))
    return total / (3 * _STEPS)
