"""An OCFL object's own triples, set against the DC and RELS documents that the migration kept beside them.

The documents count, since only they have the order, and before 2021 only they had the statements. But Fedora 6 edits
the triples and leaves the documents as they were, so what has changed in the triples since is carried over.
"""

from collections.abc import Sequence

from rucore.errors import Refusal, quoted
from rucore.formats import rels_reader, rules
from rucore.formats.foxml import FedoraObject, Note
from rucore.formats.foxml.reader import CREATED, LABEL, MODIFIED, OWNER, STATE, notes_on
from rucore.formats.identifiers import RELS_EXT, RELS_INT, document_of, uri_of
from rucore.formats.namespaces import DC, FEDORA, XSD
from rucore.formats.ntriples import UriTriple, spell
from rucore.formats.ocfl import layout
from rucore.formats.ocfl.inventory import Inventory
from rucore.formats.ocfl.layout import CONTAINER, File
from rucore.formats.records import DC_ELEMENTS, DcValue, new_datastream
from rucore.formats.rels_writer import write_rels
from rucore.formats.triples import Literal, Triple

DOCUMENTS = ("DC", RELS_EXT, RELS_INT)

_PROPERTIES = {STATE, LABEL, OWNER, CREATED, MODIFIED}
_SERVERS_OWN = ("http://fedora.info/definitions/v4/repository#", "http://www.w3.org/ns/ldp#")
_STRING = f"{XSD}string"


class Container:
    def __init__(self, pid: str, inventory: Inventory, version: int) -> None:
        self.pid, self.inventory, self.version = pid, inventory, version
        self._notes: list[Note] = []
        self._read: dict[str | None, list[Triple]] = {}
        self._now = self._triples(version)
        self.properties = {t.predicate: _text(t) for t in self._now if t.predicate in _PROPERTIES}

    def reconciled(self, found: FedoraObject, files: dict[str, File], inner: list[UriTriple]) -> FedoraObject:
        """`inner` is what the datastreams' descriptions say beyond the tool's own facts."""
        found = self._with_dc(found, files.get("DC"))
        unreadable = {broken.dsid for broken in found.record.unreadable}
        if RELS_EXT not in unreadable:
            found = self._with_statements(found, files.get(RELS_EXT))
        if RELS_INT not in unreadable:
            found = self._with_inner(found, self._statements([t for t in inner if t[0] != FEDORA + self.pid]))
        return found._replace(notes=[*found.notes, *dict.fromkeys(self._notes)])

    def _triples(self, version: int) -> list[Triple]:
        digest = self.inventory.states[version].get(CONTAINER)
        if digest not in self._read:
            self._read[digest] = self._statements(layout.triples_in(self.inventory, CONTAINER, version))
        return self._read[digest]

    def _statements(self, triples: list[UriTriple]) -> list[Triple]:
        found, own = [], FEDORA + self.pid
        for subject, predicate, target in triples:
            if predicate.startswith(_SERVERS_OWN) or (isinstance(target, str) and target.startswith(_SERVERS_OWN)):
                continue
            if subject != own and subject.startswith(self.inventory.id):
                subject = own + subject.removeprefix(self.inventory.id)
            triple = _plain(Triple.from_uris(subject, predicate, target))
            if triple.pid == self.pid and not (isinstance(target, str) and target.startswith("_:")):
                found.append(triple)
            else:
                detail = f"A triple about {quoted(subject)} is left out: it is about something else, or a blank node."
                self._notes.append(Note("ocfl-differs", detail))
        return found

    def _when_written(self, file: File | None) -> list[Triple]:
        """The triples as they were when this document was last written."""
        if file is None:
            return []
        version = file.written_in()
        if file.inventory is not self.inventory:
            version = min(self.inventory.as_of(file.inventory.dates[version]), self.version)
        return self._triples(version)

    def _with_dc(self, found: FedoraObject, file: File | None) -> FedoraObject:
        kept = () if file is None or found.dc_unread else found.record.dc
        now, has = _dc_of(self._now), {value[:2] for value in kept}
        if {value[:2] for value in now} == has:
            return found
        then = {value[:2] for value in _dc_of(self._when_written(file if kept else None))}
        removed = then - {value[:2] for value in now}
        added = [value for value in now if value[:2] not in then and value[:2] not in has]
        if not (removed or added):
            return found
        for value in added:
            rules.check_text(value.value, "This OCFL object's Dublin Core")
        if kept:
            detail = f"The Dublin Core in {CONTAINER} was changed after the kept DC, and those changes were taken."
            self._notes.append(Note("ocfl-differs", detail))
        dc = (*[value for value in kept if value[:2] not in removed], *added)
        return found._replace(record=found.record._replace(dc=dc), dc_unread=False)

    def _with_statements(self, found: FedoraObject, file: File | None) -> FedoraObject:
        kept = [triple for triple in found.triples if triple.subject == self.pid]
        has, now = _relations([_plain(triple) for triple in kept]), _relations(self._now)
        if now.keys() == has.keys():
            return found
        then = _relations(self._when_written(file))
        # An extension property is a plain value that no RELS-EXT gave.
        named = {triple.predicate for triple in has}
        candidates = then if file or any(isinstance(t.object, str) for t in now) else now
        extra = [
            t
            for t in candidates
            if isinstance(t.object, Literal) and not any(t.object[1:]) and t.predicate not in named
        ]
        properties = tuple((t.predicate, _text(t)) for t in extra if t in now)
        rules.check_text("".join(map("".join, properties)), "A property of this OCFL object")
        found = found._replace(record=found.record._replace(properties=properties))
        now, then = ({t: None for t in each if t not in extra} for each in (now, then))
        removed, added = then.keys() - now.keys(), [t for t in now if t not in then and t not in has]
        if file and (now or then) and (odd := [t for t in now | has if (t in now) != (t in has)]):
            outcome = "Changes made to the triples since were taken" if removed or added else "RELS-EXT was taken"
            self._differ(f"{CONTAINER} and the kept RELS-EXT", odd, outcome)
        if not (removed or added):
            return found
        return _restated(found, RELS_EXT, [*[triple for triple in kept if _plain(triple) not in removed], *added])

    def _with_inner(self, found: FedoraObject, described: list[Triple]) -> FedoraObject:
        kept = {_plain(triple) for triple in found.triples if triple.subject != self.pid}
        if not (odd := [triple for triple in described if triple not in kept]):
            return found
        if all(stream.dsid != RELS_INT for stream in found.record.datastreams):
            return _restated(found, RELS_INT, odd)
        self._differ("The datastreams' descriptions and the kept RELS-INT", odd, "RELS-INT was taken")
        return found

    def _differ(self, which: str, odd: list[Triple], outcome: str) -> None:
        _, predicate, target = odd[0]
        example = f"{spell(predicate)} {spell(uri_of(target) if isinstance(target, str) else target)}"
        count = f"{len(odd):,} statement{'s' * (len(odd) > 1)}"
        self._notes.append(
            Note("ocfl-differs", f"{which} differ in {count}, such as {quoted(example, 240)}. {outcome}.")
        )


def _text(triple: Triple) -> str:
    return triple.object.text if isinstance(triple.object, Literal) else triple.object.rstrip(">").rpartition("#")[2]


def _plain(triple: Triple) -> Triple:
    """RDF takes a string to be the same with or without its datatype."""
    target = triple.object
    return (
        triple._replace(object=Literal(target.text))
        if target[1:2] == (_STRING,) and isinstance(target, Literal)
        else triple
    )


def _relations(triples: list[Triple]) -> dict[Triple, None]:
    return {t: None for t in triples if t.predicate not in _PROPERTIES and not t.predicate.startswith(DC)}


def _dc_of(triples: list[Triple]) -> list[DcValue]:
    return [
        DcValue(name, target.text.strip(" \t\r\n"), target.language)
        for _, predicate, target in triples
        if (name := predicate.removeprefix(DC)) in DC_ELEMENTS and isinstance(target, Literal)
    ]


def _restated(found: FedoraObject, dsid: str, triples: Sequence[Triple]) -> FedoraObject:
    """Written as a document and read back, so that triples meet the same checks as any RELS file."""
    record = found.record
    try:
        reading = rels_reader.examine(write_rels(record.pid, dsid, triples), record.pid, dsid)
        fault = reading.fatal and reading.fatal.detail
    except Refusal as refusal:
        fault = refusal.detail
    if fault:
        raise Refusal("invalid", f"This OCFL object's triples cannot be held as {dsid}. {fault}")
    if all(stream.dsid != dsid for stream in record.datastreams):
        record = record._replace(datastreams=(*record.datastreams, new_datastream(dsid, record.modified)))
    others = [triple for triple in found.triples if document_of(triple.subject) != dsid]
    ordered = [*reading.triples, *others] if dsid == RELS_EXT else [*others, *reading.triples]
    return found._replace(record=record, triples=ordered, notes=[*found.notes, *notes_on(dsid, reading)])
