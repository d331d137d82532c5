"""The table of curves that a user's metric reads."""

from collections.abc import Iterator, Mapping

from optisynth.arrays import Floats


class LazyCurves(dict[str, Floats]):
    """A dictionary that takes in further ``parts`` only when it lacks a name, or is read as a whole.

    A metric of the motion thus never pays for the forces. It is a ``dict`` so that pandas takes it for one.
    """

    def __init__(self, parts: Iterator[dict[str, Floats]]) -> None:
        super().__init__(next(parts))
        self._parts = parts

    def _read_until(self, name: str | None = None) -> None:
        while not super().__contains__(name) and (part := next(self._parts, None)) is not None:
            self.update(part)

    def __getitem__(self, name: str) -> Floats:
        self._read_until(name)
        return super().__getitem__(name)

    def __iter__(self) -> Iterator[str]:
        self._read_until()
        return super().__iter__()

    def __len__(self) -> int:
        self._read_until()
        return super().__len__()

    # Those of dict itself would see only the parts that have been read.
    keys, values, items = Mapping.keys, Mapping.values, Mapping.items  # type: ignore[assignment]
    get, __contains__ = Mapping.get, Mapping.__contains__  # type: ignore[assignment]
