"""32 clients that read and write at once, each as fast as it is answered."""

import json
import random
import statistics
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from benchmarks.harness import library
from benchmarks.harness.bench import Bench
from benchmarks.harness.client import Client, Unexpected
from benchmarks.harness.timing import Result, duration
from relationships.models import Change
from relationships.store import statements
from rucore.formats.namespaces import REL
from rucore.formats.triples import Triple

CLIENTS = 32
_FORWARD, _INVERSE = f"{REL}hasDescription", f"{REL}isDescriptionOf"


class Visitor:
    """Links one recording of its own to others that all share, and remembers what it was told is saved."""

    def __init__(self, number: int, recordings: int) -> None:
        self.random = random.Random(number)
        self.pid, self.recordings = library.member(library.SMALL, number), recordings
        self.linked: set[str] = set()
        self.changes: list[int] = []
        self.seconds: list[float] = []
        self.failures = 0

    def visit(self, client: Client, until: float) -> None:
        steps = [self._add, self._delete, self._get, self._search, self._pairs]
        with closing(client):
            while time.monotonic() < until:
                [step] = self.random.choices(steps, [25, 15, 50, 5, 5])
                start = time.perf_counter()
                try:
                    step(client)
                except Unexpected:
                    self.failures += 1
                self.seconds.append(time.perf_counter() - start)

    def _any(self) -> str:
        return library.member(library.LARGE, self.random.randrange(self.recordings))

    def _write(self, client: Client, action: str, other: str) -> None:
        if change := json.loads(client.write(action, self.pid, _FORWARD, other))["change"]:
            self.changes.append(change)

    def _add(self, client: Client) -> None:
        self._write(client, "add", other := self._any())
        self.linked.add(other)

    def _delete(self, client: Client) -> None:
        self._write(client, "delete", other := min(self.linked, default=self._any()))
        self.linked.discard(other)

    def _get(self, client: Client) -> None:
        client.links(self._any())

    def _search(self, client: Client) -> None:
        client.get("/api/search", q=library.RARE_WORD, limit=20)

    def _pairs(self, client: Client) -> None:
        client.get(f"/api/collections/{library.LARGE}/pairs", relationship=library.COMMON, limit=20)


def run(bench: Bench) -> Iterator[Result]:
    store, seconds = bench.copy_of_library(100_000), min(bench.scaled(60, least=10), 60)
    key, last_change = store.key(), Change.objects.count()
    visitors = [Visitor(number, library.large_members(bench.size(100_000))) for number in range(CLIENTS)]
    with store.serving() as url, ThreadPoolExecutor(CLIENTS) as pool:
        until = time.monotonic() + seconds
        list(pool.map(lambda visitor: visitor.visit(Client(url, key), until), visitors))
    times = [taken for visitor in visitors for taken in visitor.seconds]
    median, slow = statistics.median(times), statistics.quantiles(times, n=100)[-1]
    yield Result(f"{CLIENTS} clients for {seconds} s, 40% writes", len(times) / seconds, unit="requests a second")
    yield Result("answers that were errors", sum(visitor.failures for visitor in visitors), at_most=0, unit="in all")
    yield Result("statements and changes lost or doubled", _astray(visitors, last_change), at_most=0, unit="in all")
    detail = f"{duration(slow)} against {duration(median)}"
    yield Result("99th percentile against the median", slow / median, at_most=10, detail=detail)


def _astray(visitors: list[Visitor], last_change: int) -> int:
    links = [(visitor.pid, other) for visitor in visitors for other in visitor.linked]
    expected = {half for one, other in links for half in (Triple(one, _FORWARD, other), Triple(other, _INVERSE, one))}
    stored = {triple for uri in (_FORWARD, _INVERSE) for batch in statements.scan(uri) for triple in batch}
    changes = Counter(change for visitor in visitors for change in visitor.changes)
    changes.subtract(Change.objects.filter(id__gt=last_change).values_list("id", flat=True))
    return len(expected ^ stored) + sum(map(abs, changes.values()))
