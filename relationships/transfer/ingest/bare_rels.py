"""A RELS-EXT or RELS-INT file with no FOXML around it."""

import re
from collections.abc import Sequence
from datetime import datetime

from rucore.errors import Refusal, quoted
from rucore.formats import rels_reader, xml
from rucore.formats.foxml import FedoraObject
from rucore.formats.foxml.reader import notes_on
from rucore.formats.identifiers import document_of, normal_pid, pid_of
from rucore.formats.namespaces import FEDORA, MODEL, REL
from rucore.formats.records import PARTIAL, DcValue, Record, Unreadable, label_from, new_datastream
from rucore.formats.xml_encoding import as_text

ORIGIN = PARTIAL

_SUBJECT = re.compile(r"""about\s*=\s*["']info:fedora/([^"'#<]+)["']""")


def read_bare(data: bytes, now: datetime) -> FedoraObject | None:
    """An object with just this datastream. None if the RDF is about something else, as an ontology is."""
    document: xml.Element | bytes
    try:
        document = xml.parse(data)
    except xml.BadXml as fault:
        document, subjects = data, _subjects_of_damaged(as_text(data), fault)
    else:
        uris = rels_reader.subjects_of(document)
        subjects = [uri.removeprefix(FEDORA) for uri in uris if uri.startswith(FEDORA) and "#" not in uri]
        if not subjects:
            _refuse_statements_without_pid(document)
            return None
    pid, dsid = _only_pid(subjects), document_of(subjects[0])
    reading = rels_reader.examine(document, pid, dsid)
    record = Record(pid, now, now, datastreams=(new_datastream(dsid, now),), origin=ORIGIN)
    if reading.fatal:
        return FedoraObject(record._replace(unreadable=(Unreadable(dsid, str(reading.fatal), as_text(data)),)))
    return FedoraObject(record, reading.triples, notes_on(dsid, reading))


def _subjects_of_damaged(text: str, fault: xml.BadXml) -> list[str]:
    """A file that is cut short or mistyped still names its object, on whose page the text can be repaired."""
    subjects = _SUBJECT.findall(text)
    pids = {normal_pid(pid_of(subject)) for subject in subjects}
    # Entities, and bytes in another encoding, are better mended in the file.
    if len(pids) != 1 or None in pids or fault.code == "limit" or "<!DOCTYPE" in text or "\ufffd" in text:
        raise fault
    return subjects


def _refuse_statements_without_pid(root: xml.Element) -> None:
    if any(xml.split_tag(element.tag)[0] in (REL, MODEL) for node in root for element in node):
        raise Refusal(
            "invalid", 'These relationships belong to no PID. Name their object, as in rdf:about="info:fedora/demo:1".'
        )


def _only_pid(subjects: list[str]) -> str:
    pids = list(dict.fromkeys(normal_pid(pid_of(subject)) or pid_of(subject) for subject in subjects))
    if len(pids) > 1:
        raise Refusal(
            "invalid",
            f"A RELS file is about one object, but this one is about {quoted(pids[0])} and {quoted(pids[1])}. "
            "Give each object a file of its own.",
        )
    if not normal_pid(pids[0]):
        raise Refusal("invalid", f"The subject {quoted(pids[0])} is not a valid PID. One looks like demo:1.")
    return pids[0]


def described(pid: str, dc: tuple[DcValue, ...], now: datetime) -> FedoraObject:
    """An object with just this Dublin Core."""
    streams = (new_datastream("DC", now),)
    return FedoraObject(Record(pid, now, now, label_from(dc), dc=dc, datastreams=streams, origin=ORIGIN))


def joined(parts: Sequence[FedoraObject]) -> FedoraObject:
    """One object from its documents, with any Dublin Core first."""
    record = parts[0].record._replace(
        datastreams=tuple(stream for part in parts for stream in part.record.datastreams),
        unreadable=tuple(broken for part in parts for broken in part.record.unreadable),
    )
    return FedoraObject(record, [triple for part in parts for triple in part.triples])


def laid_over(stored: FedoraObject, bare: FedoraObject) -> FedoraObject:
    """A stored object with these documents in place of its own. Bare files say nothing of the rest."""
    given = {stream.dsid: stream for stream in bare.record.datastreams}
    had = {stream.dsid: stream for stream in stored.record.datastreams}
    record = stored.record._replace(
        label=stored.record.label or bare.record.label,
        state="Deleted" if bare.record.state == "Deleted" else stored.record.state,
        dc=bare.record.dc or stored.record.dc,
        datastreams=tuple((had | given | had).values()),
        unreadable=(
            *[broken for broken in stored.record.unreadable if broken.dsid not in given],
            *bare.record.unreadable,
        ),
    )
    others = [triple for triple in stored.triples if document_of(triple.subject) not in given]
    return FedoraObject(record, [*others, *bare.triples])
