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

    Each is [design, (height, force, moment), point]: heights fall to 0, and the force is linear between
    points and zero above the first. Equal heights make a step. The moment [N m] is Σ F·x about the load's
    line.
    """

    working: Floats
    returning: Floats


def ram_load(down: Floats, compliance: Floats, up: Floats | None = None) -> RamLoad:
    """The load in a frame of ``compliance`` = 1/k [m/N], 0 if rigid.

    ``down`` and ``up`` are laid out like the result, but against the tool's true height. A punch that snaps
    past the end of the curve meets the curve's last force there.
    """
    working = _in_frame(np.concatenate([_unloaded(down[..., :1]), down], axis=2), compliance)
    setting, end = -working[:, 0, -1:], down[..., -1:].copy()
    working[:, 0] += setting
    if up is None:
        end[:, 0] = 0.0
        free = _unloaded(end)
        free[:, 0] = end[:, 1] * compliance[:, None]
        return RamLoad(working, np.concatenate([free, end], axis=2))
    # The frame unloads to the force of the way up. From there the law is the same, with all signs turned.
    end[:, 0] = end[:, 1] * compliance[:, None] - setting
    unloaded = np.concatenate([end[:, :1], up[:, 1:, -1:]], axis=1)
    rising = np.concatenate([end, unloaded, up[..., ::-1], _unloaded(up[..., :1])], axis=2)
    returning = -_in_frame(-rising, compliance)[..., ::-1]
    returning[:, 0] -= returning[:, 0, -1:]
    return RamLoad(working, returning)


def _unloaded(points: Floats) -> Floats:
    return np.concatenate([points[:, :1], np.zeros_like(points[:, 1:])], axis=1)


def _in_frame(curve: Floats, compliance: Floats) -> Floats:
    """A curve against the rigid height x − F/k. Each segment bears load once it sinks below all before it."""
    rigid, loads = curve[:, 0] - curve[:, 1] * compliance[:, None], curve[:, 1:]
    lowest = np.minimum.accumulate(rigid, axis=1)
    fall = rigid[:, :-1] - rigid[:, 1:]
    skipped = np.divide(rigid[:, :-1] - lowest[:, :-1], fall, out=np.zeros_like(fall), where=fall > 0)
    found = np.empty((*curve.shape[:2], 2 * fall.shape[1]))
    found[:, 0, 0::2], found[:, 0, 1::2] = lowest[:, :-1], lowest[:, 1:]
    found[:, 1:, 0::2] = loads[..., :-1] + np.minimum(skipped, 1.0)[:, None] * np.diff(loads)
    found[:, 1:, 1::2] = loads[..., 1:]
    return found


def work_under(curves: Floats) -> Floats:
    """The area [J] under force curves [..., (height, force), point] whose heights fall."""
    return np.asarray(-np.trapezoid(curves[..., 1, :], curves[..., 0, :]))


def net_work(working: Floats, returning: Floats) -> Floats:
    """What the ram does on its way down, less what the frame gives back on the way up [J]."""
    return work_under(working) - work_under(returning)
