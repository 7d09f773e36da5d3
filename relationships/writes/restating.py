"""Making stored objects equal to what a file, or a Fedora server, says of them."""

from collections import defaultdict
from collections.abc import Iterable

from relationships.store import statements
from relationships.writes.edit import Edit
from rucore.formats.foxml import FedoraObject
from rucore.formats.identifiers import RELS_EXT, RELS_INT, document_of
from rucore.formats.records import Record, with_minimal_dc
from rucore.formats.triples import Triple
from rucore.objects import storage

DOCUMENTS = (RELS_EXT, RELS_INT)


def stored_objects(pids: Iterable[str]) -> dict[str, FedoraObject]:
    """Those of the objects that exist, each with its statements in order."""
    records = storage.load(storage.labels(pids))
    held = defaultdict(list)
    for triple in statements.held_by(records):
        held[triple.pid].append(triple)
    return {pid: FedoraObject(record, held[pid]) for pid, record in records.items()}


def without_loss(before: FedoraObject, given: FedoraObject) -> FedoraObject:
    """The given object, but with what is stored in place of whatever could not be read."""
    record = with_minimal_dc(given.record)
    kept = {broken.dsid for broken in record.unreadable if in_document(before.triples, broken.dsid)}
    if given.dc_unread:
        kept.add("DC")
        record = record._replace(dc=before.record.dc)
    streams = {stream.dsid: stream for stream in record.datastreams}
    unread = [text for text in before.record.texts if text.dsid in streams and record.text_of(text.dsid) is None]
    kept |= {text.dsid for text in unread}
    streams |= {stream.dsid: stream for stream in before.record.datastreams if stream.dsid in kept}
    return FedoraObject(
        record._replace(
            datastreams=tuple(streams.values()),
            unreadable=tuple(broken for broken in record.unreadable if broken.dsid not in kept),
            texts=tuple(sorted([*record.texts, *unread])),
        ),
        [t for dsid in DOCUMENTS for t in in_document(before.triples if dsid in kept else given.triples, dsid)],
    )


def change(edit: Edit, before: FedoraObject, after: FedoraObject, *, keep_dates: bool = True) -> bool:
    """Turn a stored object into another. False if they are the same."""
    edit.put(before.record, after.record, keep_dates=keep_dates)
    restated = [
        restate(edit, in_document(before.triples, dsid), in_document(after.triples, dsid)) for dsid in DOCUMENTS
    ]
    return any(restated) or before.record != after.record


def restate(edit: Edit, old: list[Triple], new: list[Triple]) -> bool:
    """Turn one document's statements into others, moving none that need not move. False if they are the same."""
    if old == new:
        return False
    edit.prefetch([*old, *new])
    wanted = set(new)
    for triple in old:
        if triple not in wanted:
            edit.remove(triple)
    for triple in new:
        edit.insert(triple)
    places = [edit.position(triple) or 0 for triple in new]
    if places != sorted(places):
        edit.arrange(new)
    return True


def in_document(triples: Iterable[Triple], dsid: str) -> list[Triple]:
    return list(dict.fromkeys(triple for triple in triples if document_of(triple.subject) == dsid))


def differences(one: FedoraObject, other: FedoraObject) -> list[str]:
    """The parts in which two copies of an object differ. Dates do not count, since linking moves them."""
    ours, theirs = _parts(one), _parts(other)
    return [name for name in ours if ours[name] != theirs[name]]


def _parts(copy: FedoraObject) -> dict[str, object]:
    record = copy.record
    unreadable = {broken.dsid: broken.text for broken in record.unreadable}
    return {
        "label": record.label,
        "owner": record.owner,
        "state": record.state,
        "properties": record.properties,
        "Dublin Core": record.dc,
        "datastreams": _described(record),
        "text of datastreams": record.texts,
        **{dsid: (in_document(copy.triples, dsid), unreadable.get(dsid)) for dsid in DOCUMENTS},
    }


def _described(record: Record) -> dict[str, object]:
    return {stream.dsid: stream[2:] for stream in record.datastreams if stream.dsid not in ("DC", *DOCUMENTS)}
