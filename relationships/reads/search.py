"""Search in which a dependent's words count as its hosts' words.

The index knows only each object's own words. Hosts are worked out as the question is asked, so a new link or a
flipped flag needs no reindexing. Matching objects are read in stages, best first, and a hit is listed at the first
object that leads to it; a cursor thus needs no memory of the hits before it.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from ontology_registry.registry import Registry
from relationships.reads.members import Scope
from relationships.store import graph
from rucore import limits
from rucore.database import paging, sql
from rucore.errors import Refusal
from rucore.formats.identifiers import normal_pid, trimmed
from rucore.objects import storage, text_index

MAX_WORDS = 32
# The exact PID; one object has the whole words; one has their beginnings; several have them between them.
_PID, _WHOLE, _BEGUN, _SPREAD = range(4)
_SMALL_COLLECTION = 2_000
_MOST_MATCHES_AT_ONCE, _JUDGED_AT_ONCE = 10_000, 500
_ENOUGH_TO_COMPARE = 500
# Passing over this many objects that are neither host nor dependent costs as much as judging one that is.
_PASSED_FOR_ONE = 10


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
    """With `dependents`, a dependent whose own words match is a hit as well.

    A page may be short, or even empty, and still have a next: see `_Search._spread`.
    """
    after = Place(*paging.decode_cursor(cursor, int, int, str, str) or ())
    finder = _Search(registry, text, limit + 1, scope, dependents)
    page = paging.take(((place, hit) for place, hit in finder.hits(after) if place[:3] > after[:3]), limit)
    if finder.paused_at:
        page.next = paging.encode_cursor(finder.paused_at)
    return page


class _Search:
    def __init__(self, registry: Registry, text: str, size: int, scope: Scope | None, dependents: bool) -> None:
        self.registry, self.size, self.scope, self.dependents = registry, size, scope, dependents
        self.exact = normal_pid(trimmed(text))
        self.words = text_index.words_of(self.exact or text)
        self.rarest = ""
        self.paused_at: Place | None = None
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
            start = after.object_id - 1 if stage == after.stage else 0
            if stage < _SPREAD:
                for batch in self._matches(self.words, start, beginnings=stage == _BEGUN):
                    yield from self._first_met(stage, batch)
            elif len(self.words) > 1 and self.registry.to_hosts:
                self.rarest = after.rarest if after.rarest in self.words else self._rarest_word()
                yield from self._spread(start)

    def _spread(self, start: int) -> Iterator[tuple[Place, Hit]]:
        """No index can say whether common words meet in a host and its dependents, so a page tries only so many."""
        either_way = self.registry.to_hosts | self.registry.to_hosts.reverse
        allowance: float = limits.SEARCH_OBJECTS.value
        for batch in self._matches([self.rarest], start, beginnings=True):
            if allowance <= 0:
                self.paused_at = Place(_SPREAD, min(batch), "", self.rarest)
                return
            linked = graph.neighbours(batch.values(), either_way)
            yield from self._first_met(_SPREAD, {key: pid for key, pid in batch.items() if pid in linked})
            allowance -= len(linked) + (len(batch) - len(linked)) / _PASSED_FOR_ONE

    def _first_met(self, stage: int, batch: dict[int, str]) -> list[tuple[Place, Hit]]:
        found = self._judge(list(batch.values()))
        return sorted(hit for hit in found if hit[0].stage == stage and hit[0].object_id in batch)

    @cached_property
    def _common(self) -> dict[str, int]:
        return text_index.common_among(self.words)

    def _rarest_word(self) -> str:
        rare = [word for word in self.words if word not in self._common]
        if len(rare) > 1:
            return min(rare, key=self._frequency)
        return min(self.words, key=lambda word: self._common.get(word, 0))

    def _small_collection(self) -> list[str] | None:
        """All of the collection, if reading that is surer to be quick than reading all that matches."""
        if not self.scope or self._frequency(*self.words) < _ENOUGH_TO_COMPARE:
            return None
        members = list(islice((pid for batch in self.scope.batches() for pid in batch), _SMALL_COLLECTION + 1))
        return members if len(members) <= _SMALL_COLLECTION else None

    def _frequency(self, *words: str) -> int:
        return len(text_index.matches(words, beginnings=True, after=0, limit=_ENOUGH_TO_COMPARE, common=self._common))

    def _matches(self, words: list[str], after: int, *, beginnings: bool) -> Iterator[dict[int, str]]:
        size = self.size
        while found := text_index.matches(words, beginnings=beginnings, after=after, limit=size, common=self._common):
            yield from map(dict, sql.chunks(found, _JUDGED_AT_ONCE))
            if len(found) < size:
                return
            after, size = found[-1][0], max(size, min(size * 4, _MOST_MATCHES_AT_ONCE))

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
