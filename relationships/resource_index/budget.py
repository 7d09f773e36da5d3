"""A query's time limit."""

from time import monotonic

from rucore import limits
from rucore.errors import Refusal


class Deadline:
    def __init__(self) -> None:
        self._seconds = limits.QUERY_SECONDS.value
        self._end = monotonic() + self._seconds

    def passed(self) -> bool:
        return monotonic() >= self._end

    def check(self) -> None:
        if monotonic() >= self._end:
            raise self.refusal()

    def seconds_left(self) -> float:
        left = self._end - monotonic()
        if left <= 0:
            raise self.refusal()
        return left

    def refusal(self) -> Refusal:
        return Refusal(
            "timeout",
            f"The query was stopped at the limit of {self._seconds:,} second{'s' * (self._seconds != 1)}. "
            f"Narrow it, or have an admin raise {limits.QUERY_SECONDS.setting}.",
        )
