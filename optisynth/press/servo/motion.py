"""A servo's motion, once it is found: at its nodes, and at any place or time between them."""

from dataclasses import dataclass
from functools import cached_property
from math import tau

import numpy as np

from optisynth.arrays import Bools, Floats, Ints
from optisynth.mechanics.layout import Records
from optisynth.mechanics.servo import tables
from optisynth.press.servo.path import CrankPath
from optisynth.press.servo.within_cells import abruptness, extremes, hidden_variance

_AT_LIMIT = 1 - 1e-3


@dataclass(frozen=True)
class ServoCrank:
    """A crank whose acceleration is constant in each cell of its ``path``. All is in SI, at the crank.

    Times count from the start at the top, so a pause there is the last thing in a cycle.
    """

    path: CrankPath
    limits: Records
    table: Floats

    @property
    def speed(self) -> Floats:
        """[design, node]. The others are means in each cell."""
        return self.table[:, tables.SPEED]

    @property
    def duration(self) -> Floats:
        return self.table[:, tables.DURATION, :-1]

    @property
    def wait(self) -> Floats:
        """How long the crank stands before each cell."""
        return self.table[:, tables.WAIT, :-1]

    @property
    def wait_at_bdc(self) -> Floats:
        """For one part: its hold, and any pause there."""
        return self.path.for_a_part(self.wait, self.path.cells(tables.STOP) == tables.BOTTOM)

    @property
    def torque(self) -> Floats:
        """The motor's, along the way that it turns."""
        return self.table[:, tables.TORQUE, :-1]

    @property
    def ram_acceleration(self) -> Floats:
        return self.table[:, tables.RAM_ACCELERATION, :-1]

    @property
    def mean_speed(self) -> Floats:
        return (self.speed[:, :-1] + self.speed[:, 1:]) / 2

    @cached_property
    def acceleration(self) -> Floats:
        return np.diff(self.speed) / np.where(self.path.used, self.duration, np.inf)

    @cached_property
    def cycle_time(self) -> Floats:
        """For one part."""
        return np.asarray(self.table[:, tables.WAIT : tables.DURATION + 1].sum(axis=(1, 2)) / self.path.parts)

    @property
    def stroke_rate(self) -> Floats:
        """[rad/s], as that of a crank which makes a part a turn."""
        return tau / self.cycle_time

    @property
    def rms_torque(self) -> Floats:
        heat = ((self.torque**2 + hidden_variance(self.torque)) * self.duration).sum(axis=1)
        return np.asarray(np.minimum(np.sqrt(heat / (self.path.parts * self.cycle_time)), self.limits["rms"]))

    @property
    def peak_torque(self) -> Floats:
        """Either way, at the end of a cell if it is higher there than the mean."""
        return np.asarray(np.minimum(abs(self._extremes(self.torque)).max(axis=1), self.limits["torque"]))

    @cached_property
    def top_speed(self) -> Floats:
        """The most in each cell. Where the motor switches from driving to braking, that is inside it."""
        squares, widths = self.speed**2, self.path.widths
        slopes, most = (
            np.diff(squares) / np.where(widths > 0, widths, np.inf),
            np.maximum(squares[:, :-1], squares[:, 1:]),
        )
        before, own, after = slopes[:, 1:-3], slopes[:, 2:-2], slopes[:, 3:-1]
        turns = (before > np.maximum(own, 0)) & (after < np.minimum(own, 0))
        share = (own - after) / np.where(turns, before - after, np.inf)
        above = np.maximum(squares[:, 2:-3] + before * share * widths[:, 2:-2] - most[:, 2:-2], 0.0)
        most[:, 2:-2] += above * abruptness(slopes)
        return np.minimum(np.sqrt(most), self._limit("speed"))

    @cached_property
    def peak_power(self) -> Floats:
        """The most in each cell, positive where the motor drives.

        Full torque lasts until the speed is reached, which is somewhere in the next cell.
        """
        torque, top = self.torque, self.top_speed
        reached = np.maximum(top, np.where(torque > 0, np.roll(top, -1, axis=1), np.roll(top, 1, axis=1)))
        power = np.where(
            self.binding["motor.max_torque"], torque * reached, self._extremes(torque * self.mean_speed)
        )
        return np.asarray(np.clip(power, -self._limit("power"), self._limit("power")))

    @cached_property
    def ram_speed(self) -> Floats:
        """[design, node], either way."""
        return np.asarray(abs(self.path.nodes(tables.RATE)) * self.speed)

    @cached_property
    def in_zone(self) -> Bools:
        """The cells in which the ram comes down through the zone."""
        levels, descends = self.path.levels, np.diff(self.path.nodes(tables.HEIGHT)) < 0
        return descends & (self._limit("zone_end") < levels) & (levels < self._limit("zone_start"))

    @cached_property
    def binding(self) -> dict[str, Bools]:
        """The cells in which each limit of an instant is reached, by its key."""
        fastest, ram = (np.maximum(it[:, :-1], it[:, 1:]) for it in (self.speed, self.ram_speed))
        used = {
            "motor.max_speed": fastest / self._limit("speed"),
            "motor.max_torque": abs(self.torque) / self._limit("torque"),
            "motor.max_power": abs(self.torque) * self.mean_speed / self._limit("power"),
            "motion.zone_speed": self.in_zone * ram / self._limit("zone_speed"),
            "motion.max_acceleration": abs(self.ram_acceleration) / self._limit("acceleration"),
        }
        return {key: self.path.used & (share >= _AT_LIMIT) for key, share in used.items()}

    @cached_property
    def opening_time(self) -> Floats:
        """The shortest time for which the ram stays above the feeder, with its pause."""
        opening, stop = self.path.cells(tables.OPENING), self.path.cells(tables.STOP)
        times = (
            self.duration * (opening == top) + self.wait * (stop == top)
            for top in range(1, self.path.parts + 1)
        )
        return np.asarray(np.min([time.sum(axis=1) for time in times], axis=0))

    @cached_property
    def departure(self) -> Floats:
        """The time at which the crank enters each cell."""
        return np.cumsum(self.wait + self.duration, axis=1) - self.duration - self.wait[:, :1]

    def rates(self, travel: Floats) -> tuple[Floats, Floats]:
        """ω [rad/s] and ε [rad/s²] at a progress [design, k], in any cycle."""
        cell, along, _ = self.locate(travel)
        epsilon = take(self.acceleration, cell)
        return np.sqrt(np.maximum(take(self.speed, cell) ** 2 + 2 * epsilon * along, 0.0)), epsilon

    def time_between(self, start: Floats, end: Floats) -> Floats:
        cycles = self.locate(end)[2] - self.locate(start)[2]
        whole = cycles * self.path.parts * self.cycle_time[:, None]
        return self.time_in_cycle(end) - self.time_in_cycle(start) + whole

    def between_cells(self, means: Floats, progress: Floats) -> Floats:
        """Cells' means at a progress [design, k], on straight lines between the cells' middles."""
        cell, along, _ = self.locate(progress)
        starts, found = self.path.cells(tables.PROGRESS), np.zeros(progress.shape)
        middles, within = starts + self.path.widths / 2, take(starts, cell) + along
        for row, cells in enumerate(self.path.counts):
            if cells:
                found[row] = np.interp(within[row], middles[row, :cells], means[row, :cells])
        return found

    def locate(self, progress: Floats) -> tuple[Ints, Floats, Floats]:
        """The cell through which the crank arrives, how far it is into it, and the whole cycles before."""
        nodes = self.path.nodes(tables.PROGRESS)
        start, span = nodes[:, :1], nodes[:, -1:] - nodes[:, :1]
        cycles = np.floor((progress - start) / span + 1e-12)
        within = progress - cycles * span
        cell = self._cell_before(nodes, within - 1e-10)
        return cell, np.clip(within - take(nodes, cell), 0.0, take(self.path.widths, cell)), cycles

    def progress_at(self, time: Floats) -> Floats:
        """At times [design, k] within the first cycle."""
        cell = self._cell_before(self.departure, time)
        spent = np.clip(time - take(self.departure, cell), 0.0, take(self.duration, cell))
        along = spent * (take(self.speed, cell) + 0.5 * take(self.acceleration, cell) * spent)
        return take(self.path.nodes(tables.PROGRESS), cell) + along

    def time_in_cycle(self, progress: Floats) -> Floats:
        """When the crank arrives at a progress [design, k], since it last left its first top."""
        cell, along, _ = self.locate(progress)
        speeds = take(self.speed, cell) + self.rates(progress)[0]
        return take(self.departure, cell) + np.divide(
            2 * along, speeds, out=np.zeros_like(along), where=speeds > 0
        )

    def _extremes(self, means: Floats) -> Floats:
        return extremes(means, self.duration, self.path.counts)

    def _cell_before(self, starts: Floats, wanted: Floats) -> Ints:
        found = np.array([np.searchsorted(own, it) for own, it in zip(starts, wanted, strict=True)])
        return np.asarray(np.clip(found - 1, 0, np.maximum(self.path.counts[:, None] - 1, 0)))

    def _limit(self, name: str) -> Floats:
        return np.asarray(self.limits[name][:, None])


def take(values: Floats, cell: Ints) -> Floats:
    return np.take_along_axis(values, cell, axis=1)
