"""A change's steps, netted out on disk, so that one of any size is undone a piece at a time."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ontology_registry.registry import Registry
from relationships.store import journal
from relationships.store.journal import Logged
from relationships.store.scratch import Scratch
from rucore.database import sql
from rucore.formats.triples import Triple

_TABLES = """
    CREATE TABLE step (
        triple TEXT UNIQUE, link TEXT, pid TEXT, added INTEGER, removed INTEGER, renamed INTEGER, done INTEGER
    );
    CREATE TABLE object (pid TEXT PRIMARY KEY, steps TEXT);
    CREATE TABLE label (pid TEXT PRIMARY KEY, label TEXT) WITHOUT ROWID;
"""
_INDEXES = ("link", "pid, added", "pid, removed")
# A step that reverses an earlier one of the same change cancels it.
_TAKE_STEP = """
    INSERT INTO step VALUES (?, ?, ?, ?, ?, ?, 0) ON CONFLICT (triple) DO UPDATE SET added = excluded.added,
    removed = CASE WHEN excluded.added IS NULL AND added IS NULL THEN excluded.removed ELSE removed END
"""
_TAKE_OBJECT = "INSERT INTO object VALUES (?, ?) ON CONFLICT (pid) DO UPDATE SET steps = steps || ',' || excluded.steps"
_COLUMNS = "s.rowid, s.triple, s.link, s.pid, s.added, s.removed, s.renamed"
_spelt = json.JSONEncoder(separators=(",", ":")).encode


class Piece(Logged):
    """Some of a change's links, each with both its halves and with those that took or gave up its positions."""

    # Statements whose predicate has been given another URI since.
    renamed: set[Triple]


class Staged:
    def __init__(self, change_id: int, registry: Registry, today: Mapping[str, str]) -> None:
        self._scratch = Scratch(_TABLES)
        self.kinds: set[str] = set()
        for entries in sql.chunks(journal.entries(change_id), 500):
            steps = [(pid, step) for pid, _, some in entries for step in some]
            self.kinds.update(step[0] for _, step in steps)
            self._scratch.each("INSERT OR REPLACE INTO label VALUES (?, ?)", [entry[:2] for entry in entries])
            self._scratch.each(
                _TAKE_STEP, [_row(step, registry, today) for _, step in steps if step[0] in ("added", "removed")]
            )
            self._scratch.each(
                _TAKE_OBJECT, [(pid, _spelt(step)) for pid, step in steps if step[0] not in ("added", "removed")]
            )
        self._scratch.rows("DELETE FROM step WHERE added IS removed")
        for number, columns in enumerate(_INDEXES):
            self._scratch.rows(f"CREATE INDEX step_{number} ON step ({columns})")
        [(self.size, added, removed)] = self._scratch.rows("SELECT COUNT(*), COUNT(added), COUNT(removed) FROM step")
        self.kinds -= {kind for kind, count in (("added", added), ("removed", removed)) if not count}

    def objects(self, kind: str) -> Iterator[Logged]:
        """The objects that have a step of this kind: "created", "purged" or "updated"."""
        after = 0
        query = (
            f"SELECT rowid, pid, steps FROM object WHERE rowid > ? AND instr(steps, ?) ORDER BY rowid LIMIT {sql.CHUNK}"
        )
        while kind in self.kinds and (rows := self._scratch.rows(query, [after, f'["{kind}",'])):
            after, logged = rows[-1][0], Logged()
            for _, pid, steps in rows:
                logged.read(pid, "", json.loads(f"[{steps}]"))
            yield logged

    def created_among(self, pids: Iterable[str]) -> set[str]:
        query = """SELECT pid FROM object WHERE pid IN ({}) AND instr(steps, '["created",')"""
        return {pid for (pid,) in self._scratch.among(query, pids)}

    def added_among(self, triples: Iterable[Triple]) -> set[Triple]:
        wanted = {_spelt(triple): triple for triple in triples}
        found = self._scratch.among("SELECT triple FROM step WHERE triple IN ({}) AND added IS NOT NULL", wanted)
        return {wanted[text] for (text,) in found}

    def added_by(self, pids: Iterable[str]) -> list[Triple]:
        """What the change added to these objects."""
        found = self._scratch.among("SELECT triple FROM step WHERE pid IN ({}) AND added IS NOT NULL", pids)
        return [Triple.from_list(json.loads(text)) for (text,) in found]

    def labels(self, pids: Iterable[str]) -> dict[str, str]:
        return dict(self._scratch.among("SELECT pid, label FROM label WHERE pid IN ({})", pids))

    def pieces(self) -> Iterator[Piece]:
        """What only goes comes first, so that putting other links back is not mistaken for closing a loop."""
        for chosen in ("s.removed IS NULL", "TRUE"):
            after = 0
            waiting = f"s.rowid > ? AND {chosen} AND NOT s.done"
            query = f"SELECT {_COLUMNS} FROM step s WHERE {waiting} ORDER BY s.rowid LIMIT {2 * sql.CHUNK}"
            while rows := self._scratch.rows(query, [after]):
                after = rows[-1][0]
                # A small change is one piece, whose links are weighed together.
                yield self._piece(
                    self._scratch.rows(f"SELECT {_COLUMNS} FROM step s") if self.size <= sql.CHUNK else rows
                )

    def _piece(self, fresh: list[Any]) -> Piece:
        found: dict[int, Any] = {}
        tied = "SELECT {} FROM step t CROSS JOIN step s WHERE t.rowid IN ({{}}) AND {}"
        ties = ("s.link = t.link", "s.pid = t.pid AND s.added = t.removed", "s.pid = t.pid AND s.removed = t.added")
        while fresh:
            found |= {row[0]: row for row in fresh}
            ids = [row[0] for row in fresh]
            more = {row[0]: row for tie in ties for row in self._scratch.among(tied.format(_COLUMNS, tie), ids)}
            fresh = [row for key, row in more.items() if key not in found]
        self._scratch.among("UPDATE step SET done = 1 WHERE rowid IN ({})", found)
        piece = Piece()
        piece.renamed = set()
        for _, text, _, _, added, removed, renamed in sorted(found.values()):
            triple = Triple.from_list(json.loads(text))
            for placed, position in ((piece.added, added), (piece.removed, removed)):
                if position is not None:
                    placed[triple] = position
            piece.renamed.update([triple] * renamed)
        return piece


def _row(step: list[Any], registry: Registry, today: Mapping[str, str]) -> tuple[Any, ...]:
    kind, subject, predicate, target, position = step
    triple = Triple.from_list([subject, today.get(predicate, predicate), target])
    twin = registry.twin(triple)
    places = (position, None) if kind == "added" else (None, position)
    return _spelt(triple), _spelt(min(triple, twin) if twin else triple), triple.pid, *places, predicate in today
