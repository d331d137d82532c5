"""When a search ends. The verdict follows from the log and the time spent, so it survives a resume."""

from optisynth.fronts import hypervolumes
from optisynth.runs.log import Log
from optisynth.runs.record import Stopping, StoppingRule
from optisynth.runs.tally import Tally

LEAST_GAIN = 1e-4
"""A smaller relative gain, over a stretch of ``stall`` evaluations, is a stall."""

_UNLIMITED = 2**62


class Referee:
    """Applies the stopping rules. A stall is looked for at each multiple of ``stall`` evaluations."""

    def __init__(self, rules: Stopping, tally: Tally, log: Log) -> None:
        """Bring an empty tally up to date with the log, noting how it stood at the last check."""
        self._rules, self._tally = rules, tally
        if rules.stall:
            tally.read(log, stop=max(len(log) - 1, 0) // rules.stall * rules.stall)
        self._note()
        tally.read(log)

    def allowance(self, count: int) -> int:
        """How many evaluations may follow the first ``count`` before a rule could apply."""
        to_check = self._rules.stall - count % self._rules.stall if self._rules.stall else _UNLIMITED
        return min(to_check, (self._rules.evaluations or _UNLIMITED) - count)

    def checks_at(self, count: int) -> bool:
        """Whether the verdict at this count needs the tally to be up to date."""
        return bool(self._rules.stall) and count > self._count and count % (self._rules.stall or 1) == 0

    def verdict(self, count: int, seconds: float) -> StoppingRule | None:
        """The rule that ends the search after ``count`` evaluations, if any does."""
        if self._rules.evaluations and count >= self._rules.evaluations:
            return "evaluations"
        if self.checks_at(count):
            if self._count and not self._has_gained():
                return "stall"
            self._note()
        if self._rules.time and count and seconds >= self._rules.time:
            return "time"
        return None

    def _note(self) -> None:
        self._count, self._nearest = self._tally.evaluations, self._tally.nearest
        self._front = self._tally.archive.with_twins()[1]

    def _has_gained(self) -> bool:
        front, nearest = self._tally.archive.with_twins()[1], self._tally.nearest
        if not len(front):
            closer = nearest.violation < (1 - LEAST_GAIN) * self._nearest.violation
            return closer or nearest.rejected != self._nearest.rejected
        if not self._tally.goals:
            return len(front) > len(self._front)
        now, before = hypervolumes([front, self._front], front.min(axis=0), front.max(axis=0))
        return now > (1 + LEAST_GAIN) * before
