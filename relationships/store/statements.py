"""Statements as rows: how a triple is stored, and the look-ups that everything else builds on."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

from rucore.database import dialects, sql
from rucore.formats.identifiers import RELS_EXT, RELS_INT, is_outside, uri_of
from rucore.formats.triples import Literal, Target, Triple

# Triples with their positions.
Placed = dict[Triple, int]

_SELECT = "SELECT s.subject, p.uri, s.object, s.is_literal, s.text, s.datatype, s.language, s.position"
# CROSS JOIN makes SQLite read the tables in the order written.
_FROM = "statement s CROSS JOIN predicate p WHERE p.id = s.predicate_id"


@lru_cache(maxsize=4096)
def predicate_id(uri: str) -> int:
    """Being a hash, the id needs no look-up and is the same on every node."""
    return int.from_bytes(hashlib.blake2b(uri.encode(), digest_size=8).digest()) >> 1


def predicate_list(uris: Iterable[str]) -> str:
    """The inside of an SQL IN list."""
    return ", ".join(str(predicate_id(uri)) for uri in uris) or "NULL"


def object_key(target: Target) -> str:
    """What the `object` column holds for a target."""
    if isinstance(target, str) and not is_outside(target):
        return target
    spelled = target if isinstance(target, str) else "\0".join(("", *target))
    return "/" + hashlib.blake2b(spelled.encode(errors="replace"), digest_size=16).hexdigest()


def whole(column: str) -> str:
    """SQL: this subject or object column names a whole object. For a query that has parameters."""
    return f"{column} NOT LIKE '%%/%%'"


def datastreams_of(column: str, pid: str) -> tuple[str, list[str]]:
    """SQL and parameters: this column names a datastream of the object. `0` follows `/` in byte order."""
    return f"({column} > %s AND {column} < %s)", [f"{pid}/", f"{pid}0"]


def select(condition: str, params: Sequence[Any] = (), tail: str = "") -> Placed:
    """The statements `s` that meet an SQL condition. `tail` may order and limit them."""
    return _placed(sql.rows(f"{_SELECT} FROM {_FROM} AND {condition} {tail}", params))


def select_any(conditions: Sequence[str], params: Sequence[Any]) -> Placed:
    """The statements that meet any condition, each of which takes the same parameters and its own index."""
    selects = [f"{_SELECT} FROM {_FROM} AND {condition}" for condition in conditions]
    return _placed(sql.rows(" UNION ALL ".join(selects), [*params] * len(selects)))


def touching(pids: Sequence[str], sides: Iterable[tuple[str, Iterable[str]]]) -> Placed:
    """For each (column, predicates), the statements with those predicates that have one of the objects there."""
    # Left to itself, PostgreSQL reads all of an object's statements and then picks out the predicates.
    selects = [
        f"{_SELECT} FROM {dialects.probed('predicate p', 'statement', 's', _at(column, pids))} "
        f"AND p.id IN ({predicate_list(predicates)})"
        for column, predicates in sides
    ]
    return _placed(sql.rows(" UNION ALL ".join(selects), [*pids] * len(selects))) if selects and pids else {}


def _at(column: str, pids: Sequence[str]) -> str:
    return f"s.{column} IN ({sql.marks(pids)}) AND s.predicate_id = p.id"


def stating(pairs: Iterable[tuple[str, str]]) -> Placed:
    """The statements that have one of these (subject, predicate)."""
    found: Placed = {}
    for chunk in sql.chunks((subject, predicate_id(uri)) for subject, uri in pairs):
        found |= _select_with(chunk, "s.subject = w.column1 AND s.predicate_id = w.column2")
    return found


def _placed(rows: Iterable[tuple[Any, ...]]) -> Placed:
    found = {}
    for subject, predicate, key, is_literal, text, datatype, language, position in rows:
        outside = key.startswith("/")
        target = Literal(text, datatype, language) if is_literal else f"<{text}>" if outside else key
        found[Triple(subject, predicate, target)] = position
    return found


def positions(triples: Iterable[Triple]) -> Placed:
    """Those of the triples that are stored."""
    found = {}
    for chunk in sql.chunks(triples):
        wanted = {_key(triple): triple for triple in chunk}
        for subject, predicate, key, position in sql.rows(
            "SELECT s.subject, s.predicate_id, s.object, s.position "
            f"FROM (VALUES {sql.row_marks(list(wanted))}) w CROSS JOIN statement s "
            "WHERE s.subject = w.column1 AND s.predicate_id = w.column2 AND s.object = w.column3",
            sql.flat(wanted),
        ):
            found[wanted[subject, predicate, key]] = position
    return found


def at_places(places: Iterable[tuple[str, int]]) -> Placed:
    """The statements at these (PID, position)."""
    found: Placed = {}
    for chunk in sql.chunks(places):
        found |= _select_with(chunk, "s.pid = w.column1 AND s.position = w.column2")
    return found


def _select_with(values: Sequence[Sequence[Any]], condition: str) -> Placed:
    """The statements that meet a condition on any of the rows `w`."""
    query = f"{_SELECT} FROM (VALUES {sql.row_marks(values)}) w CROSS JOIN {_FROM} AND {condition}"
    return _placed(sql.rows(query, sql.flat(values)))


def held_by(pids: Iterable[str]) -> Placed:
    """All that these objects state, each object's in order."""
    found: Placed = {}
    for chunk in sql.chunks(pids):
        found |= select(f"s.pid IN ({sql.marks(chunk)})", chunk, "ORDER BY s.pid, s.position")
    return found


def document(pid: str, dsid: str) -> list[Triple]:
    """The statements of an object's RELS-EXT or RELS-INT, in order."""
    condition, params = {RELS_EXT: ("s.subject = %s", [pid]), RELS_INT: datastreams_of("s.subject", pid)}[dsid]
    found = select(condition, params)
    return sorted(found, key=found.__getitem__)


def pointing_at(pids: Iterable[str]) -> Placed:
    """Every statement that names one of these objects, or one of their datastreams."""
    found: Placed = {}
    for chunk in sql.chunks(pids):
        found |= select(f"s.object IN ({sql.marks(chunk)})", chunk)
        ranges = [(f"{pid}/", f"{pid}0") for pid in chunk]
        found |= _select_with(ranges, "s.object > w.column1 AND s.object < w.column2")
    return found


def scan(predicate: str | None = None) -> Iterator[Placed]:
    """The whole store, or one predicate's statements, a batch at a time: by object, each in order."""
    condition = f"s.predicate_id = {predicate_id(predicate)}" if predicate else "TRUE"
    after: tuple[str, int] = ("", 0)
    while batch := select(
        f"{condition} AND (s.pid, s.position) > (%s, %s)",
        after,
        f"ORDER BY s.pid, s.position LIMIT {sql.CHUNK}",
    ):
        last = next(reversed(batch))
        after = (last.pid, batch[last])
        yield batch


def object_batches() -> Iterator[list[str]]:
    """The PID of every object in the store, in order."""
    after = ""
    while rows := sql.rows(f"SELECT pid FROM digital_object WHERE pid > %s ORDER BY pid LIMIT {sql.CHUNK}", [after]):
        after = rows[-1][0]
        yield [pid for (pid,) in rows]


def usage(predicates: Iterable[str], most: int | None = None) -> dict[str, int]:
    """How many statements use each predicate, counting no further than `most`."""
    limit = f"LIMIT {most}" if most else ""
    counts: dict[str, int] = {}
    for chunk in sql.chunks(predicates, 500):
        columns = ", ".join(
            f"(SELECT COUNT(*) FROM (SELECT 1 FROM statement WHERE predicate_id = {predicate_id(uri)} {limit}) c)"
            for uri in chunk
        )
        counts.update(zip(chunk, sql.rows(f"SELECT {columns}")[0], strict=True))
    return counts


def insert(placed: Mapping[Triple, int]) -> None:
    """For `Edit` alone, like `delete`."""
    for chunk in sql.chunks({triple.predicate for triple in placed}):
        names = [(predicate_id(uri), uri) for uri in chunk]
        sql.execute(
            f"INSERT INTO predicate (id, uri) VALUES {sql.row_marks(names)} ON CONFLICT DO NOTHING",
            sql.flat(names),
        )
    for batch in sql.chunks(placed.items(), 20_000):
        sql.insert(
            "statement",
            "pid, subject, predicate_id, object, related_pid, is_literal, text, datatype, language, position",
            [(t.pid, *_key(t), t.related_pid, *_value(t.object), position) for t, position in batch],
        )


def delete(triples: Iterable[Triple]) -> None:
    for batch in sql.chunks(triples, 20_000):
        dialects.delete_matching("statement", ("subject", "predicate_id", "object"), [_key(triple) for triple in batch])


def _key(triple: Triple) -> tuple[str, int, str]:
    return triple.subject, predicate_id(triple.predicate), object_key(triple.object)


def _value(target: Target) -> tuple[bool, str, str, str]:
    if isinstance(target, Literal):
        return True, *target
    return False, uri_of(target) if is_outside(target) else "", "", ""
