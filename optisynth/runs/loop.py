"""The search loop: ask, evaluate, log, tell. The log is the truth, and a resumed run is rebuilt from it."""

import logging
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from threading import Event
from time import monotonic

import numpy as np

from optisynth.arrays import Floats
from optisynth.drivers.choice import make_driver
from optisynth.drivers.interface import Driver, Outcome
from optisynth.drivers.searches import all_drivers
from optisynth.errors import OptisynthError
from optisynth.runs.folder import RunFolder
from optisynth.runs.interrupts import Interrupts, interruptible
from optisynth.runs.record import RECORD, RESUME, RunRecord, StoppingRule
from optisynth.runs.rows import DivergenceError, Replay, rows_of
from optisynth.runs.setup import RunSetup
from optisynth.runs.snapshots import latest_snapshot, remove_snapshots, save_snapshot
from optisynth.runs.start import best_designs, starting_designs
from optisynth.runs.stopping import Referee
from optisynth.runs.writer import Writer
from optisynth.study.evaluation import Evaluation, evaluate
from optisynth.study.for_drivers.problem import outcome_of, problem_of
from optisynth.study.screening import rules_out

Watcher = Callable[[RunRecord], None]
"""Is shown the record when the search begins, and a few times a second after that."""

_WATCH_SECONDS = 0.25
_SLICE_SECONDS = 0.5  # a slow batch is evaluated in slices, so that saves and rules need not wait for it
_RESTART = (
    "The search cannot retrace its steps, as happens after a change of processor or of version. "
    "It goes on from its front, so it will not end exactly as an undisturbed run would."
)


def search(
    setup: RunSetup, folder: Path, watch: Watcher | None = None, stop: Event | None = None
) -> RunRecord:
    """Begin or continue a run in a folder that `claim` has locked, until a stopping rule ends it.

    Whatever else ends it, ``stop``, an interrupt or an error, what was evaluated is saved first.
    """
    with interruptible() as interrupts:
        writer = Writer(folder, RunRecord.read(folder / RECORD))
        try:
            rule = _Loop(setup, writer, interrupts, watch, stop or Event()).run()
        except _Stopped:
            rule = None
        except BaseException:
            with interrupts.held(), suppress(OptisynthError):
                writer.close(None)
            raise
        with interrupts.held():
            writer.close(rule)
    return writer.record


class _Stopped(BaseException):
    """The caller has asked for the search to end."""


class _Loop:
    def __init__(
        self, setup: RunSetup, writer: Writer, interrupts: Interrupts, watch: Watcher | None, stop: Event
    ) -> None:
        self.setup, self.writer, self.interrupts, self.watch = setup, writer, interrupts, watch
        with interrupts.held():
            self.referee = Referee(writer.record.stopping, writer.tally, writer.log)
        self.stop, self.told, self.slice = stop, 0, 1
        self.next_watch = 0.0
        self.rule_out = rules_out(setup.definition, setup.choice.driver)

    def run(self) -> StoppingRule:
        writer = self.writer
        if rule := self.referee.verdict(writer.count, writer.seconds):
            return rule
        self.begin()
        try:
            return self.drive(self.restored_driver())
        except DivergenceError:
            if all_drivers()[self.setup.choice.driver].maps:  # a map with holes would pass for a whole one
                raise
        logging.getLogger("optisynth").warning(_RESTART)
        writer.record.restarts.append(writer.count)
        with self.interrupts.held():
            remove_snapshots(writer.folder / RESUME)
            writer.save()
        return self.drive(self.new_driver())

    def new_driver(self) -> Driver:
        """The driver as it began: with the run, or at its last restart."""
        definition, record, folder = self.setup.definition, self.writer.record, self.writer.folder
        self.told = max(record.restarts, default=0)
        if self.told:
            start: Floats | None = best_designs(definition.space, RunFolder(folder), self.told)
        else:
            start = starting_designs(definition, folder)
        return make_driver(
            self.setup.choice, problem_of(definition, start), (record.seed + self.told) % 2**32
        )

    def restored_driver(self) -> Driver:
        driver = self.new_driver()
        told, snapshot = latest_snapshot(self.writer.folder / RESUME, self.writer.count)
        if snapshot is not None and told >= self.told:
            try:
                driver.restore(snapshot)
                driver.ask()
            except (LookupError, TypeError, ValueError):  # another version's driver kept other things
                return self.new_driver()
            self.told = told
        return driver

    def drive(self, driver: Driver) -> StoppingRule:
        """Answer the driver from the log while that lasts, and then by evaluating."""
        replay = Replay(self.setup.definition, self.writer.record.goals, self.writer.log, self.told)
        while len(designs := driver.ask()):
            outcomes: list[Outcome] = []
            left = designs
            while len(left):
                if self.stop.is_set():
                    raise _Stopped
                outcomes.append(replay.answer(left) if replay.remaining else self.evaluate(left))
                left = left[len(outcomes[-1].objectives) :]
                if not replay.remaining and (rule := self.attend(driver)):
                    return rule
            driver.tell(_joined(outcomes))
            self.told += len(designs)
        if replay.remaining:
            raise replay.divergence()
        return "driver"

    def begin(self) -> None:
        """Mark the run as running, and evaluate the baseline, which is no part of the search."""
        definition, record = self.setup.definition, self.writer.record
        record.state, record.stopped_by = "running", None
        record.restarts = [first for first in record.restarts if first <= self.writer.count]
        with self.interrupts.held():
            self.writer.collect().write(self.writer.folder / RECORD)
        if self.watch:
            self.watch(record)
        # Even a study without a baseline evaluates a design here, so as to compile before the clock starts.
        batch = self.timed(definition.space.baseline[None])
        if definition.space.has_baseline:
            baseline = rows_of([batch], record.columns, 0)
            record.baseline = baseline.select(record.column_names[1:]).to_pylist()[0]

    def evaluate(self, designs: Floats) -> Outcome:
        """Evaluate and log as many of the designs as the rules and the clock allow."""
        self.writer.start_clock()
        count = min(len(designs), self.slice, self.referee.allowance(self.writer.count))
        # The batch waits in memory to be saved, and the driver may use its array again.
        batch = self.timed(designs[:count].copy(), self.rule_out)
        self.writer.add(batch)
        return outcome_of(batch)

    def timed(self, designs: Floats, rule_out: bool = False) -> Evaluation:
        """Evaluate, and size the next slice by the time that it took."""
        began = monotonic()
        batch = evaluate(self.setup.definition, designs, rule_out=rule_out)
        # An interrupt that a user's metric has swallowed must not be logged as that design's failure.
        self.interrupts.check()
        # Rejected designs are cheap, and tell nothing of what sound ones cost.
        sound, seconds = np.count_nonzero(batch.ok), max(monotonic() - began, 1e-6)
        self.slice = max(1, int(sound * _SLICE_SECONDS / seconds)) if sound else self.slice + 1
        return batch

    def attend(self, driver: Driver) -> StoppingRule | None:
        """Between evaluations: apply the rules, save, and show progress, each when it is due."""
        writer = self.writer
        watching = self.watch is not None and monotonic() >= self.next_watch
        if watching or self.referee.checks_at(writer.count):
            with self.interrupts.held():
                writer.collect()
        if self.watch and watching:
            self.watch(writer.record)
            self.next_watch = monotonic() + _WATCH_SECONDS
        rule = self.referee.verdict(writer.count, writer.seconds)
        if rule or writer.due:
            with self.interrupts.held():
                if not rule:
                    writer.save()
                if self.told:
                    save_snapshot(writer.folder / RESUME, self.told, driver.snapshot())
        return rule


def _joined(outcomes: list[Outcome]) -> Outcome:
    if len(outcomes) == 1:
        return outcomes[0]
    return Outcome(
        np.concatenate([outcome.objectives for outcome in outcomes]),
        np.concatenate([outcome.constraints for outcome in outcomes]),
        np.concatenate([outcome.violation for outcome in outcomes]),
    )
