"""A datastream's versions. Only the current one is stored; the earlier ones are read back from the history."""

import hashlib
import json
from collections.abc import Iterator
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

from relationships.store import statements
from relationships.store.journal import Logged
from relationships.writes import links
from rucore.database import sql
from rucore.errors import Refusal, quoted
from rucore.formats import kept
from rucore.formats.foxml import write_dc
from rucore.formats.foxml.versions import HELD
from rucore.formats.identifiers import RELS_EXT, RELS_INT, document_of
from rucore.formats.records import DatastreamInfo, Record, new_datastream, timestamp
from rucore.formats.rels_writer import write_rels
from rucore.formats.triples import Triple

CHECKSUMS = {"MD5": "md5", "SHA-1": "sha1", "SHA-256": "sha256", "SHA-384": "sha384", "SHA-512": "sha512"}
WRITABLE = (*HELD, *kept.WHOLE)
_CHANGES_AT_ONCE = 200


class Version(NamedTuple):
    info: DatastreamInfo
    # The object's description at the time.
    record: Record
    # The change that made it; None for the current version.
    change: int | None = None

    @property
    def is_readable(self) -> bool:
        if self.info.dsid in kept.WHOLE:
            return self.record.text_of(self.info.dsid) is not None
        return self.info.dsid in HELD and all(broken.dsid != self.info.dsid for broken in self.record.unreadable)

    def triples(self) -> list[Triple]:
        pid, dsid = self.record.pid, self.info.dsid
        if not self.is_readable:
            raise links.unreadable(pid, dsid)
        if self.change is None:
            return statements.document(pid, dsid)
        placed = statements.held_by([pid])
        for _, _, logged in _changes(pid, after=self.change):
            for triple in logged.added:
                placed.pop(triple, None)
            placed |= logged.removed
        return sorted((triple for triple in placed if document_of(triple.subject) == dsid), key=placed.__getitem__)

    def content(self) -> bytes:
        pid, dsid = self.record.pid, self.info.dsid
        if dsid in kept.WHOLE:
            return (self.record.text_of(dsid) or "").encode()
        return (write_dc(self.record.dc) if dsid == "DC" else write_rels(pid, dsid, self.triples())).encode()

    def measured(self) -> DatastreamInfo:
        """With the size and checksum of the bytes that we serve, which are not those that were sent."""
        if not self.is_readable:
            return self.info
        content = self.content()
        return self.info._replace(size=len(content), checksum=checksum(content, self.info.checksum_type))


def checksum(content: bytes, kind: str) -> str:
    return hashlib.new(CHECKSUMS[kind], content, usedforsecurity=False).hexdigest() if kind in CHECKSUMS else "none"


def usual(dsid: str, now: datetime) -> DatastreamInfo:
    """A new datastream of one of the IDs that are held."""
    return kept.new_whole(dsid, now) if dsid in kept.WHOLE else new_datastream(dsid, now)


def stream_of(record: Record, dsid: str) -> DatastreamInfo | None:
    return next((stream for stream in record.datastreams if stream.dsid == dsid), None)


def numbered(info: DatastreamInfo, step: int) -> str:
    """The ID of the next version, or of the one before."""
    number = info.version_id.removeprefix(f"{info.dsid}.")
    return f"{info.dsid}.{max(int(number) + step, 0) if number.isdecimal() and len(number) < 10 else 0}"


def find(record: Record, dsid: str, when: datetime | None = None) -> Version | None:
    """The current version, or the one that was current at a time."""
    return next((version for version in history(record, dsid) if not when or version.info.created <= when), None)


def require(record: Record, dsid: str, when: datetime | None = None) -> Version:
    if version := find(record, dsid, when):
        return version
    then = f" with a version known here as of {timestamp(when)}" if when else ""
    raise Refusal("not-found", f"No datastream could be found: {record.pid} has no {quoted(dsid)}{then}.")


def history(record: Record, dsid: str) -> Iterator[Version]:
    """Newest first, back to when the object came into this store. The first costs no query."""
    info = stream_of(record, dsid)
    if not info:
        return
    yield Version(info, record)
    pid, is_current, is_dated = record.pid, True, True
    for change, time, logged in _changes(pid, records_only=dsid not in (RELS_EXT, RELS_INT)):
        before, after = logged.updated.get(pid, (record, record))
        restated = any(document_of(triple.subject) == dsid for triple in (*logged.added, *logged.removed))
        described = stream_of(before, dsid) != stream_of(after, dsid) or (dsid == "DC" and before.dc != after.dc)
        is_first = pid in logged.created
        # An object that arrived with no statements got the datastream with its first one.
        if not is_current and (restated or described or (is_first and is_dated)):
            info = info if is_dated else info._replace(created=min(time, info.created))
            yield Version(info, record, change)
        if is_first or not (earlier := stream_of(before, dsid)):
            return
        if restated or described:
            is_current, is_dated, record = False, pid in logged.updated, before
            info = earlier if is_dated else info._replace(version_id=numbered(info, -1), size=None, checksum="")


def _changes(pid: str, after: int = 0, *, records_only: bool = False) -> Iterator[tuple[int, datetime, Logged]]:
    """What each change did to the object itself, newest first."""
    kinds = ["created", "updated"] if records_only else []
    wanted = " OR ".join(["e.steps LIKE %s"] * len(kinds)) or "e.steps <> '[]'"
    entries = f"FROM change_entry e WHERE e.pid = %s AND ({wanted}) AND e.change_id"
    params = [pid, *[f'%["{kind}",%' for kind in kinds]]
    newest = 2**62
    while batch := sql.rows(
        f"SELECT e.change_id {entries} BETWEEN %s AND %s ORDER BY e.change_id DESC LIMIT {_CHANGES_AT_ONCE}",
        [*params, after + 1, newest],
    ):
        rows = sql.rows(
            f"SELECT c.id, c.time, e.steps FROM (SELECT e.* {entries} BETWEEN %s AND %s) e CROSS JOIN change c "
            "WHERE c.id = e.change_id ORDER BY c.id DESC, e.start",
            [*params, batch[-1][0], batch[0][0]],
        )
        for (change, time), run in groupby(rows, key=lambda row: row[:2]):
            logged = Logged()
            for _, _, steps in run:
                logged.read(pid, "", json.loads(steps))
            yield change, sql.aware(time), logged
        newest = batch[-1][0] - 1
