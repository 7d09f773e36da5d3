"""Search in which a dependent's words count as its hosts' words.

The index knows only each object's own words. Hosts are worked out as the question is asked, so a new link or a
flipped flag needs no reindexing. Matching objects are read in stages, best first, and a hit is listed at the first
object that leads to it; a cursor thus needs no memory of the hits before it.
"""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ontology_registry.registry import Registry
from relationships import graph
from relationships.scope import Scope
from rucore import paging, sql
from rucore.errors import Refusal
from rucore.formats.identifiers import normal_pid, trimmed
from rucore.objects import storage, text_index

MAX_WORDS = 32
# The exact PID; one object has the whole words; one has their beginnings; several have them between them.
_PID, _WHOLE, _BEGUN, _SPREAD = range(4)
_SMALL_COLLECTION = 2_000
_ENOUGH_TO_COMPARE = 500


class Hit(NamedTuple):
    pid: str
    label: str
    # The dependents that had some of the words.
    matched: list[str]


class Place(NamedTuple):
    stage: int = _PID - 1
    object_id: int = 0
    pid: str = ""
    # The word that the last stage goes by.
    rarest: str = ""


def search(
    registry: Registry,
    text: str,
    limit: int,
    cursor: str | None = None,
    *,
    scope: Scope | None = None,
    dependents: bool = False,
) -> paging.Page[Hit]:
    """With `dependents`, a dependent whose own words match is a hit as well."""
    after = Place(*paging.decode_cursor(cursor, int, int, str, str) or ())
    found = _Search(registry, text, limit + 1, scope, dependents).hits(after)
    return paging.take(((place, hit) for place, hit in found if place[:3] > after[:3]), limit)


class _Search:
    def __init__(self, registry: Registry, text: str, size: int, scope: Scope | None, dependents: bool) -> None:
        self.registry, self.size, self.scope, self.dependents = registry, size, scope, dependents
        self.exact = normal_pid(trimmed(text))
        self.words = text_index.words_of(self.exact or text)
        self.rarest = ""
        if len(self.words) > MAX_WORDS and not self.exact:
            raise Refusal("limit", f"A search takes at most {MAX_WORDS} different words. Use the most telling ones.")

    def hits(self, after: Place) -> Iterator[tuple[Place, Hit]]:
        if self.exact and (not self.scope or self.scope.among([self.exact])):
            for pid, label in storage.labels([self.exact]).items():
                yield Place(_PID, 0, pid), Hit(pid, label, [])
        if not self.words:
            return
        if (members := self._small_collection()) is not None:
            self.rarest = self.words[0]
            yield from sorted(self._judge(members))
            return
        for stage in range(max(after.stage, _WHOLE), _SPREAD + 1):
            if stage == _SPREAD:
                if len(self.words) == 1 or not self.registry.to_hosts:
                    return
                self.rarest = after.rarest if after.rarest in self.words else min(self.words, key=self._frequency)
            for batch in self._matches(stage, after.object_id - 1 if stage == after.stage else 0):
                found = self._judge(list(batch.values()))
                yield from sorted(hit for hit in found if hit[0].stage == stage and hit[0].object_id in batch)

    def _small_collection(self) -> list[str] | None:
        """All of the collection, if reading that is surer to be quick than reading all that matches."""
        if not self.scope or self._frequency(*self.words) < _ENOUGH_TO_COMPARE:
            return None
        members = list(islice((pid for batch in self.scope.batches() for pid in batch), _SMALL_COLLECTION + 1))
        return members if len(members) <= _SMALL_COLLECTION else None

    def _frequency(self, *words: str) -> int:
        whole = len(text_index.matches(words, beginnings=False, after=0, limit=_ENOUGH_TO_COMPARE))
        if whole == _ENOUGH_TO_COMPARE:
            return whole
        return len(text_index.matches(words, beginnings=True, after=0, limit=_ENOUGH_TO_COMPARE))

    def _matches(self, stage: int, after: int) -> Iterator[dict[int, str]]:
        words, condition, size = self.words, "TRUE", self.size
        if stage == _SPREAD:
            hosts = self.registry.to_hosts
            words, condition = [self.rarest], graph.step_exists(hosts | hosts.reverse, "o.pid")
        while batch := text_index.matches(
            words, beginnings=stage > _WHOLE, after=after, limit=size, condition=condition
        ):
            yield dict(batch)
            if len(batch) < size:
                return
            after, size = batch[-1][0], max(size, min(size * 4, sql.CHUNK))

    def _judge(self, pids: list[str]) -> list[tuple[Place, Hit]]:
        """The hits that these objects lead to, each with the first place at which it is met."""
        upward = graph.closure(pids, self.registry.to_hosts)
        labels = storage.labels(upward)
        upward = {pid: [host for host in upward[pid] if host in labels and host != pid] for pid in labels}
        hosts, alone = set(), set()
        for pid in labels.keys() & pids:
            independent = {above for above in graph.reachable([pid], upward) if not upward[above]}
            hosts |= independent
            if not independent or (self.dependents and upward[pid]):
                alone.add(pid)
        if self.scope:
            inside = self.scope.among(hosts | alone)
            hosts, alone = hosts & inside, alone & inside
        downward = graph.closure(hosts, self.registry.to_hosts.reverse)
        texts = text_index.texts(downward.keys() | alone)
        downward = {pid: [below for below in downward[pid] if below in texts] for pid in downward}
        groups = {host: graph.reachable([host], downward) for host in hosts} | {pid: {pid} for pid in alone}
        found = []
        for pid, group in groups.items():
            if pid != self.exact and (place := self._first_place(pid, [texts[one] for one in group if one in texts])):
                matched = [one for one in sorted(group - {pid}) if any(f" {w}" in texts[one][1] for w in self.words)]
                found.append((place, Hit(pid, labels[pid], matched)))
        return found

    def _first_place(self, pid: str, group: list[tuple[int, str]]) -> Place | None:
        for stage, ending in ((_WHOLE, " "), (_BEGUN, "")):
            if ids := [key for key, text in group if all(f" {word}{ending}" in text for word in self.words)]:
                return Place(stage, min(ids), pid)
        if self.rarest and all(any(f" {word}" in text for _, text in group) for word in self.words):
            return Place(_SPREAD, min(key for key, text in group if f" {self.rarest}" in text), pid, self.rarest)
        return None
