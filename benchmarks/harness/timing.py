"""Ratios of two timings from one run. The two take turns, so that a busy machine slows both alike."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass

from benchmarks.harness.stores import Store


@dataclass(frozen=True)
class Case:
    """Something to time. `store` is put in use first; `before` and `after` run around each call, untimed."""

    call: Callable[[], object]
    store: Store | None = None
    before: Callable[[], object] = lambda: None
    after: Callable[[], object] = lambda: None

    def seconds(self, clock: Callable[[], float]) -> float:
        if self.store:
            self.store.use()
        self.before()
        start = clock()
        self.call()
        taken = clock() - start
        self.after()
        return taken


@dataclass(frozen=True)
class Result:
    """One line of the report: a ratio with its target, or with no target a plain figure."""

    name: str
    value: float
    at_most: float | None = None
    at_least: float | None = None
    unit: str = "times"
    detail: str = ""

    @property
    def missed(self) -> bool:
        too_high = self.at_most is not None and self.value > self.at_most
        return too_high or (self.at_least is not None and self.value < self.at_least)


def medians(*cases: Case, rounds: int, warm_up: int, clock: Callable[[], float] = time.perf_counter) -> list[float]:
    """Each case's median time. The order is reversed in every other round, so that none always goes first."""
    times: list[list[float]] = [[] for _ in cases]
    for number in range(warm_up + rounds):
        for case, taken in list(zip(cases, times, strict=True))[:: -1 if number % 2 else 1]:
            taken.append(case.seconds(clock))
    return [statistics.median(taken[warm_up:]) for taken in times]


def compare(
    name: str,
    measured: Case,
    against: Case,
    *,
    at_most: float | None = None,
    at_least: float | None = None,
    rounds: int = 100,
    warm_up: int = 2,
    clock: Callable[[], float] = time.perf_counter,
) -> Result:
    """The time of `measured` divided by that of `against`."""
    first, second = medians(measured, against, rounds=rounds, warm_up=warm_up, clock=clock)
    return Result(name, first / second, at_most, at_least, detail=f"{duration(first)} against {duration(second)}")


def duration(seconds: float) -> str:
    return f"{seconds * 1000:,.2f} ms" if seconds < 1 else f"{seconds:,.2f} s"
