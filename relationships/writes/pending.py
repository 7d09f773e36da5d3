"""The store as an edit will leave it: the rows, then the parts set aside on disk, then the delta in memory."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from relationships.store import statements
from relationships.store.journal import Delta
from relationships.store.statements import Placed
from relationships.writes.premises import Premises
from relationships.writes.spill import Spill
from rucore.database import sql
from rucore.errors import unknown_object
from rucore.formats.identifiers import pid_of
from rucore.formats.records import Record
from rucore.formats.triples import Target, Triple
from rucore.objects import storage
from rucore.objects.storage import Summary


def _summary(record: Record | None) -> Summary | None:
    return record and Summary(record.label, frozenset(broken.dsid for broken in record.unreadable))


class Pending:
    def __init__(self, last_position: int, premises: Premises) -> None:
        self.premises = premises
        self._position = last_position
        self._spill: Spill | None = None
        # Objects whose dates are their file's own.
        self._dated: set[str] = set()
        self._start_afresh()

    def _start_afresh(self) -> None:
        self.delta = Delta()
        # (statement, whether it was inserted, its position), for each step of the delta in turn.
        self.log: list[tuple[Triple, bool, int]] = []
        # What actions remember between their steps, for as long as the delta lasts.
        self.memory: dict[type, Any] = {}
        self._stored: dict[Triple, int | None] = {}
        self._summaries: dict[str, Summary | None] = {}
        self._by_end: dict[tuple[str, Target], dict[str, list[Triple]]] = defaultdict(lambda: defaultdict(list))
        self._datastreams: dict[str, set[str]] = defaultdict(set)
        self._unlisted: list[Triple] = []
        self._dated.clear()

    # Asking.

    def prefetch(self, triples: Iterable[Triple] = (), pids: Iterable[str] = ()) -> None:
        """Look up many statements and objects at once, to spare a query for each later."""
        if unseen := {triple for triple in triples if triple not in self._stored}:
            self.premises.statements(unseen)
            self._stored |= dict.fromkeys(unseen) | statements.positions(unseen)
            self._stored |= self._spill.positions(unseen) if self._spill else {}
        if absent := {pid for pid in pids if pid not in self._summaries}:
            self.premises.existence(absent)
            self._summaries |= dict.fromkeys(absent) | storage.summaries(absent)
            if self._spill:
                self._summaries |= {pid: _summary(record) for pid, record in self._spill.records(absent).items()}

    def remember(self, stored: Placed) -> Placed:
        """Note statements just read from the store, and return those that this edit has left where they were."""
        self.premises.statements(stored)
        since = self._spill.positions(stored) if self._spill else {}
        self._stored |= stored
        self._stored |= since
        return {t: place for t, place in stored.items() if t not in self.delta.removed and t not in since}

    def position(self, triple: Triple) -> int | None:
        if triple in self.delta.added:
            return self.delta.added[triple]
        if triple in self.delta.removed:
            return None
        if triple not in self._stored:
            self.prefetch([triple])
        return self._stored[triple]

    def holds(self, triple: Triple) -> bool:
        return self.position(triple) is not None

    def added_at(self, column: str, nodes: Sequence[Target], predicates: Sequence[str] | None = None) -> Placed:
        """What this edit has added with one of the nodes as its "subject", or as its "object"."""
        found = self._spill.added(column, map(statements.object_key, nodes), predicates) if self._spill else {}
        self._stored |= found
        found = {triple: place for triple, place in found.items() if triple not in self.delta.removed}
        return found | self.fresh_at(column, nodes, predicates)

    def fresh_at(self, column: str, nodes: Iterable[Target], predicates: Sequence[str] | None = None) -> Placed:
        """Likewise, but only what the delta in memory adds."""
        self._list_by_end()
        added = self.delta.added
        return {
            triple: added[triple]
            for node in nodes
            if (lists := self._by_end.get((column, node)))
            for uri in (list(lists) if predicates is None else predicates)
            for triple in lists.get(uri, ())
            if triple in added
        }

    def datastreams_named(self, pid: str) -> list[str]:
        """Those of the object's datastreams that this edit may have added statements about."""
        self._list_by_end()
        return sorted(
            self._datastreams.get(pid, set()) | (self._spill.datastreams_named(pid) if self._spill else set())
        )

    def touching(
        self, pids: Sequence[str], sides: Iterable[tuple[str, Iterable[str]]], *, removed_too: bool = False
    ) -> Placed:
        """As `statements.touching`."""
        listed = [(column, tuple(predicates)) for column, predicates in sides]
        stored = statements.touching(pids, listed)
        found = self.remember(stored) | (stored if removed_too else {})
        for column, predicates in listed:
            if removed_too and self._spill:
                found |= self._spill.added(column, pids, predicates)
            self.premises.lists(column, pids, predicates)
            found |= self.added_at(column, pids, predicates)
        return found

    def stating(self, pairs: Iterable[tuple[str, str]]) -> Placed:
        """As `statements.stating`."""
        subjects = defaultdict(list)
        for subject, predicate in (listed := list(pairs)):
            subjects[predicate].append(subject)
        found = self.remember(statements.stating(listed))
        for predicate, some in subjects.items():
            self.premises.lists("subject", some, [predicate])
            found |= self.added_at("subject", some, [predicate])
        return found

    def naming(self, pids: Sequence[str]) -> Placed:
        """Every statement of these objects, and every one that points at them or their datastreams."""
        self.premises.objects(pids)
        found = self.remember(statements.held_by(pids) | statements.pointing_at(pids))
        nodes = [*pids, *(node for pid in pids for node in self.datastreams_named(pid))]
        return found | self.added_at("subject", nodes) | self.added_at("object", nodes)

    def summary(self, pid: str) -> Summary | None:
        if pid in self.delta.records:
            return _summary(self.delta.records[pid][1])
        if pid not in self._summaries:
            self.prefetch(pids=[pid])
        return self._summaries[pid]

    def records(self, pids: Sequence[str]) -> dict[str, Record]:
        """Those of the objects that exist."""
        self.premises.objects(pids)
        changed = self._spill.records(pids) if self._spill else {}
        changed |= {pid: self.delta.records[pid][1] for pid in pids if pid in self.delta.records}
        found = storage.load(pid for pid in pids if pid not in changed)
        return found | {pid: record for pid, record in changed.items() if record}

    def record(self, pid: str) -> Record:
        if record := self.records([pid]).get(pid):
            return record
        raise unknown_object(pid)

    def watch(self, pids: Iterable[str]) -> None:
        """Say that the work rests on what was read of these objects straight from the store."""
        self.premises.objects(pids)

    def watch_predicates(self, uris: Iterable[str]) -> None:
        """Likewise, of every statement with one of these."""
        self.premises.predicates(uris)

    # Gathering.

    def insert(self, triple: Triple, position: int | None = None) -> bool:
        """Add one statement, last unless a position is given. False if it was there."""
        if self.holds(triple):
            return False
        if position is None:
            self._position = position = self._position + 1
        self.log.append((triple, True, position))
        if self.delta.removed.get(triple) == position:
            del self.delta.removed[triple]
            return True
        self.delta.added[triple] = position
        self._unlisted.append(triple)
        return True

    def _list_by_end(self) -> None:
        """Done only on demand, since most edits never ask."""
        for triple in self._unlisted:
            for column, node in (("subject", triple.subject), ("object", triple.object)):
                self._by_end[column, node][triple.predicate].append(triple)
                if isinstance(node, str) and "/" in node:
                    self._datastreams[pid_of(node)].add(node)
        self._unlisted.clear()

    def remove(self, triple: Triple) -> int | None:
        """Remove one statement, and return the position that it had. None if it was not there."""
        position = self.position(triple)
        if position is not None:
            self.log.append((triple, False, position))
            if self.delta.added.pop(triple, None) is None:
                self.delta.removed[triple] = position
        return position

    def arrange(self, triples: list[Triple]) -> None:
        """Put statements of one object in this order, in the positions that they hold between them."""
        for chunk in sql.chunks(triples):
            self.prefetch(chunk)
        places = sorted(place for triple in triples if (place := self.position(triple)) is not None)
        moving = {t: place for t, place in zip(triples, places, strict=True) if self.position(t) != place}
        for triple, place in moving.items():
            self.remove(triple)
            self.insert(triple, place)

    @contextmanager
    def all_or_none(self) -> Iterator[None]:
        """If the steps inside raise, take back the statements that they added and removed."""
        start = len(self.log)
        try:
            yield
        except Exception:
            for triple, inserted, position in reversed(self.log[start:]):
                if inserted:
                    self.remove(triple)
                else:
                    self.insert(triple, position)
            raise

    def put(self, before: Record | None, after: Record | None, *, keep_dates: bool = False) -> None:
        """Create, replace or drop a record. Statements are the caller's to add or remove.

        With `keep_dates`, as for a file's own dates, statements changed in this part do not move them.
        """
        [pid] = {record.pid for record in (before, after) if record}
        self.premises.objects([pid])
        before = self.delta.records[pid][0] if pid in self.delta.records else before
        if keep_dates:
            self._dated.add(pid)
        if before == after:
            self.delta.records.pop(pid, None)
        else:
            self.delta.records[pid] = (before, after)

    def load(self, record: Record, triples: Iterable[Triple]) -> None:
        """Create an object known to be absent, with its own dates and statements.

        For ingest's speed this makes no query.
        """
        self.put(None, record, keep_dates=True)
        for triple in triples:
            if triple not in self.delta.added:
                self._position = self.delta.added[triple] = self._position + 1
                self._unlisted.append(triple)
