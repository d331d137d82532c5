"""Numbers made small enough to travel in a page."""

from base64 import b64encode
from typing import Any

import numpy as np

from optisynth.arrays import Floats

_MISSING = 0xFFFF


def listed(values: Floats, digits: int = 7) -> list[float | None]:
    """Values for JSON, to so many significant digits, with ``None`` for those that are missing."""
    pairs = zip(values.tolist(), np.isfinite(values).tolist(), strict=True)
    return [float(f"{value:.{digits}g}") if finite else None for value, finite in pairs]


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

    def add(self, values: Floats) -> int:
        packed = pack(values)
        if packed not in self.packed:
            self.packed.append(packed)
        return self.packed.index(packed)
