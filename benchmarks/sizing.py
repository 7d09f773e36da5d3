"""What a store takes: disk, memory, and the time to back it up and restore it."""

import subprocess
import time
from collections.abc import Iterator

from benchmarks.harness import library
from benchmarks.harness.bench import Bench
from benchmarks.harness.timing import Result
from relationships.models import Statement

_CHANGES = 1_000


def run(bench: Bench) -> Iterator[Result]:
    store, objects = bench.library(1_000_000), bench.size(1_000_000)
    detail = f"{objects:,} objects with {Statement.objects.count():,} statements, history included"
    yield Result("size of the store", store.bytes_used() / objects, unit="bytes an object", detail=detail)
    yield _memory(bench)
    yield _growth(bench)
    yield from _backup(bench)


def _memory(bench: Bench) -> Result:
    store, objects = bench.library(1_000_000), bench.size(1_000_000)
    client, members = bench.client(store), library.large_members(objects)
    for path in ("/", f"/api/collections/{library.LARGE}/pairs"):
        client.get(path)
    for number in range(0, members, max(members // 1_000, 1)):
        client.links(library.member(library.LARGE, number))
    listing = subprocess.check_output(["ps", "-A", "-o", "pid=,ppid=,rss="], text=True)
    processes = sorted(tuple(map(int, line.split())) for line in listing.splitlines())
    family = {store.server_pid}
    while children := {pid for pid, parent, _ in processes if parent in family} - family:
        family |= children
    sizes = [kibibytes / 1024 for pid, _, kibibytes in processes if pid in family]
    detail = f"{len(sizes)} processes, the largest {max(sizes):.0f} MiB; store of {objects:,}"
    return Result("memory of `serve --workers 1` after use", sum(sizes), unit="MiB", detail=detail)


def _growth(bench: Bench) -> Result:
    store = bench.copy_of_library(10_000)
    client, before = bench.client(store), store.bytes_used()
    for action in ("add", "delete") * (_CHANGES // 2):
        client.write(action, library.TINY, "hasCollectionMember", library.SPARE)
    return Result("history", (store.bytes_used() - before) / _CHANGES, unit="bytes for each add or delete")


def _backup(bench: Bench) -> Iterator[Result]:
    path, objects = bench.folder() / "backup", bench.size(100_000)
    for command, store in (("backup", bench.library(100_000)), ("restore", bench.empty_store())):
        start = time.perf_counter()
        store.run(command, path)
        seconds = time.perf_counter() - start
        yield Result(command, objects / seconds, unit="objects a second", detail=f"{objects:,} in {seconds:.1f} s")
    yield Result("size of the backup", path.stat().st_size / objects, unit="bytes an object")
