"""What edits touched, and how that is laid over Fedora's copy.

A note names things, not values: the value is whatever the store holds when the note is used. So any number of
notes make one write, and using a note twice does no harm.
"""

import json
from collections.abc import Sequence, Set
from dataclasses import dataclass, field, replace
from typing import TypeVar

from relationships.fedora.link.copies import Copy
from relationships.writes.restating import DOCUMENTS
from rucore.formats import kept
from rucore.formats.identifiers import document_of
from rucore.formats.records import DC_ELEMENTS, DcValue, Record
from rucore.formats.triples import Literal, Triple

T = TypeVar("T")

PROPERTIES = ("label", "owner", "state")


@dataclass
class Touched:
    statements: set[Triple] = field(default_factory=set)
    dc: set[DcValue] = field(default_factory=set)
    properties: set[str] = field(default_factory=set)
    # Datastreams that are kept whole.
    texts: set[str] = field(default_factory=set)
    # RELS datastreams that were unreadable, and so may be replaced whole.
    repaired: set[str] = field(default_factory=set)
    # If the object was made or brought back here, its createdDate, by which we know it again in Fedora.
    created: set[str] = field(default_factory=set)

    def __bool__(self) -> bool:
        return any(vars(self).values())

    def dumps(self) -> str:
        return json.dumps({name: list(values) for name, values in vars(self).items() if values})

    def take_in(self, text: str) -> None:
        note = json.loads(text)
        self.statements.update(map(Triple.from_list, note.get("statements", ())))
        self.dc.update(DcValue(*value) for value in note.get("dc", ()))
        self.properties.update(note.get("properties", ()))
        self.texts.update(note.get("texts", ()))
        self.repaired.update(note.get("repaired", ()))
        self.created.update(note.get("created", ()))

    def compare(self, before: Record, after: Record) -> None:
        self.properties.update(name for name in PROPERTIES if getattr(before, name) != getattr(after, name))
        for element in DC_ELEMENTS:
            self.dc |= changed(_values(before, element), _values(after, element))
        self.texts.update(dsid for dsid in kept.WHOLE if before.text_of(dsid) != after.text_of(dsid))
        self.repaired |= {broken.dsid for broken in before.unreadable} - {broken.dsid for broken in after.unreadable}

    def documents(self) -> set[str]:
        return {document_of(triple.subject) for triple in self.statements} | self.repaired


def changed(before: Sequence[T], after: Sequence[T]) -> set[T]:
    """What came, went or moved."""
    common = set(before) & set(after)
    in_order = [item for item in before if item in common] == [item for item in after if item in common]
    return {*before, *after} - (common if in_order else set())


def overlaid(theirs: Sequence[T], ours: Sequence[T], touched: Set[T]) -> list[T]:
    """Their list, in which each touched item is present or absent as in ours, and stands before the same item."""
    others = [item for item in theirs if item not in touched]
    anchors = set(others)
    ahead_of: dict[T, list[T]] = {}
    run: list[T] = []
    for item in dict.fromkeys(ours):
        if item in touched:
            run.append(item)
        elif item in anchors and run:
            ahead_of[item], run = run, []
    result = [placed for item in others for placed in (*ahead_of.pop(item, ()), item)] + run
    # If ours already stand in the right order among themselves, where their newcomers stand is their affair.
    known = {*ours, *touched}
    settled = [item for item in theirs if item in known] == [item for item in result if item in known]
    return list(theirs) if settled else result


def merged(theirs: Copy, ours: Copy, touched: Touched) -> Copy:
    """Fedora's copy with our unsent edits."""
    record = theirs.record._replace(**{name: getattr(ours.record, name) for name in touched.properties})
    dc = [
        value
        for element in DC_ELEMENTS
        for value in overlaid(_values(record, element), _values(ours.record, element), touched.dc)
    ]
    if dc != grouped_dc(record):
        record = record._replace(dc=tuple(dc))
    for dsid in touched.texts:
        record = _with_our_text(record, ours.record, dsid)
    triples = []
    for dsid in DOCUMENTS:
        if dsid not in touched.documents() or dsid in ours.unreadable:
            triples += theirs.document(dsid)
        elif dsid in theirs.unreadable:
            triples += ours.document(dsid)
            record = record._replace(unreadable=tuple(b for b in record.unreadable if b.dsid != dsid))
        else:
            triples += overlaid(theirs.document(dsid), ours.document(dsid), touched.statements)
    return Copy(record, triples)


def _with_our_text(theirs: Record, ours: Record, dsid: str) -> Record:
    if theirs.text_of(dsid) == ours.text_of(dsid):
        return theirs
    streams = [s for s in theirs.datastreams if s.dsid != dsid] + [s for s in ours.datastreams if s.dsid == dsid]
    texts = [t for t in theirs.texts if t.dsid != dsid] + [t for t in ours.texts if t.dsid == dsid]
    return theirs._replace(datastreams=tuple(streams), texts=tuple(sorted(texts)))


def not_taken(theirs: Copy, ours: Copy, touched: Touched) -> list[str]:
    """The parts of Fedora's copy that lack our edits. White space does not count, since Fedora lays XML out afresh."""
    theirs, ours = _squeezed_copy(theirs), _squeezed_copy(ours)
    statements = {_squeezed_triple(triple) for triple in touched.statements}
    dc = {value._replace(value=_squeezed(value.value)) for value in touched.dc}
    wanted = merged(theirs, ours, replace(touched, statements=statements, dc=dc))
    return [
        *(name for name in PROPERTIES if getattr(wanted.record, name) != getattr(theirs.record, name)),
        *["DC"] * (grouped_dc(wanted.record) != grouped_dc(theirs.record)),
        *(dsid for dsid in DOCUMENTS if wanted.document(dsid) != theirs.document(dsid)),
        *(dsid for dsid in touched.texts if wanted.record.text_of(dsid) != theirs.record.text_of(dsid)),
    ]


def _squeezed_copy(copy: Copy) -> Copy:
    record = copy.record
    # Fedora adds the PID as an identifier by itself.
    dc = [
        value._replace(value=_squeezed(value.value)) for value in record.dc if value[:2] != ("identifier", record.pid)
    ]
    record = record._replace(label=_squeezed(record.label), owner=_squeezed(record.owner), dc=tuple(dict.fromkeys(dc)))
    return Copy(record, list(dict.fromkeys(map(_squeezed_triple, copy.triples))))


def _squeezed_triple(triple: Triple) -> Triple:
    value = triple.object
    return triple._replace(object=value._replace(text=_squeezed(value.text))) if isinstance(value, Literal) else triple


def _squeezed(text: str) -> str:
    return " ".join(text.split())


def says_the_same(one: Copy, other: Copy) -> bool:
    """Whether two copies differ only in what Fedora changes by itself when it is written to."""
    return _essence(one) == _essence(other)


def grouped_dc(record: Record) -> list[DcValue]:
    return [value for element in DC_ELEMENTS for value in _values(record, element)]


def _essence(copy: Copy) -> tuple[object, ...]:
    record = copy.record
    return (
        *(getattr(record, name) for name in (*PROPERTIES, "created", "unreadable", "properties", "texts")),
        [value for value in grouped_dc(record) if value != DcValue("identifier", record.pid)],
        {stream for stream in record.datastreams if stream.dsid not in ("DC", *DOCUMENTS, *kept.whole_texts(record))},
        *map(copy.document, DOCUMENTS),
    )


def _values(record: Record, element: str) -> list[DcValue]:
    return [value for value in record.dc if value.element == element]
