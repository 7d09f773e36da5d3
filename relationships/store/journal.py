"""The stored form of an edit.

A change's steps are JSON lists, grouped by object into `ChangeEntry` rows:

    ["added" | "removed", subject, predicate, object, position]
    ["created", fingerprint]    ["purged", record]    ["updated", record before, record after]
    ["registry", sentence]

A statement that moved is both removed and added, with its two positions.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from relationships.store.statements import Placed
from rucore.database import sql
from rucore.formats.identifiers import RELS_EXT, RELS_INT
from rucore.formats.records import Record
from rucore.formats.triples import Triple

STEPS_PER_ENTRY = 100
# (PID, label, how many of the change's steps come before, steps as JSON)
Entry = tuple[str, str, int, str]
_as_json = json.JSONEncoder(separators=(",", ":"), ensure_ascii=False).encode


@dataclass
class Delta:
    """What an edit does, or did."""

    added: Placed = field(default_factory=dict)
    removed: Placed = field(default_factory=dict)
    # Each object's record before and after; None where it did not, or will not, exist.
    records: dict[str, tuple[Record | None, Record | None]] = field(default_factory=dict)
    registry: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.added or self.removed or self.records or self.registry)


@dataclass
class Logged:
    """Steps read back from the history."""

    added: Placed = field(default_factory=dict)
    removed: Placed = field(default_factory=dict)
    created: dict[str, str] = field(default_factory=dict)
    purged: dict[str, Record] = field(default_factory=dict)
    updated: dict[str, tuple[Record, Record]] = field(default_factory=dict)
    registry: list[str] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)

    def read(self, pid: str, label: str, steps: list[list[Any]]) -> None:
        """Take in an entry's steps. One that reverses an earlier step of the same change cancels it."""
        self.labels[pid] = label
        for kind, *rest in steps:
            if kind == "added":
                self.added[Triple.from_list(rest)] = rest[3]
            elif kind == "removed":
                if self.added.pop(Triple.from_list(rest), None) is None:
                    self.removed[Triple.from_list(rest)] = rest[3]
            elif kind == "created":
                self.created[pid] = rest[0]
            elif kind == "purged":
                self.purged[pid] = Record.from_json(rest[0])
            elif kind == "updated":
                before = self.updated[pid][0] if pid in self.updated else Record.from_json(rest[0])
                self.updated[pid] = (before, Record.from_json(rest[1]))
            else:
                self.registry.append(rest[0])


def fingerprint(record: Record) -> str:
    """A digest of what people edit in a record. Dates are left out, since linking and unlinking moves them."""
    streams = sorted((s.dsid, s.label, s.state) for s in record.datastreams if s.dsid not in (RELS_EXT, RELS_INT))
    # The texts come last and one by one, so that a record with none has the digest that release 0.1.0 logged.
    parts = [record.label, record.owner, record.state, record.dc, streams, record.unreadable, *record.texts]
    described = json.dumps(parts)
    return hashlib.blake2b(described.encode(), digest_size=8).hexdigest()


def entries_for(delta: Delta, labels: Mapping[str, str], start: int) -> tuple[list[Entry], int]:
    """A delta as it is logged after the `start` steps that its change already has; and the new number of steps."""
    made = []
    for pid, steps in _steps_by_object(delta).items():
        for first in range(0, len(steps) or 1, STEPS_PER_ENTRY):
            made.append((pid, labels.get(pid, ""), start + first, _as_json(steps[first : first + STEPS_PER_ENTRY])))
        start += len(steps)
    return made, start


def write(change_id: int, made: Iterable[Entry]) -> None:
    sql.insert("change_entry", "change_id, pid, label, start, steps", [(change_id, *entry) for entry in made])


def _steps_by_object(delta: Delta) -> dict[str, list[Any]]:
    steps: dict[str, list[Any]] = defaultdict(list)
    for sentence in delta.registry:
        steps[""].append(("registry", sentence))
    for pid, (before, after) in delta.records.items():
        if before and after:
            steps[pid].append(("updated", before.as_json(), after.as_json()))
        elif before:
            steps[pid].append(("purged", before.as_json()))
        elif after:
            steps[pid].append(("created", fingerprint(after)))
    for kind, placed in (("removed", delta.removed), ("added", delta.added)):
        for triple, position in placed.items():
            steps[triple.pid].append((kind, *triple, position))
            if related := triple.related_pid:
                steps.setdefault(related, [])
    return steps


def entries(change_id: int) -> Iterator[tuple[str, str, list[list[Any]]]]:
    """(PID, label, steps) for each entry of a change, in order."""
    after = (-1, 0)
    while rows := sql.rows(
        "SELECT start, id, pid, label, steps FROM change_entry WHERE change_id = %s AND start >= %s AND id > %s "
        f"ORDER BY start, id LIMIT {sql.CHUNK}",
        [change_id, *after],
    ):
        after = rows[-1][:2]
        for _, _, pid, label, steps in rows:
            yield pid, label, json.loads(steps)


def read(change_id: int) -> Logged:
    logged = Logged()
    for entry in entries(change_id):
        logged.read(*entry)
    return logged


def steps_since(change_id: int, pids: Iterable[str], like: str = "%") -> Iterator[tuple[str, list[Any]]]:
    """(PID, step) for what later changes did to these objects, in order, from the entries whose JSON is `like`."""
    for chunk in sql.chunks(pids):
        for pid, steps in sql.rows(
            f"SELECT pid, steps FROM change_entry WHERE pid IN ({sql.marks(chunk)}) AND change_id > %s "
            "AND steps LIKE %s ORDER BY pid, change_id",
            [*chunk, change_id, like],
        ):
            yield from ((pid, step) for step in json.loads(steps))


def purges_since(change_id: int, pids: Iterable[str]) -> dict[str, Record]:
    """Each of these objects that a later change purged, as the first such change found it."""
    found: dict[str, Record] = {}
    for pid, step in steps_since(change_id, pids, '[["purged",%'):
        if pid not in found:
            found[pid] = Record.from_json(step[1])
    return found


def named_since(change_id: int, pids: Iterable[str]) -> set[str]:
    """Those of the objects that a later change touched or pointed at."""
    query = "SELECT DISTINCT pid FROM change_entry WHERE pid IN ({}) AND change_id > %s"
    return {
        pid for chunk in sql.chunks(pids) for (pid,) in sql.rows(query.format(sql.marks(chunk)), [*chunk, change_id])
    }
