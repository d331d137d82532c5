"""Keep bytes on disk under a key, and give them back only if they are whole and belong to that key.

Each key has one file, which holds its own checksum and is replaced in one step. With no index to share,
processes need no lock: whoever writes last leaves a file that is as good as any other's.
"""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from optisynth.errors import OptisynthError
from optisynth.files import write_atomically

_SPARE = Path(__file__).parents[2] / "__pycache__"
_SEAL_SIZE = hashlib.sha256().digest_size


def load(name: str, key: str) -> memoryview | None:
    """What was saved under the key, or None if it is missing, damaged or another key's."""
    for path in _paths(name, key):
        with suppress(OSError):
            stored = memoryview(path.read_bytes())
            if stored[:_SEAL_SIZE] == _seal(key, stored[_SEAL_SIZE:]):
                return stored[_SEAL_SIZE:]
    return None


def save(name: str, key: str, content: bytes) -> None:
    """Write to the first folder that takes the file. If none does, raise an OSError that says why."""
    failures = []
    for path in _paths(name, key):
        try:
            return write_atomically(path, _seal(key, content) + content)
        except (OSError, OptisynthError) as error:
            failures.append(f"{path.parent}: {getattr(error.__cause__, 'strerror', None) or error}")
    raise OSError(f"{failures[0]}; set OPTISYNTH_CACHE to a folder that can be written")


def _seal(key: str, content: bytes | memoryview) -> bytes:
    checksum = hashlib.sha256(hashlib.sha256(key.encode()).digest())
    checksum.update(content)
    return checksum.digest()


def _paths(name: str, key: str) -> list[Path]:
    home = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    chosen = os.environ.get("OPTISYNTH_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    folders = [_SPARE]
    with suppress(RuntimeError):  # A service's account may have no home.
        folders.insert(0, Path(chosen or Path(home, "optisynth")).expanduser())
    file = f"{name}-{hashlib.sha256(key.encode()).hexdigest()[:24]}.kernel"
    return [folder / file for folder in folders]
