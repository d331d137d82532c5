"""Ctrl-C and SIGTERM: both stop the work at once, as KeyboardInterrupt, but never in the middle of a save."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class Interrupts:
    """The signals that have arrived while a search or a batch is at work."""

    def __init__(self) -> None:
        self.arrived = False
        self._holding = False

    @contextmanager
    def held(self) -> Iterator[None]:
        """Let a signal wait until the block is over."""
        outer, self._holding = self._holding, True
        try:
            yield
        finally:
            self._holding = outer
        if not outer:
            self.check()

    def check(self) -> None:
        """Raise again an interrupt that a library has swallowed."""
        if self.arrived:
            raise KeyboardInterrupt

    def handle(self, *_: object) -> None:
        self.arrived = True
        if not self._holding:
            raise KeyboardInterrupt


@contextmanager
def interruptible() -> Iterator[Interrupts]:
    """Take over the two signals. Only the main thread can, and an ignored signal stays ignored."""
    interrupts = Interrupts()
    in_main_thread = threading.current_thread() is threading.main_thread()
    usual = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM) if in_main_thread}
    taken = {number: handler for number, handler in usual.items() if handler not in (signal.SIG_IGN, None)}
    for number in taken:
        signal.signal(number, interrupts.handle)
    try:
        yield interrupts
    except Exception as error:
        if interrupts.arrived:  # compiled code turns an interrupt into errors of its own
            raise KeyboardInterrupt from error
        raise
    finally:
        for number, handler in taken.items():
            signal.signal(number, handler)
