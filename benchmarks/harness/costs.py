"""The time and peak memory of a whole process."""

import subprocess
import sys
import time
from typing import NamedTuple

from benchmarks.harness.stores import Store
from benchmarks.harness.timing import Result

# A process's peak memory starts from its parent's, so a small one goes between.
_MEASURE = """
import resource, subprocess, sys
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL)
print(status, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def cost_of(store: Store, command: list[str], status: int = 0) -> Cost:
    start = time.perf_counter()
    measured = [sys.executable, "-S", "-c", _MEASURE, *command]
    done = subprocess.run(measured, env=store.env, capture_output=True, text=True, check=True)
    seconds = time.perf_counter() - start
    ended, kilobytes = map(int, done.stdout.split())
    # A failure exits with 1, as findings do, but it says why.
    if ended != status or (status and done.stderr):
        raise RuntimeError(f"{' '.join(command[1:4])} exited with {ended}: {done.stderr[-2000:]}")
    return Cost(seconds, kilobytes / 1024)


def flat_memory(name: str, measured: Cost, against: Cost) -> Result:
    detail = f"{measured.megabytes:,.0f} MB against {against.megabytes:,.0f} MB"
    return Result(name, measured.megabytes / against.megabytes, 1.5, detail=detail)
