"""Sending one object. Nothing here touches the database, so several threads can do it at once."""

import logging
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import timedelta

from relationships.fedora.link import lengths, searching
from relationships.fedora.link.answers import Reading
from relationships.fedora.link.calls import Fedora
from relationships.fedora.link.connection import Failure, ServerError, Stale
from relationships.fedora.link.copies import Copy
from relationships.fedora.link.differences import PROPERTIES, grouped_dc, merged, not_taken
from relationships.fedora.link.outbox import Unsent
from relationships.writes.restating import DOCUMENTS
from rucore.errors import quoted
from rucore.formats import rules
from rucore.formats.foxml import content_not_held
from rucore.formats.namespaces import MODEL
from rucore.formats.records import DcValue, timestamp
from rucore.formats.triples import Triple

log = logging.getLogger(__name__)

_TRIES_AFTER_409 = 8
# Servlet containers refuse long addresses.
_LONGEST_IN_ADDRESS = 500
# Fedora tells the time in whole seconds.
_CLOCK_SLACK = timedelta(seconds=2)
_GARBLED = 'If the text is not ASCII, check that its Tomcat connector has URIEncoding="UTF-8".'
_IMPLIED = (f"{MODEL}hasModel", "fedora-system:FedoraObject-3.0")


@dataclass
class Parcel:
    """All that sending needs from the store, read in one transaction."""

    ours: Copy
    unsent: Unsent
    purged: bool
    destroy: bool
    # Whether Fedora has been seen to have the object.
    known: bool
    # An earlier write may still be on its way, with values since changed. Writing anyway makes its lock stale.
    fence: bool
    # What is wrong with the object's files in Fedora, if anything is known to be.
    damage: str = ""
    may_search: bool = True
    # Set once a write has been started.
    wrote: bool = False

    @property
    def pid(self) -> str:
        return self.ours.record.pid


def send(fedora: Fedora, parcel: Parcel, may_write: Callable[[], bool]) -> bool:
    """Bring Fedora's object in line with our notes, and say whether Fedora now has our object."""
    sending = _Sending(fedora, parcel, may_write)
    for _ in range(_TRIES_AFTER_409):
        try:
            return fedora.patiently(sending.run)
        except Stale:
            continue
    raise Failure(f"Another program changed {parcel.pid} in Fedora each of the {_TRIES_AFTER_409} times that we tried.")


class _Sending:
    def __init__(self, fedora: Fedora, parcel: Parcel, may_write: Callable[[], bool]) -> None:
        self.fedora, self.parcel, self.may_write = fedora, parcel, may_write
        self.pid, self.ours, self.touched = parcel.pid, parcel.ours, parcel.unsent.touched
        first, last = parcel.unsent.changes[0], parcel.unsent.changes[-1]
        self.message = "RUCore Relationships, " + (f"change {last}" if first == last else f"changes {first} to {last}")

    def run(self) -> bool:
        found = self.fedora.read(self.pid)
        if found is None:
            return self._send_to_nothing()
        if self.touched.created and not self._is_ours(found.copy):
            if self.parcel.purged:
                return False
            raise Failure(
                f"Fedora already has another object {self.pid}. "
                "Discard this one to get Fedora's, and create it again under another PID."
            )
        if self.parcel.destroy and found.copy.record.created == self.ours.record.created:
            self._destroy(found)
            return False
        self._update(found)
        if self.parcel.wrote:
            self._read_back()
        return True

    def _read_back(self) -> None:
        """Fedora can answer 200 to a write that does not become current, or whose text was garbled on the way."""
        found = self.fedora.read(self.pid)
        if not found:
            raise Failure(f"Fedora took the write, but then did not have {self.pid}.")
        if lacking := not_taken(found.copy, self.ours, self.touched):
            for dsid in lacking:
                self._refuse_later_version(found, dsid)
            hint = _GARBLED if {"label", "owner"} & {*lacking} else found.withheld
            raise Failure(f"Fedora took the write, but its {' and '.join(lacking)} then lacked it. {hint}".strip())

    def _refuse_later_version(self, found: Reading, dsid: str) -> None:
        stream = found.stream(dsid)
        if stream and stream.created > self.fedora.clock + _CLOCK_SLACK:
            raise Failure(
                f"Fedora's {dsid} is dated {timestamp(stream.created)}, which is in the future by its own clock, so "
                "a new version would not count. This is sent once that time has passed, or that version is purged."
            )

    def _refuse_long_values(self, names: Collection[str]) -> None:
        if problem := lengths.problem(self.ours.record, names):
            raise Failure(problem)

    def _writing(self) -> Fedora:
        if not self.may_write():
            raise Failure("Sending was interrupted.")
        self.parcel.wrote = True
        return self.fedora

    def _send_to_nothing(self) -> bool:
        if self.parcel.damage:
            raise Failure(self.parcel.damage)
        if self.parcel.purged:
            self._require_purged()
            return False
        if self.touched.created or not self.parcel.known:
            self._ingest()
            self._read_back()
            return True
        touched = self.touched
        if touched.properties or touched.dc or touched.texts or not touched.statements.isdisjoint(self.ours.triples):
            raise Failure(
                f"{self.pid} has been purged in Fedora, or has lost its file there. "
                "If it was purged, discard what is waiting, and it will go here too."
            )
        self._require_purged()
        return False

    def _require_purged(self) -> None:
        """Before edits are dropped as needless. A read of an object whose file is lost gets the same 404."""
        if self.parcel.known and not self.parcel.may_search:
            raise Failure(f"Fedora does not give {self.pid}, and may have lost its file.")
        if self.parcel.known and any(list(searching.pages(self.fedora, self.pid, None))):
            raise Stale

    def _ingest(self) -> None:
        self._refuse_long_values(PROPERTIES)
        try:
            self._writing().ingest(self.ours, self.message)
        except ServerError as error:
            raise _refused(self.ours.triples) or error from None
        if left := content_not_held(self.ours.record):
            log.warning("%s went to Fedora without %s, whose content is not held here.", self.pid, ", ".join(left))

    def _is_ours(self, theirs: Copy) -> bool:
        """Whether Fedora's object is the one that we made: by its date, or since it says all that ours first said."""
        record = self.ours.record
        return timestamp(theirs.record.created) in self.touched.created or (
            not self.parcel.purged
            and record.label == theirs.record.label
            and set(self.ours.triples) - self.touched.statements <= set(theirs.triples)
            and set(record.dc) - self.touched.dc <= {*theirs.record.dc, DcValue("identifier", self.pid)}
        )

    def _destroy(self, found: Reading) -> None:
        # Fedora's default policy lets only Deleted objects be purged.
        if found.copy.record.state != "Deleted":
            self._writing().modify(found.copy.record, {"state": "Deleted"}, self.message)
        self._writing().purge(self.pid, self.message)
        if self.fedora.read_if_there(self.pid):
            raise Failure(f"Fedora took the purge, but then still had {self.pid}.")

    def _update(self, found: Reading) -> None:
        self._refuse_long_values(
            {
                name
                for name in self.touched.properties
                if getattr(found.copy.record, name) != getattr(self.ours.record, name)
            }
        )
        documents = [d for d in DOCUMENTS if d in self.touched.documents() and d not in self.ours.unreadable]
        for dsid in documents:
            found = self._start_document(found, dsid)
        theirs, fence = found.copy, self.parcel.fence
        wanted = merged(theirs, self.ours, self.touched)
        values = {name: getattr(wanted.record, name) for name in PROPERTIES if name in self.touched.properties}
        values = {name: value for name, value in values.items() if not lengths.problem(wanted.record, [name])}
        # First, since any other write moves the date on which this one is locked.
        if values and (fence or any(getattr(theirs.record, name) != value for name, value in values.items())):
            self._writing().modify(theirs.record, values, self.message)
        dc_differs = grouped_dc(wanted.record) != grouped_dc(theirs.record) or "DC" in found.unreadable
        if self.touched.dc and (fence or dc_differs):
            self._write(found, wanted, "DC")
        for dsid in documents:
            differs = wanted.document(dsid) != theirs.document(dsid) or dsid in theirs.unreadable
            if differs or (fence and found.stream(dsid)):
                self._write(found, wanted, dsid)
        for dsid in sorted(self.touched.texts):
            text, had = wanted.record.text_of(dsid), theirs.record.text_of(dsid)
            if found.stream(dsid) and had is None:
                raise Failure(f"Fedora's {dsid} is not a text that can be read, so it is not written over.")
            if text is None and had is not None:
                self._writing().drop(self.pid, dsid, self.message)
            elif text is not None and (fence or text != had):
                self._write(found, wanted, dsid)

    def _start_document(self, found: Reading, dsid: str) -> Reading:
        """Adding a datastream takes no lock, and would replace one just made by another program. This call merges."""
        first = next(
            (t for t in self.ours.document(dsid) if t in self.touched.statements and _fits_in_address(t)), None
        )
        if found.stream(dsid) or not first:
            return found
        self._writing().add_relationship(first)
        if again := self.fedora.read(self.pid):
            return again
        raise Stale

    def _write(self, found: Reading, wanted: Copy, dsid: str) -> None:
        stream = found.stream(dsid)
        if stream and stream.state == "D":
            raise Failure(f"In Fedora, {dsid} is marked Deleted and cannot be changed. Make it active there.")
        if stream and stream.control_group not in "XM":
            raise Failure(
                f"Fedora only points to this {dsid}, at {stream.location}, so it cannot be changed from here."
            )
        if dsid in found.unreadable and dsid not in self.touched.repaired:
            why = found.withheld or found.unreadable[dsid]
            raise Failure(f"Fedora's {dsid} cannot be read, so it is not written over. {why}")
        # One that is not versioned is replaced, whatever its date.
        if stream and stream.versionable:
            self._refuse_later_version(found, dsid)
        try:
            self._writing().write(found, wanted, dsid, self.message)
        except ServerError as error:
            raise _refused(wanted.document(dsid)) or error from None


def _fits_in_address(triple: Triple) -> bool:
    target = triple.object
    plain = isinstance(target, str) or (not target.language and target.text.isalnum())
    spelled = repr(triple)
    short = spelled.isascii() and len(spelled) < _LONGEST_IN_ADDRESS
    return plain and short and triple[1:] != _IMPLIED and not rules.breaches(triple)


def _refused(triples: list[Triple]) -> Failure | None:
    """Fedora gives no reason when it refuses a document, so look for one."""
    for triple in triples:
        for breach in rules.breaches(triple):
            if breach.fedora_refuses:
                name = quoted(re.split("[#/]", triple.predicate)[-1])
                return Failure(f"Fedora refused its {name} statement. {breach.detail} Correct or remove it.")
    return None
