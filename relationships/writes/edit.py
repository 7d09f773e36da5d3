"""The one way to write.

An `Edit` gathers statements and records, and answers questions about the store as it will be once they are saved.
The rules for links are in the actions, which leave the edit as it was when they refuse, so a caller may catch a
refusal and go on. The one rule here is how far the actor's rights reach.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from django.db import transaction
from django.dispatch import Signal

from ontology_registry import registry
from relationships.reads.sentences import Tally
from relationships.store import journal, statements
from relationships.store.journal import Delta
from relationships.writes import derived
from relationships.writes.pending import Pending
from relationships.writes.premises import NoPremises, Premises
from relationships.writes.reach import Reach
from relationships.writes.spill import Part, Spill
from rucore.access.actors import Actor
from rucore.database import dialects, sql
from rucore.database.snapshots import snapshot
from rucore.errors import Refusal
from rucore.formats.identifiers import document_of
from rucore.formats.rules import check_text
from rucore.objects import storage

# Sent with `edit` inside its transaction, each time that `edit.delta` has been written.
saved = Signal()

MAX_NOTE_LENGTH = 10_000
# Steps that an action gathers before `flush_if_large` sets them aside.
STEPS_IN_A_PART = 5_000
# A draft's statements start this far ahead, so that they still come last after the writes that pass it.
_ROOM_FOR_OTHERS = 2**24
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
# Steps that take too little time under the lock to be worth working out before it.
FEW_STEPS = 1_000


class StalePreview(Exception):
    """Raised inside an edit to abandon it, because it is no longer the one that the user was shown."""


@contextmanager
def editing(actor: Actor, action: str, note: str = "", *, dry_run: bool = False) -> Iterator["Edit"]:
    """Make one edit and save it as one change, all or nothing. A dry run reads one snapshot and saves nothing.

    Other writes wait meanwhile. For a change that may be large, use `drafts.carry_out`.
    """
    with snapshot() if dry_run else transaction.atomic():
        edit = Edit(actor, action, note, dry_run=dry_run)
        yield edit
        edit.close()
        edit.save()


class Edit(Pending):
    def __init__(self, actor: Actor, action: str, note: str, *, dry_run: bool = False, draft: bool = False) -> None:
        if len(check_text(note, "The note")) > MAX_NOTE_LENGTH:
            raise Refusal("invalid", f"A note is at most {MAX_NOTE_LENGTH:,} characters long. Shorten it.")
        self.actor, self.action, self.note, self.dry_run = actor, action, note, dry_run
        self._position_before = self._read_head(lock=not (dry_run or draft)) + _ROOM_FOR_OTHERS * draft
        super().__init__(self._position_before, Premises() if draft else NoPremises())
        self.registry = registry.current()
        self._is_draft = draft
        self.change_id: int | None = None
        self.undoes: int | None = None
        # Sentences for whoever asked: what was done, but may not be what they meant.
        self.warnings: list[str] = []
        # The action's own sentence for the history, in place of the tally's.
        self.sentence = ""
        # Undo reverses all of this change or none of it.
        self.whole = False
        # The change only gives predicates other names, so the derived tables are right as they are.
        self.only_renames = False
        # Called with (done, total) as long work goes on.
        self.progress: Callable[[int, int], None] = lambda done, total: None
        self._last_steps: list[Callable[[], None]] = []
        self.discard()

    def _read_head(self, *, lock: bool) -> int:
        [(self.last_change, last_position, last_millisecond)] = sql.rows(
            f"SELECT last_change, last_position, last_millisecond FROM head{dialects.for_update() * lock}"
        )
        # Fedora's clients lock on these times, so no two changes share one.
        self._millisecond = max(time.time_ns() // 1_000_000, last_millisecond + 1)
        self.time = _EPOCH + timedelta(milliseconds=self._millisecond)
        return int(last_position)

    def discard(self) -> None:
        """Forget all that has been gathered."""
        self.tally = Tally()
        self.size = 0
        self._spill = None
        self._last_part: Part | None = None
        self._revises_registry = False
        self._reach = Reach(self, self.registry, self.actor)
        self._start_afresh()

    def warn(self, sentence: str) -> None:
        if sentence not in self.warnings:
            self.warnings.append(sentence)

    @property
    def headline(self) -> str:
        """The change in a sentence, as the history has it. Complete once the edit has ended."""
        return (self.size and self.sentence) or str(self.tally)

    def under_lock(self, step: Callable[[], None]) -> None:
        """Have something else written last in this change's transaction. A dry run leaves it out."""
        self._last_steps.append(step)

    def flush(self) -> None:
        """Set what is gathered aside on disk, so that one very large change needs little memory."""
        if part := self._sealed():
            self._spill = self._spill or Spill()
            self._spill.keep(part)
        self._start_afresh()

    def flush_if_large(self) -> None:
        if len(self._stored) + 5 * len(self.delta.records) >= STEPS_IN_A_PART:
            self.flush()

    def deltas(self) -> Iterator[Delta]:
        """All that the edit does, in its parts."""
        yield from (part.delta for part in self._spill or ())
        yield self.delta

    def close(self) -> None:
        """End the gathering."""
        self._last_part = self._sealed()
        self._reach.check_created()

    def _sealed(self) -> Part | None:
        delta = self.delta
        if not delta:
            return None
        self._reach.check(delta)
        changed, records = [*delta.removed, *delta.added], delta.records
        pids = {pid for triple in changed for pid in (triple.pid, triple.related_pid) if pid} - records.keys()
        self.prefetch(pids=pids)
        labels = {pid: summary.label for pid in pids if (summary := self._summaries[pid])}
        labels |= {pid: record.label for pid, (old, new) in records.items() if (record := new or old)}
        self.tally.take(delta, self.registry, labels, undoing=self.undoes is not None)
        self._revises_registry |= bool(delta.registry)
        documents = dict.fromkeys((triple.pid, document_of(triple.subject)) for triple in changed)
        entries, self.size = journal.entries_for(delta, labels, self.size)
        dated = [document for document in documents if document[0] not in self._dated and self.summary(document[0])]
        early = self._is_draft and not self.only_renames and self.size > FEW_STEPS
        return Part(delta, dated, entries, derived.foresee(delta, self.registry, self if early else None))

    def take_lock(self) -> bool:
        """For a closed draft, inside a transaction. False if a change made since has touched what it rests on."""
        read_at = self.last_change
        return self._read_head(lock=True) <= self._position_before and self.premises.hold_after(read_at)

    def save(self) -> None:
        """For a closed edit that holds the lock."""
        if self.dry_run:
            return
        if self.size:
            self._save_change()
        for step in self._last_steps:
            step()
        if self._revises_registry and not self.only_renames:
            derived.follow_registry(self.registry, registry.current())

    def _save_change(self) -> None:
        self.change_id = self.last_change + 1
        last = self.delta
        for part in self._spill or ():
            self._write(part)
        if self._last_part:
            self._write(self._last_part, ending=True)
        else:
            self._write_ending()
        self.delta = last

    def _write(self, part: Part, *, ending: bool = False) -> None:
        self.delta = delta = part.delta
        storage.delete(pid for pid, (before, _) in delta.records.items() if before)
        storage.insert([after for _, after in delta.records.values() if after])
        statements.delete(delta.removed)
        with sql.together():
            statements.insert(delta.added)
            storage.touch(part.documents, self.time)
            journal.write(self.last_change + 1, part.entries)
            if ending:
                self._write_ending()
        if not self.only_renames:
            derived.follow(delta, self.registry, part.foreseen)
        saved.send(Edit, edit=self)

    def _write_ending(self) -> None:
        made = (self.change_id, sql.moment(self.time), self.actor.name, self.actor.kind, self.action, self.note)
        sql.insert(
            "change",
            "id, time, actor, actor_kind, action, note, summary, size, last_position_before, undoes, whole",
            [(*made, self.headline, self.size, self._position_before, self.undoes, self.whole)],
        )
        sql.execute(
            "UPDATE head SET last_change = %s, last_position = %s, last_millisecond = %s",
            [self.change_id, self._position, self._millisecond],
        )
