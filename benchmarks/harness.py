"""What the benchmarks share: interleaved timing, and the table of figures."""

import statistics
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    """One measured value."""

    work: str
    against: str
    value: float
    unit: str = "times"


def interleaved(jobs: Mapping[str, Callable[[], object]], rounds: int = 7) -> dict[str, float]:
    """Each job's median seconds. The jobs take turns, after a round to warm up, so drift hits all alike."""
    seconds: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(rounds + 1):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            seconds[name].append(time.perf_counter() - start)
    return {name: statistics.median(times[1:]) for name, times in seconds.items()}


def show(figures: Iterable[Figure]) -> None:
    """Print figures as rows of a Markdown table."""
    for figure in figures:
        print(f"| {figure.work} | {figure.against} | {figure.value:.4g} {figure.unit} |", flush=True)
