"""A Fedora 3 object from what the migration to Fedora 6 made of it."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from rucore.errors import quoted
from rucore.formats.foxml import FedoraObject, Note
from rucore.formats.foxml.drafts import Draft, given
from rucore.formats.foxml.reader import MODIFIED, STATE
from rucore.formats.namespaces import MODEL
from rucore.formats.ntriples import UriTriple
from rucore.formats.ocfl import container, layout
from rucore.formats.ocfl.inventory import Inventory
from rucore.formats.ocfl.layout import CONTAINER, File
from rucore.formats.records import PARTIAL, Record, label_from
from rucore.formats.rules import check_text
from rucore.formats.triples import Literal

ORIGIN = "ocfl"

_TITLE = "http://purl.org/dc/terms/title"
_STATE = "http://fedora.info/definitions/1/0/access/objState"
_FORMAT, _SIZE = (f"http://www.loc.gov/premis/rdf/v1#{name}" for name in ("formatDesignation", "size"))
_MEDIA_TYPE = "http://www.ebu.ch/metadata/ontologies/ebucore/ebucore#hasMimeType"
_DATE = "http://fedora.info/definitions/v4/repository#lastModified"
# What the tool says of a datastream. Anything else in its description came from RELS-INT.
_DESCRIBING = {
    *(_TITLE, _STATE, _FORMAT, _SIZE, _MEDIA_TYPE),
    *("http://purl.org/dc/terms/identifier", "http://www.loc.gov/premis/rdf/v1#hasMessageDigest"),
}
_WHAT = "This OCFL object's description"
_GROUPS = {"proxy": "E", "redirect": "R"}


class _Datastream(NamedTuple):
    file: File
    description: list[UriTriple]

    def facts(self) -> dict[str, str]:
        return {name: value.text for _, name, value in self.description if isinstance(value, Literal)}


def read_ocfl(pid: str, inventory: Inventory, apart: Sequence[Inventory], now: datetime) -> FedoraObject:
    """`apart` holds its datastreams that are OCFL objects of their own."""
    version = _last_with_content(inventory)
    if version is None:
        note = Note("deleted-object", "This OCFL object is deleted, and no version holds its description or links.")
        return FedoraObject(Record(pid, now, now, state="Deleted", origin=PARTIAL), notes=[note])
    is_deleted = version < len(inventory.states) - 1
    streams = _datastreams(inventory, version)
    for other in apart:
        if (last := _last_with_content(other)) is not None:
            streams |= _datastreams(other, last if is_deleted else len(other.states) - 1, is_root=True)
    said = container.Container(pid, inventory, version)
    found = _draft(pid, said, streams, is_deleted).read(now, lambda dsid: _content(streams, dsid))
    inner = [t for stream in streams.values() for t in stream.description if t[1] not in _DESCRIBING]
    found = said.reconciled(found, {dsid: stream.file for dsid, stream in streams.items()}, inner)
    notes = [
        Note("checksum", f"{quoted(path)} does not match its digest in the OCFL inventory, and was read as it is.")
        for path in sorted({path for each in (inventory, *apart) for path in each.altered})
    ]
    label = found.record.label if said.properties else label_from(found.record.dc)
    return found._replace(record=found.record._replace(origin=ORIGIN, label=label), notes=[*found.notes, *notes])


def is_fedoras(inventory: Inventory) -> bool:
    """Whether any version has Fedora's own files, or a datastream that we read."""
    signs = {CONTAINER, ".fcrepo/fcr-root.json", "DC", "RELS-EXT", "RELS-INT"}
    return not any(inventory.states) or any(
        signs & (state.keys() | layout.datastreams_in(inventory, number).keys())
        for number, state in enumerate(inventory.states)
    )


def _last_with_content(inventory: Inventory) -> int | None:
    """A deleted object keeps only its headers, so what it was is in an earlier version."""
    return next((n for n in range(len(inventory.states) - 1, -1, -1) if layout.has_content(inventory.states[n])), None)


def _datastreams(inventory: Inventory, version: int, *, is_root: bool = False) -> dict[str, _Datastream]:
    """With those that Fedora 3 had marked deleted or inactive, which the migration took out in its last version."""
    found = {
        dsid: _Datastream(file, file.description())
        for dsid, file in layout.datastreams_in(inventory, version, is_root=is_root).items()
    }
    seen = set(found)
    for earlier in range(version - 1, -1, -1):
        if inventory.states[earlier].keys() <= inventory.states[earlier + 1].keys():
            continue
        for dsid, file in layout.datastreams_in(inventory, earlier, is_root=is_root).items():
            if dsid not in seen and (gone := _Datastream(file, file.description())).facts().get(_STATE) in ("D", "I"):
                found[dsid] = gone
            seen.add(dsid)
    return found


def _content(streams: dict[str, _Datastream], dsid: str) -> bytes | None:
    return streams[dsid].file.content() if dsid in streams else None


def _draft(pid: str, said: container.Container, streams: dict[str, _Datastream], is_deleted: bool) -> Draft:
    draft, inventory = Draft(pid), said.inventory
    headers = layout.headers(inventory, -1)
    properties = {f"{MODEL}createdDate": _text(headers, "createdDate") or inventory.dates[0]}
    properties |= {MODIFIED: _text(headers, "lastModifiedDate") or inventory.dates[-1]} | said.properties
    for name, value in (properties | ({STATE: "Deleted"} if is_deleted or headers.get("deleted") else {})).items():
        draft.say(name, check_text(value, _WHAT))
    for dsid, stream in sorted(streams.items()):
        _describe(draft, dsid, stream)
    return draft


def _describe(draft: Draft, dsid: str, stream: _Datastream) -> None:
    file, facts = stream.file, stream.facts()
    headers = file.headers()
    group = _GROUPS.get(_text(headers, "externalHandling"), "X" if dsid in container.DOCUMENTS else "M")
    size = str(headers.get("contentSize", facts.get(_SIZE, "")))
    date = _text(headers, "lastModifiedDate") or facts.get(_DATE) or file.inventory.dates[file.written_in()]
    kind, address = _text(headers, "mimeType") or facts.get(_MEDIA_TYPE), _text(headers, "externalUrl")
    said = given({"CREATED": date, "LABEL": facts.get(_TITLE), "MIMETYPE": kind, "FORMAT_URI": facts.get(_FORMAT)})
    check_text("".join([dsid, address, *said.values()]), _WHAT)
    version = draft.version({"ID": dsid, "STATE": facts.get(_STATE, ""), "CONTROL_GROUP": group}, said | {"SIZE": size})
    if address:
        version.location(address)
    else:
        version.part(dsid)


def _text(headers: dict[str, Any], name: str) -> str:
    value = headers.get(name)
    return value if isinstance(value, str) else ""
