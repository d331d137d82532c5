"""The force that a linkage feels when the press stretches under its job.

With a stiffness k, the part height x is reached at the rigid ram height y = x − F(x)/k + c, where the
shut height setting c = max(F/k − x) just finishes the part. The ram cannot rise while it presses, so
where y(x) would, the press snaps through to the next x that has the same y.
"""

from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats


class RamLoad(NamedTuple):
    """Upward force on the ram [N] against its rigid height [m], on each of the two strokes.

    Each is [design, (height, force), point]: heights fall to 0, and the force is linear between points
    and zero above the first. Equal heights make a step.
    """

    working: Floats
    returning: Floats


def ram_load(heights: Floats, forces: Floats, compliance: Floats) -> RamLoad:
    """The load of a force curve [design, point] in a frame of ``compliance`` = 1/k [m/N], 0 if rigid.

    A punch that snaps past the end of the curve meets the curve's last force there.
    """
    heights = np.column_stack([heights[:, 0], heights])
    forces = np.column_stack([np.zeros(len(forces)), forces])
    rigid = heights - forces * compliance[:, None]
    lowest = np.minimum.accumulate(rigid, axis=1)

    # Each segment of the curve bears load from where it sinks below all that came before it.
    fall = rigid[:, :-1] - rigid[:, 1:]
    skipped = np.divide(rigid[:, :-1] - lowest[:, :-1], fall, out=np.zeros_like(fall), where=fall > 0)
    working = np.empty((len(forces), 2, 2 * fall.shape[1]))
    working[:, 0, 0::2] = lowest[:, :-1] - lowest[:, -1:]
    working[:, 0, 1::2] = lowest[:, 1:] - lowest[:, -1:]
    working[:, 1, 0::2] = forces[:, :-1] + np.minimum(skipped, 1.0) * np.diff(forces)
    working[:, 1, 1::2] = forces[:, 1:]

    returning = np.zeros((len(forces), 2, 2))
    returning[:, 0, 0] = forces[:, -1] * compliance
    returning[:, 1, 1] = forces[:, -1]
    return RamLoad(working, returning)


def work_under(curves: Floats) -> Floats:
    """The area [J] under force curves [..., (height, force), point] whose heights fall."""
    return np.asarray(-np.trapezoid(curves[..., 1, :], curves[..., 0, :]))


def net_work(working: Floats, returning: Floats) -> Floats:
    """What the ram does on its way down, less what the frame gives back on the way up [J]."""
    return work_under(working) - work_under(returning)
