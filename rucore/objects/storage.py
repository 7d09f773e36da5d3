"""Reads and writes whole records. Only an edit may call the functions that write."""

import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from rucore.database import sql
from rucore.errors import unknown_object
from rucore.formats.records import DatastreamInfo, DcValue, KeptText, Record, Unreadable, new_datastream

_OBJECT_COLUMNS = "pid, created, modified, label, owner, state, origin, properties"
_DATASTREAM_COLUMNS = ", ".join(("pid", *DatastreamInfo._fields))
# RELS-EXT.7 becomes RELS-EXT.8, as in Fedora; the number starts at the tenth character.
_NEXT_RELS_VERSION = (
    "excluded.dsid || '.' || CASE WHEN length(datastream.version_id) BETWEEN 10 AND 18 "
    "AND ltrim(substr(datastream.version_id, 10), '0123456789') = '' "
    "THEN CAST(substr(datastream.version_id, 10) AS INTEGER) + 1 ELSE 0 END"
)


class Summary(NamedTuple):
    """What a write needs to know of an object."""

    label: str
    unreadable: frozenset[str]


def summaries(pids: Iterable[str]) -> dict[str, Summary]:
    found: dict[str, Summary] = {}
    for chunk in sql.chunks(set(pids)):
        for pid, label, dsid in sql.rows(
            "SELECT o.pid, o.label, u.dsid FROM digital_object o "
            f"LEFT JOIN unreadable_datastream u ON u.pid = o.pid WHERE o.pid IN ({sql.marks(chunk)})",
            chunk,
        ):
            known = found[pid].unreadable if pid in found else frozenset()
            found[pid] = Summary(label, known | {dsid} if dsid else known)
    return found


def labels(pids: Iterable[str]) -> dict[str, str]:
    """The label of each object that exists."""
    found: dict[str, str] = {}
    for chunk in sql.chunks(set(pids)):
        found.update(sql.rows(f"SELECT pid, label FROM digital_object WHERE pid IN ({sql.marks(chunk)})", chunk))
    return found


def label_of(pid: str) -> str:
    """An object's label; refuses an unknown object."""
    label = labels([pid]).get(pid)
    if label is None:
        raise unknown_object(pid)
    return label


def load_one(pid: str) -> Record:
    if record := load([pid]).get(pid):
        return record
    raise unknown_object(pid)


def load(pids: Iterable[str], *, datastreams: bool = True) -> dict[str, Record]:
    found = {}
    for chunk in sql.chunks(set(pids)):
        dc = _by_pid("dublin_core", "pid, element, value, language", chunk)
        streams = _by_pid("datastream", _DATASTREAM_COLUMNS, chunk) if datastreams else {}
        unreadable = _by_pid("unreadable_datastream", "pid, dsid, problem, text", chunk) if datastreams else {}
        texts = _by_pid("datastream_text", "pid, dsid, text", chunk) if datastreams else {}
        for pid, created, modified, label, owner, state, origin, properties in sql.rows(
            f"SELECT {_OBJECT_COLUMNS} FROM digital_object WHERE pid IN ({sql.marks(chunk)})", chunk
        ):
            found[pid] = Record(
                *(pid, sql.aware(created), sql.aware(modified), label, owner, state),
                dc=tuple(DcValue(*row) for row in dc.get(pid, ())),
                datastreams=tuple(
                    DatastreamInfo(dsid, sql.aware(made), *rest) for dsid, made, *rest in streams.get(pid, ())
                ),
                unreadable=tuple(Unreadable(*row) for row in unreadable.get(pid, ())),
                origin=origin,
                properties=tuple((name, value) for name, value in json.loads(properties)),
                texts=tuple(sorted(KeptText(*row) for row in texts.get(pid, ()))),
            )
    return found


def _by_pid(table: str, columns: str, pids: list[str]) -> dict[str, list[list[Any]]]:
    grouped = defaultdict(list)
    for pid, *rest in sql.rows(
        f"SELECT {columns} FROM {table} WHERE pid IN ({sql.marks(pids)}) ORDER BY pid, id", pids
    ):
        grouped[pid].append(rest)
    return grouped


def insert(records: Sequence[Record]) -> None:
    if not records:
        return
    moment = sql.moment
    sql.insert(
        "digital_object",
        _OBJECT_COLUMNS,
        [
            (
                r.pid,
                moment(r.created),
                moment(r.modified),
                r.label,
                r.owner,
                r.state,
                r.origin,
                json.dumps(r.properties),
            )
            for r in records
        ],
    )
    sql.insert("dublin_core", "pid, element, value, language", [(r.pid, *v) for r in records for v in r.dc])
    sql.insert(
        "datastream",
        _DATASTREAM_COLUMNS,
        [(r.pid, d.dsid, moment(d.created), *d[2:]) for r in records for d in r.datastreams],
    )
    sql.insert(
        "unreadable_datastream",
        "pid, dsid, problem, text",
        [(r.pid, *u) for r in records for u in r.unreadable],
    )
    sql.insert("datastream_text", "pid, dsid, text", [(r.pid, *t) for r in records for t in r.texts])


def delete(pids: Iterable[str]) -> None:
    for chunk in sql.chunks(pids):
        for table in ("dublin_core", "datastream", "unreadable_datastream", "datastream_text", "digital_object"):
            sql.execute(f"DELETE FROM {table} WHERE pid IN ({sql.marks(chunk)})", chunk)


def touch(documents: Iterable[tuple[str, str]], when: datetime) -> None:
    """Date these (PID, datastream ID) and their objects as changed, making any datastream that is lacking."""
    now = sql.moment(when)
    for chunk in sql.chunks(documents):
        pids = [pid for pid, _ in chunk]
        sql.execute(f"UPDATE digital_object SET modified = %s WHERE pid IN ({sql.marks(pids)})", [now, *pids])
        for dsid in dict.fromkeys(dsid for _, dsid in chunk):
            # Sending what the rows share only once is most of the speed on PostgreSQL.
            shared = (dsid, now, *new_datastream(dsid, when)[2:])
            having = [pid for pid, own in chunk if own == dsid]
            sql.execute(
                f"INSERT INTO datastream ({_DATASTREAM_COLUMNS}) "
                f"SELECT pid, {sql.marks(shared)} FROM digital_object WHERE pid IN ({sql.marks(having)}) "
                "ON CONFLICT (pid, dsid) DO UPDATE SET created = excluded.created, size = NULL, checksum = '', "
                f"version_id = {_NEXT_RELS_VERSION}",
                [*shared, *having],
            )
