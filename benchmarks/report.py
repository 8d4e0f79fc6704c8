"""Timing, and the rows of the report."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    what: str
    result: str
    target: str = ""
    met: bool | None = None

    def __str__(self) -> str:
        verdict = {True: "met", False: "**missed**", None: ""}[self.met]
        return f"| {self.what} | {self.result} | {self.target} | {verdict} |"


def medians(*tasks: Callable[[], object], rounds: int = 25) -> list[float]:
    """Milliseconds for each task. They take turns, so that a change in the machine's speed hits all alike."""
    times: list[list[float]] = [[] for _ in tasks]
    for _ in range(rounds + 1):
        for task, record in zip(tasks, times, strict=True):
            start = time.perf_counter()
            task()
            record.append(1e3 * (time.perf_counter() - start))
    return [statistics.median(record[1:]) for record in times]
