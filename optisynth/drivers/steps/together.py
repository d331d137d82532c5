"""Parts of a search that share their batches: each has a fixed cost, and only a large one fills the cores."""

from typing import Any

import numpy as np

from optisynth.arrays import Floats
from optisynth.drivers.stepwise import Steps


def together(*parts: Steps[Any]) -> Steps[list[Any]]:
    """Each part's result. A batch holds the next designs of those that have not ended."""
    answers: dict[int, Any] = dict.fromkeys(range(len(parts)))
    results: list[Any] = [None] * len(parts)
    while True:
        asked: dict[int, Floats] = {}
        for place, answer in answers.items():
            try:
                asked[place] = parts[place].send(answer)
            except StopIteration as end:
                results[place] = end.value
        if not asked:
            return results
        rest, answers = (yield np.concatenate(list(asked.values()))), {}
        for place, designs in asked.items():
            answers[place], rest = rest[: len(designs)], rest[len(designs) :]
