"""Ingest's time against a bare parse of the same files, and its memory. Memory is read from Linux's /proc."""

import hashlib
import re
import resource
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from urllib.parse import quote

from benchmarks.harness import foxml_files
from benchmarks.harness.bench import Bench
from benchmarks.harness.stores import Store
from benchmarks.harness.timing import Result, duration
from rucore.formats.foxml import write_foxml
from rucore.formats.namespaces import FEDORA, REL
from rucore.formats.records import Record
from rucore.formats.triples import Triple
from rucore.limits import MIB

_MOST_MIB = 300
_BARE_PARSE = """
import os, sys
from lxml import etree
for folder, _, names in os.walk(sys.argv[1]):
    for name in names:
        with open(f"{folder}/{name}", "rb") as file:
            etree.fromstring(file.read())
"""


def run(bench: Bench) -> Iterator[Result]:
    size, many, megabytes = bench.scaled(30_000, 1_000), bench.scaled(1_000_000), bench.scaled(200)
    library, few, small, large = (bench.folder() / "files" for _ in range(4))
    foxml_files.write_library(library, size)
    yield from against_parse(f"ingest of {size:,} objects", bench.empty_store(), library, size)

    foxml_files.write_library(few, bench.size(10_000))
    yield memory(f"{bench.size(10_000):,} objects", bench.empty_store(), few, bench.size(10_000))
    foxml_files.write_with_content(large, megabytes)
    yield memory(f"one FOXML file with {megabytes} MB of base64", bench.empty_store(), large, 1)
    _write_small_objects(small, many)
    yield memory(f"{many:,} small objects", full := bench.empty_store(), small, many)
    yield from against_parse(f"ingest of {size:,} objects among those", full, library, size)


def _write_small_objects(folder: Path, count: int) -> None:
    """An Akubra store, whose folders scatter the PIDs. The library's PIDs fall between these."""
    pid, made = "lib:NUMBER-small", datetime(2012, 1, 1, tzinfo=UTC)
    shelved = Triple(pid, f"{REL}isMemberOfCollection", "lib:box-BOX")
    template = write_foxml(Record(pid, made, made, "Letter NUMBER"), [shelved])
    for prefix in range(256):
        (folder / f"{prefix:02x}").mkdir(parents=True)
    for number in range(count):
        key = FEDORA + pid.replace("NUMBER", str(number))
        text = template.replace("NUMBER", str(number)).replace("BOX", str(number // 500))
        folder.joinpath(hashlib.md5(key.encode()).hexdigest()[:2], quote(key, safe="")).write_text(text)


def against_parse(
    name: str, store: Store, folder: Path, objects: int, bare_parse: str = _BARE_PARSE
) -> Iterator[Result]:
    """Both are whole processes. The parse runs before and after, so that a drift in the machine's speed cancels."""
    parse = partial(_timed, [sys.executable, "-c", bare_parse, str(folder)], store)
    before, ingest, after = parse(), _timed(store.command("ingest", folder), store, _all_created(objects)), parse()
    for number, (clock, target) in enumerate([("elapsed time", 5), ("processor time", None)]):
        ours, bare = ingest[number], (before[number] + after[number]) / 2
        detail = f"{duration(ours)} against {duration(bare)}"
        yield Result(f"{name} against a bare parse, {clock}", ours / bare, target, detail=detail)


def _timed(command: list[str], store: Store, expected: str = "") -> tuple[float, float]:
    start, used = time.perf_counter(), _processor_seconds()
    _check(subprocess.run(command, env=store.env, capture_output=True, text=True, check=True).stdout, expected)
    return time.perf_counter() - start, _processor_seconds() - used


def _processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def memory(name: str, store: Store, path: Path, objects: int) -> Result:
    """The peak of the command plus that of the process which reads ahead for it."""
    peaks: dict[str, int] = {}
    start = time.perf_counter()
    with subprocess.Popen(
        store.command("ingest", path), env=store.env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        while process.poll() is None:
            peaks |= _peaks(process.pid)
            time.sleep(0.02)
        _check(process.communicate()[0], _all_created(objects))
    if not peaks:
        raise RuntimeError("This system does not tell a process's memory in /proc.")
    taken = duration(time.perf_counter() - start)
    return Result(f"memory for {name}", sum(peaks.values()) / MIB, _MOST_MIB, unit="MiB", detail=f"in {taken}")


def _peaks(parent: int) -> dict[str, int]:
    found = {}
    with suppress(OSError):
        for pid in [str(parent), *Path(f"/proc/{parent}/task/{parent}/children").read_text().split()]:
            if peak := re.search(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{pid}/status").read_text()):
                found[pid] = int(peak[1]) * 1024
    return found


def _all_created(objects: int) -> str:
    return f"Objects: {objects:,} created, 0 updated, 0 unchanged"


def _check(output: str, expected: str) -> None:
    if expected not in output:
        raise RuntimeError(f"The ingest did not load everything: {output[-2000:]}")
