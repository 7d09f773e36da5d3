"""The finished parts of a large edit, held on disk until it is saved."""

import pickle
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from relationships.store.journal import Delta, Entry
from relationships.store.scratch import Scratch
from relationships.store.statements import Placed, object_key, predicate_id
from relationships.writes.derived import Foreseen
from rucore.formats.records import Record
from rucore.formats.triples import Triple

_TABLES = """
    CREATE TABLE part (data BLOB);
    CREATE TABLE pending (
        key TEXT PRIMARY KEY, subject TEXT, object TEXT, predicate INTEGER, triple BLOB, position INTEGER
    ) WITHOUT ROWID;
    CREATE INDEX pending_subject ON pending (subject, predicate) WHERE position IS NOT NULL;
    CREATE INDEX pending_object ON pending (object, predicate) WHERE position IS NOT NULL;
    CREATE TABLE record (pid TEXT PRIMARY KEY, data BLOB);
"""


class Part(NamedTuple):
    """A delta, with all that can be worked out for saving it before the store is locked."""

    delta: Delta
    # (PID, datastream ID) to date as changed.
    documents: list[tuple[str, str]]
    entries: list[Entry]
    foreseen: Foreseen


def _key(triple: Triple) -> str:
    return f"{triple.subject} {predicate_id(triple.predicate):x} {object_key(triple.object)}"


class Spill:
    def __init__(self) -> None:
        self._scratch = Scratch(_TABLES)
        self.parts = 0

    def keep(self, part: Part) -> None:
        self._scratch.rows("INSERT INTO part VALUES (?)", [pickle.dumps(part)])
        self.parts += 1
        delta = part.delta
        places: dict[Triple, int | None] = dict.fromkeys(delta.removed) | delta.added
        self._scratch.each(
            "INSERT OR REPLACE INTO pending VALUES (?, ?, ?, ?, ?, ?)",
            [
                (_key(t), t.subject, object_key(t.object), predicate_id(t.predicate), at and pickle.dumps(tuple(t)), at)
                for t, at in places.items()
            ],
        )
        records = [(pid, pickle.dumps(after)) for pid, (_, after) in delta.records.items()]
        self._scratch.each("INSERT OR REPLACE INTO record VALUES (?, ?)", records)

    def __iter__(self) -> Iterator[Part]:
        for number in range(1, self.parts + 1):
            yield pickle.loads(self._scratch.rows("SELECT data FROM part WHERE rowid = ?", [number])[0][0])

    def positions(self, triples: Iterable[Triple]) -> dict[Triple, int | None]:
        """For those of the triples that the parts add, move or remove."""
        wanted = {_key(triple): triple for triple in triples}
        found = self._scratch.among("SELECT key, position FROM pending WHERE key IN ({})", wanted)
        return {wanted[key]: position for key, position in found}

    def records(self, pids: Iterable[str]) -> dict[str, Record | None]:
        found = self._scratch.among("SELECT pid, data FROM record WHERE pid IN ({})", pids)
        return {pid: pickle.loads(data) for pid, data in found}

    def added(self, column: str, nodes: Iterable[str], predicates: Sequence[str] | None = None) -> Placed:
        """The statements added with one of these nodes as their subject, or as their object."""
        chosen = (
            "" if predicates is None else f"AND predicate IN ({','.join(str(predicate_id(p)) for p in predicates)})"
        )
        query = f"SELECT triple, position FROM pending WHERE {column} IN ({{}}) {chosen} AND position IS NOT NULL"
        return {Triple(*pickle.loads(data)): position for data, position in self._scratch.among(query, nodes)}

    def datastreams_named(self, pid: str) -> set[str]:
        """Those of the object's datastreams that added statements name."""
        query = "SELECT {0} FROM pending WHERE {0} > ? AND {0} < ? AND position IS NOT NULL"
        bounds = [f"{pid}/", f"{pid}0"]
        return {
            node for column in ("subject", "object") for (node,) in self._scratch.rows(query.format(column), bounds)
        }
