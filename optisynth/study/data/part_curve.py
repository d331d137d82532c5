"""Take the recording press out of a logged stroke, to leave the part's own force curve.

The press's kinematics give the rigid height h. It stretches by F/k, so on the way down the part's height is
x = h + (F − F_BDC)/k. On the way up the part stays as it is, and the force falls with the slope k.
"""

from typing import NamedTuple

import numpy as np

from optisynth.arrays import Floats
from optisynth.errors import refusal
from optisynth.study.data.noise import CLEAR, LOADED, never_rising

_UNLOADED_TO = 0.3  # of the force at BDC; lower down, the play in the bearings bends the line
_STRAIGHT = 0.99  # the least correlation of force and height
_MOST_RISE = 0.1  # of the part's depth
_FRACTURE_DROP, _FRACTURE_RATE = 0.2, 3.0  # of the peak force, and times the rigid ram's own speed


class Legs(NamedTuple):
    """A stroke at travels [rad] from BDC: rigid heights [m], this die's force and the whole press's [N]."""

    travel: Floats
    heights: Floats
    forces: Floats
    totals: Floats

    @property
    def bottom(self) -> int:
        """The row at BDC."""
        return int(np.searchsorted(self.travel, 0.0))

    def bdc_shift(self) -> float:
        """The travel [rad] at which the unloading leg puts BDC, if that is clearly not 0.

        With BDC at δ the force is F₀ − k·h(s − δ), which is nearly F₀ − k·h + k·δ·h′.
        """
        top = self.bottom + int(self.totals[self.bottom :].argmax())
        rows = np.arange(
            top, top + np.append(self.totals[top:] < _UNLOADED_TO * self.totals[top], True).argmax()
        )
        rows = rows[self.totals[rows] < 0.98 * self.totals[top]]
        if len(rows) < 6 or self.totals[top] < LOADED * self.totals.max():
            return 0.0
        terms = np.column_stack(
            [np.ones(len(rows)), -self.heights[rows], np.gradient(self.heights, self.travel)[rows]]
        )
        inverse = np.linalg.pinv(terms)
        _, stiffness, shifted = fit = inverse @ self.totals[rows]
        scatter = np.std(terms @ fit - self.totals[rows], ddof=3) * np.linalg.norm(inverse[2])
        return float(shifted / stiffness) if stiffness > 0 and abs(shifted) > CLEAR * scatter else 0.0

    def unloading_stiffness(self) -> float | None:
        """The slope of the unloading leg [N/m], if it has a straight one."""
        heights, totals = self.heights[self.bottom :], self.totals[self.bottom :]
        rows = int(np.append(totals < _UNLOADED_TO * totals[0], True).argmax())
        if rows < 4 or totals[0] < LOADED * self.totals.max() or totals[rows - 1] > 0.7 * totals[0]:
            return None
        if -np.corrcoef(heights[:rows], totals[:rows])[0, 1] < _STRAIGHT:
            return None
        return -float(np.polyfit(heights[:rows], totals[:rows], 1)[0])

    def loading_leg(self, stiffness: float) -> tuple[Floats, Floats, bool]:
        """The part's heights and forces down to BDC, and whether it broke on the way."""
        rigid, forces, totals = (values[: self.bottom + 1] for values in self[1:])
        stretch = np.maximum(totals, 0.0) / stiffness
        heights = rigid + stretch
        falls = _fractures(rigid, stretch)
        for start, end in falls:
            heights[start : end + 1] = heights[start]
        # After a fracture the press rings, and the ram does come back up.
        until = falls[0][0] + 1 if falls else len(heights)
        under_load = heights[:until][totals[:until] > LOADED * totals.max()]
        if (under_load - np.minimum.accumulate(under_load)).max() > _MOST_RISE * np.ptp(under_load):
            raise refusal(
                "its force rises faster than a press of this stiffness can build it up.",
                "Check the stiffness, bdc_at and the unit of the force.",
            )
        lowest = np.minimum.accumulate(heights)
        lowest[:until] = never_rising(heights[:until])
        lowest = np.minimum.accumulate(lowest)
        return lowest - lowest[-1], np.maximum(forces, 0.0) if falls else forces, bool(falls)


def _fractures(rigid: Floats, stretch: Floats) -> list[tuple[int, int]]:
    """The first and last row of each fall in which the press springs back.

    There the log shows the press's own rate and not the part's, which let go at once.
    """
    springs_back = -np.diff(stretch) > _FRACTURE_RATE * np.abs(np.diff(rigid))
    edges = np.flatnonzero(np.diff(springs_back, prepend=False, append=False)).reshape(-1, 2)
    return [(int(a), int(b)) for a, b in edges if stretch[a] - stretch[b] > _FRACTURE_DROP * stretch.max()]
