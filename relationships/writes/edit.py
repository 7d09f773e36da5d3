"""The one way to write.

An `Edit` gathers statements and records in memory, and answers questions about the store as it will be once
they are saved. It checks no rule of its own: `links`, `purge` and the other actions do, and they refuse before
they touch the edit, so a caller may catch a refusal and go on.
"""

import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from django.db import transaction
from django.dispatch import Signal

from ontology_registry import registry
from relationships.reads.sentences import Tally
from relationships.store import journal, statements
from relationships.store.journal import Delta
from relationships.store.statements import Placed
from relationships.writes import derived
from rucore.access.actors import Actor
from rucore.database import sql
from rucore.database.snapshots import snapshot
from rucore.errors import Refusal, unknown_object
from rucore.formats.identifiers import document_of
from rucore.formats.records import Record
from rucore.formats.rules import check_text
from rucore.formats.triples import Target, Triple
from rucore.objects import storage
from rucore.objects.storage import Summary

# Sent with `edit` inside its transaction, each time that `edit.delta` has been written.
saved = Signal()

MAX_NOTE_LENGTH = 10_000
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class StalePreview(Exception):
    """Raised inside an edit to abandon it, because it is no longer the one that the user was shown."""


@contextmanager
def editing(actor: Actor, action: str, note: str = "", *, dry_run: bool = False) -> Iterator["Edit"]:
    """Make one edit and save it as one change, all or nothing. A dry run reads one snapshot and saves nothing."""
    if len(check_text(note, "The note")) > MAX_NOTE_LENGTH:
        raise Refusal("invalid", f"A note is at most {MAX_NOTE_LENGTH:,} characters long. Shorten it.")
    with snapshot() if dry_run else transaction.atomic():
        edit = Edit(actor, action, note, dry_run)
        yield edit
        edit.finish()


class Edit:
    def __init__(self, actor: Actor, action: str, note: str, dry_run: bool) -> None:
        self.actor, self.action, self.note, self.dry_run = actor, action, note, dry_run
        lock = " FOR UPDATE" if sql.is_postgres() and not dry_run else ""
        self.last_change, self._position, last_millisecond = sql.rows(
            f"SELECT last_change, last_position, last_millisecond FROM head{lock}"
        )[0]
        self._position_before = self._position
        # Fedora's clients lock on these times, so no two changes share one.
        self._millisecond = max(time.time_ns() // 1_000_000, last_millisecond + 1)
        self.time = _EPOCH + timedelta(milliseconds=self._millisecond)
        self.registry = registry.current()
        self.change_id: int | None = None
        self.undoes: int | None = None
        # Sentences for whoever asked: what was done, but may not be what they meant.
        self.warnings: list[str] = []
        # The action's own sentence for the history, in place of the tally's.
        self.sentence = ""
        # Undo reverses all of this change or none of it.
        self.whole = False
        # Called with (done, total) as long work goes on.
        self.progress: Callable[[int, int], None] = lambda done, total: None
        self.tally = Tally()
        self._revises_registry = False
        self._steps = 0
        self._start_afresh()

    def _start_afresh(self) -> None:
        self.delta = Delta()
        self._stored: dict[Triple, int | None] = {}
        self._summaries: dict[str, Summary | None] = {}
        # Added statements by (subject, predicate) and by (object, predicate).
        self._from: dict[tuple[str, str], list[Triple]] = defaultdict(list)
        self._to: dict[tuple[Target, str], list[Triple]] = defaultdict(list)
        self._dated: set[str] = set()
        # For `loops`: the stored statements that lead up from each object looked at so far.
        self.stored_parents: dict[str, list[Triple]] = {}

    # The store as this edit will leave it.

    def prefetch(self, triples: Iterable[Triple] = (), pids: Iterable[str] = ()) -> None:
        """Look up many statements and objects at once, to spare a query for each later."""
        if unseen := {triple for triple in triples if triple not in self._stored}:
            self._stored |= dict.fromkeys(unseen) | statements.positions(unseen)
        if absent := {pid for pid in pids if pid not in self._summaries}:
            self._summaries |= dict.fromkeys(absent) | storage.summaries(absent)

    def remember(self, stored: Placed) -> Placed:
        """Note statements just read from the store, and return those that this edit has not removed."""
        self._stored |= stored
        return {triple: position for triple, position in stored.items() if triple not in self.delta.removed}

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

    def added_from(self, subject: str, predicates: Iterable[str]) -> list[Triple]:
        return [t for uri in predicates for t in self._from.get((subject, uri), ()) if t in self.delta.added]

    def added_to(self, node: str, predicates: Iterable[str]) -> list[Triple]:
        return [t for uri in predicates for t in self._to.get((node, uri), ()) if t in self.delta.added]

    def summary(self, pid: str) -> Summary | None:
        if pid in self.delta.records:
            after = self.delta.records[pid][1]
            return after and Summary(after.label, frozenset(broken.dsid for broken in after.unreadable))
        if pid not in self._summaries:
            self.prefetch(pids=[pid])
        return self._summaries[pid]

    def record(self, pid: str) -> Record:
        record = self.delta.records[pid][1] if pid in self.delta.records else storage.load_one(pid)
        if record is None:
            raise unknown_object(pid)
        return record

    def watch(self, pids: Iterable[str]) -> None:
        """Say that the work rests on lists of these objects' links, read straight from the store."""

    # Gathering.

    def warn(self, sentence: str) -> None:
        if sentence not in self.warnings:
            self.warnings.append(sentence)

    @property
    def headline(self) -> str:
        """The change in a sentence, as the history has it. Complete once the edit has ended."""
        return self.sentence or str(self.tally)

    def insert(self, triple: Triple, position: int | None = None) -> bool:
        """Add one statement, last unless a position is given. False if it was there."""
        if self.holds(triple):
            return False
        if position is None:
            self._position = position = self._position + 1
        if self.delta.removed.get(triple) == position:
            del self.delta.removed[triple]
            return True
        self.delta.added[triple] = position
        self._from[triple.subject, triple.predicate].append(triple)
        self._to[triple.object, triple.predicate].append(triple)
        return True

    def remove(self, triple: Triple) -> int | None:
        """Remove one statement, and return the position that it had. None if it was not there."""
        position = self.position(triple)
        if position is not None and self.delta.added.pop(triple, None) is None:
            self.delta.removed[triple] = position
        return position

    def arrange(self, triples: list[Triple]) -> None:
        """Put statements of one object in this order, in the positions that they hold between them."""
        self.prefetch(triples)
        places = sorted(place for triple in triples if (place := self.remove(triple)) is not None)
        for triple, place in zip(triples, places, strict=True):
            self.insert(triple, place)

    def put(self, before: Record | None, after: Record | None, *, keep_dates: bool = False) -> None:
        """Create, replace or drop a record. Statements are the caller's to add or remove.

        With `keep_dates`, as for a file's own dates, statements changed in this edit do not move them.
        """
        [pid] = {record.pid for record in (before, after) if record}
        before = self.delta.records[pid][0] if pid in self.delta.records else before
        if keep_dates:
            self._dated.add(pid)
        if before == after:
            self.delta.records.pop(pid, None)
        else:
            self.delta.records[pid] = (before, after)

    def load(self, record: Record, triples: Iterable[Triple]) -> None:
        """Create an object known to be absent, with its own dates and statements.

        For ingest's speed this makes no query, and the link actions do not see these statements until a flush.
        """
        self.put(None, record, keep_dates=True)
        for triple in triples:
            if triple not in self.delta.added:
                self._position = self.delta.added[triple] = self._position + 1

    # Saving.

    def under_lock(self, step: Callable[[], None]) -> None:
        """Have something other than statements and records written with this change. A dry run leaves it out."""
        if not self.dry_run:
            step()

    def flush(self) -> None:
        """Write what is gathered and forget it, so that one very large change needs little memory."""
        self._save()
        self._start_afresh()

    def finish(self) -> None:
        self._save()
        if self.change_id is None:
            return
        if self._revises_registry:
            derived.follow_registry(self.registry, registry.current())
        made = (self.change_id, sql.moment(self.time), self.actor.name, self.actor.kind, self.action, self.note)
        with sql.together():
            sql.insert(
                "change",
                "id, time, actor, actor_kind, action, note, summary, size, last_position_before, undoes, whole",
                [(*made, self.headline, self._steps, self._position_before, self.undoes, self.whole)],
            )
            sql.execute(
                "UPDATE head SET last_change = %s, last_position = %s, last_millisecond = %s",
                [self.change_id, self._position, self._millisecond],
            )

    def _save(self) -> None:
        delta = self.delta
        if not delta:
            return
        changed = [*delta.removed, *delta.added]
        labels = self._labels(changed)
        self.tally.take(delta, self.registry, labels, undoing=self.undoes is not None)
        if self.dry_run:
            return
        self.change_id = self.last_change + 1
        storage.delete(pid for pid, (before, _) in delta.records.items() if before)
        storage.insert([after for _, after in delta.records.values() if after])
        statements.delete(delta.removed)
        documents = dict.fromkeys((triple.pid, document_of(triple.subject)) for triple in changed)
        with sql.together():
            statements.insert(delta.added)
            storage.touch([d for d in documents if d[0] not in self._dated and self.summary(d[0])], self.time)
            self._steps = journal.write(self.change_id, self._steps, delta, labels)
        self._revises_registry |= bool(delta.registry)
        derived.follow(delta, self.registry)
        saved.send(Edit, edit=self)

    def _labels(self, changed: list[Triple]) -> dict[str, str]:
        records = self.delta.records
        pids = {pid for triple in changed for pid in (triple.pid, triple.related_pid) if pid} - records.keys()
        self.prefetch(pids=pids)
        labels = {pid: summary.label for pid in pids if (summary := self._summaries[pid])}
        return labels | {pid: record.label for pid, (old, new) in records.items() if (record := new or old)}
