"""Output that outlasts its reader: one that leaves, as ``head`` does, must not cost a search its report."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO, cast

_READER_LEFT = (errno.EPIPE, errno.EINVAL)  # the second is how Windows says it


def outlasting(stream: TextIO | None) -> TextIO | None:
    """The stream, but what is written after its reader has left is dropped. A window's program has none."""
    return None if stream is None else cast(TextIO, _Outlasting(stream))


class _Outlasting:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._unless_reader_left():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._unless_reader_left():
            self._stream.flush()

    @contextmanager
    def _unless_reader_left(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if not isinstance(error, BrokenPipeError) and error.errno not in _READER_LEFT:
                raise
            # Python flushes the stream once more as it exits.
            with suppress(OSError), Path(os.devnull).open("wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())
