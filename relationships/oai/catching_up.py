"""Bringing the feed's tables level with the store.

The history names the objects that changed. Each is judged afresh, and where what it hands down has changed, so are its
children. A record is dated by when this finds it changed: that is never before an answer that lacked the change, so a
harvester that asks from its last visit misses nothing, however old the object's own dates are.
"""

import hashlib
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from django.db import transaction
from django.db.models import F

from ontology_registry import registry
from relationships.models import Head
from relationships.oai.config import Feed
from relationships.oai.models import EVERYTHING, Pending, Progress, Seen
from relationships.oai.standing import Judge, Standing
from relationships.store import graph
from rucore.database import sql
from rucore.database.snapshots import snapshot

_SEEN = "pid, inherited, record, item_id, set_spec, set_name"
_ENQUEUE = "INSERT INTO oai_pending (pid) {} ON CONFLICT DO NOTHING"


def catch_up(feed: Feed, seconds: float) -> bool:
    """Take in every change that was made before this call. False if the time ran out first; the work done is kept."""
    end, target = time.monotonic() + seconds, Head.objects.get().last_change
    while _take_a_step(feed, target):
        if time.monotonic() >= end:
            return False
    return True


def _take_a_step(feed: Feed, target: int) -> bool:
    """Work out a step on a snapshot, and then save it in a short transaction. False if none was needed."""
    with snapshot():
        judge, progress, head = (
            Judge(feed, registry.current()),
            Progress.objects.first(),
            Head.objects.get().last_change,
        )
        basis, judged = _digest(judge.basis), None
        if progress and progress.basis == basis and progress.last_change >= target:
            pids = list(Pending.objects.order_by("pid").values_list("pid", flat=True)[: sql.CHUNK])
            if not pids and not progress.is_first_pass:
                return False
            judged = _judged(feed, judge, basis, pids)
    with transaction.atomic():
        if not progress:
            Progress.objects.get_or_create(pk=1, defaults={"last_change": head, "is_first_pass": True, "step": 0})
        elif Progress.objects.filter(step=progress.step).update(step=F("step") + 1):
            if judged:
                judged.save(is_first_pass=progress.is_first_pass)
            else:
                _take_in(feed, progress, head, basis)
    return True


def _take_in(feed: Feed, progress: Progress, head: int, basis: str) -> None:
    changed = "SELECT DISTINCT pid FROM change_entry WHERE change_id > %s AND change_id <= %s AND pid <> ''"
    sql.execute(_ENQUEUE.format(changed), [progress.last_change, head])
    if basis != progress.basis:
        sql.execute(_ENQUEUE.format("SELECT pid FROM oai_seen WHERE TRUE"))
        _enqueue(feed.collections)
    Progress.objects.update(last_change=head, basis=basis)


def _enqueue(pids: Iterable[str]) -> None:
    for chunk in sql.chunks([pid] for pid in pids):
        sql.execute(_ENQUEUE.format(f"VALUES {sql.row_marks(chunk)}"), sql.flat(chunk))


@dataclass
class _Judged:
    """What a step changes."""

    done: list[str]
    to_do: set[str] = field(default_factory=set)
    seen: list[Seen] = field(default_factory=list)
    # The objects whose records have changed or gone; and the identifier and standing of each that is listed now.
    withdrawn: list[str] = field(default_factory=list)
    listed: dict[str, tuple[str, Standing]] = field(default_factory=dict)

    def save(self, *, is_first_pass: bool) -> None:
        now = int(time.time())
        if not self.done:
            Progress.objects.update(is_first_pass=False)
        sql.execute(f"DELETE FROM oai_pending WHERE pid IN ({sql.marks(self.done)})", self.done)
        _enqueue(self.to_do)
        for chunk in sql.chunks(self.withdrawn):
            theirs = f"pid IN ({sql.marks(chunk)})"
            if is_first_pass:
                sql.execute(f"DELETE FROM oai_listing WHERE {theirs}", chunk)
            else:
                sql.execute(
                    f"UPDATE oai_listing SET deleted = TRUE, stamp = {now} WHERE {theirs} AND NOT deleted", chunk
                )
        listings = [
            # No harvester has come before the first pass, so an object's own date can serve.
            (identifier, spec, min(_modified(standing), now) if is_first_pass else now, pid, False)
            for pid, (identifier, standing) in self.listed.items()
            for spec in (EVERYTHING, *_with_supersets(standing.sets))
        ]
        _put("oai_listing", "identifier, set_spec, stamp, pid, deleted", 2, listings)
        _put("oai_seen", _SEEN, 1, [[getattr(row, name) for name in _SEEN.split(", ")] for row in self.seen])


def _judged(feed: Feed, judge: Judge, basis: str, pids: list[str]) -> _Judged:
    standings, judged = judge.standings(pids), _Judged(pids)
    before, identifiers = Seen.objects.in_bulk(standings), _identifiers(feed, standings)
    handed_down, freed = [], []
    for pid, standing in standings.items():
        old = before.get(pid)
        if not old and not standing.matters:
            continue
        record = standing.record if standing.is_listed else None
        digest = (
            _digest([identifiers[pid], sorted(standing.sets), record.modified.timestamp(), record.dc]) if record else ""
        )
        new = Seen(
            pid, _digest([basis, standing.inherited]), digest, standing.item_id, standing.set_spec, standing.set_name
        )
        if old.inherited != new.inherited if old else standing.route:
            handed_down.append(pid)
        if old and old.record and old.record != digest:
            judged.withdrawn.append(pid)
            freed += [old.item_id] if old.item_id not in ("", new.item_id) else []
        if digest and not (old and old.record == digest):
            judged.listed[pid] = identifiers[pid], standing
        if not old or any(getattr(old, name) != getattr(new, name) for name in _SEEN.split(", ")):
            judged.seen.append(new)
    judged.to_do.update(*graph.neighbours(handed_down, judge.upwards.reverse).values())
    for chunk in sql.chunks(freed):
        judged.to_do.update(Seen.objects.filter(item_id__in=chunk).values_list("pid", flat=True))
    judged.to_do -= standings.keys()
    return judged


def _identifiers(feed: Feed, standings: dict[str, Standing]) -> dict[str, str]:
    """Of two objects with one `oai:itemID`, the one that was listed first has it."""
    holders: dict[str, str] = {}
    for chunk in sql.chunks({standing.item_id for standing in standings.values()} - {""}):
        asked = f"SELECT identifier, pid FROM oai_listing WHERE identifier IN ({sql.marks(chunk)}) AND NOT deleted"
        for identifier, pid in sql.rows(asked, chunk):
            if pid not in standings or standings[pid].item_id == identifier:
                holders[identifier] = pid
    return {
        pid: standing.item_id
        if standing.item_id and holders.setdefault(standing.item_id, pid) == pid
        else feed.identifier(pid)
        for pid, standing in sorted(standings.items())
    }


def _with_supersets(specs: Iterable[str]) -> set[str]:
    return {":".join(parts[: end + 1]) for spec in specs for parts in [spec.split(":")] for end in range(len(parts))}


def _modified(standing: Standing) -> int:
    return max(int(standing.record.modified.timestamp()), 0) if standing.record else 0


def _put(table: str, columns: str, key_width: int, rows: Sequence[Sequence[object]]) -> None:
    names = columns.split(", ")
    changes = ", ".join(f"{name} = excluded.{name}" for name in names[key_width:])
    for chunk in sql.chunks(rows):
        sql.execute(
            f"INSERT INTO {table} ({columns}) VALUES {sql.row_marks(chunk)} "
            f"ON CONFLICT ({', '.join(names[:key_width])}) DO UPDATE SET {changes}",
            sql.flat(chunk),
        )


def _digest(value: object) -> str:
    return hashlib.blake2b(repr(value).encode(errors="replace"), digest_size=12).hexdigest()
