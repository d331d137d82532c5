"""The table of curves that a user's metric reads."""

from collections.abc import Iterator, Mapping

from optisynth.arrays import Floats


class LazyCurves(Mapping[str, Floats], dict[str, Floats]):  # type: ignore[misc]
    """A dictionary that takes in further ``parts`` only when it lacks a name, or is read as a whole.

    A metric of the motion thus never pays for the forces. It is a ``dict`` so that pandas takes it for one.
    """

    def __init__(self, parts: Iterator[dict[str, Floats]]) -> None:
        dict.__init__(self, next(parts))
        self._parts = parts

    def _read_until(self, name: str | None = None) -> None:
        while not dict.__contains__(self, name) and (part := next(self._parts, None)) is not None:
            dict.update(self, part)

    def __getitem__(self, name: str) -> Floats:
        self._read_until(name)
        return dict[str, Floats].__getitem__(self, name)

    def __iter__(self) -> Iterator[str]:
        self._read_until()
        return dict.__iter__(self)

    def __len__(self) -> int:
        self._read_until()
        return dict.__len__(self)
