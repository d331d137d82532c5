"""Progress for people: a bar on a terminal, and plain lines, now and then, in a log."""

from time import monotonic
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn

from optisynth.notation.text import counted
from optisynth.runs.record import RunRecord

_LINE_SECONDS = 60.0


class Meter:
    def __init__(self, console: Console, steps: int = 10) -> None:
        """A log gets a line each minute, and one at each of ``steps`` equal parts of the work."""
        self._console, self._steps = console, steps
        columns = (BarColumn(bar_width=20), TextColumn("{task.description}", markup=False))
        self._bar = Progress(*columns, console=console, transient=True, redirect_stdout=False)
        self._task = self._bar.add_task("", total=None)
        self._next_line, self._step = 0.0, 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar.live.is_started:
            self._bar.stop()

    def show(self, share: float | None, text: str) -> None:
        """``share`` is the part that is done, if the end is known."""
        text = text if share is None else f"{int(100 * share):3d} %  {text}"
        step = int(self._steps * (share or 0))
        if self._console.is_interactive or self._console.is_jupyter:
            self._bar.update(
                self._task, description=text, total=None if share is None else 1, completed=share
            )
            self._bar.start()
        elif step > self._step or monotonic() >= self._next_line:
            self._console.print(text, markup=False, highlight=False, soft_wrap=True)
            self._next_line, self._step = monotonic() + _LINE_SECONDS, step

    def show_run(self, record: RunRecord) -> None:
        if record.counts.evaluations > 1:  # the first is made alone, to time it
            self.show(record.progress, f"{counts_in_words(record)}{time_left(record)}")


def counts_in_words(record: RunRecord) -> str:
    counts = record.counts
    front = f", {counts.front:,} on the front" if len(record.goals) > 1 else ""
    return f"{counted(counts.evaluations, 'evaluation')}, {counts.feasible:,} feasible{front}"


def time_left(record: RunRecord) -> str:
    share = record.progress
    if not share or share == 1 or record.seconds < 1:
        return ""
    return f", {duration(record.seconds * (1 - share) / share)} to go"


def duration(seconds: float) -> str:
    if seconds < 99.5:
        return f"{seconds:.2g} s" if seconds >= 0.01 else f"{seconds:.3f} s"
    hours, minutes = divmod(round(seconds / 60), 60)
    return " ".join(f"{number} {unit}" for number, unit in ((hours, "h"), (minutes, "min")) if number)
