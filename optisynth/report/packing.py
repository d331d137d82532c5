"""Numbers made small enough to travel in a page."""

from base64 import b64encode
from typing import Any

import numpy as np

from optisynth.arrays import Floats

_MISSING = 0xFFFF
_STRETCHES = 400


def listed(values: Floats, digits: int = 7) -> list[float | None]:
    """Values for JSON, to so many significant digits, with ``None`` for those that are missing."""
    pairs = zip(values.tolist(), np.isfinite(values).tolist(), strict=True)
    return [float(f"{value:.{digits}g}") if finite else None for value, finite in pairs]


def thinned(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Long curves [designs, nodes] with only their ends, and the lowest and highest node of each stretch."""
    count, nodes = y.shape
    if nodes <= 2 * _STRETCHES:
        return x, y
    size = -(-nodes // _STRETCHES)
    stretches = np.pad(np.nan_to_num(y), ((0, 0), (0, -nodes % size)), mode="edge").reshape(count, -1, size)
    starts = np.arange(0, nodes, size)
    ends = np.tile([0, nodes - 1], (count, 1))
    kept = np.sort(np.hstack([ends, starts + stretches.argmin(axis=2), starts + stretches.argmax(axis=2)]))
    return np.take_along_axis(x, kept, axis=1), np.take_along_axis(y, kept, axis=1)


def pack(values: Floats) -> dict[str, Any]:
    """An array [designs, n] as 16-bit steps above each row's lowest value, good to 1e-5 of its range.

    Rows that are all alike are kept once.
    """
    if (values == values[0]).all():
        values = values[:1]
    finite = np.isfinite(values)
    low = np.min(values, axis=1, where=finite, initial=np.inf)
    high = np.max(values, axis=1, where=finite, initial=-np.inf)
    low, high = (np.where(finite.any(axis=1), end, 0.0) for end in (low, high))
    step = np.where(high > low, (high - low) / (_MISSING - 1), 1.0)
    steps = np.where(finite, np.rint((values - low[:, None]) / step[:, None]), _MISSING)
    return {
        "width": values.shape[1],
        "low": low.tolist(),
        "step": step.tolist(),
        "steps": b64encode(steps.astype("<u2").tobytes()).decode("ascii"),
    }


class Arrays:
    """The packed arrays of one page. Each is kept once, and named by its index."""

    def __init__(self) -> None:
        self.packed: list[dict[str, Any]] = []

    @property
    def size(self) -> int:
        """About how many bytes they take in a page."""
        return sum(len(packed["steps"]) + 44 * len(packed["low"]) + 40 for packed in self.packed)

    def add(self, values: Floats) -> int:
        packed = pack(values)
        if packed not in self.packed:
            self.packed.append(packed)
        return self.packed.index(packed)
