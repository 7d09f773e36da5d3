"""What the store knows of an object, apart from its statements, as plain values."""

from datetime import UTC, datetime
from typing import Any, NamedTuple

from rucore.formats.identifiers import RELS_EXT, RELS_INT

STATES = ("Active", "Inactive", "Deleted")
# The origin of a record whose files held only some of the object, such as a bare RELS-EXT.
PARTIAL = "rels"
MAX_LABEL_LENGTH = 255
DC_ELEMENTS = (
    "title",
    "creator",
    "subject",
    "description",
    "publisher",
    "contributor",
    "date",
    "type",
    "format",
    "identifier",
    "source",
    "language",
    "relation",
    "coverage",
    "rights",
)
FORMAT_URIS = {
    "DC": "http://www.openarchives.org/OAI/2.0/oai_dc/",
    RELS_EXT: "info:fedora/fedora-system:FedoraRELSExt-1.0",
    RELS_INT: "info:fedora/fedora-system:FedoraRELSInt-1.0",
}


class DcValue(NamedTuple):
    element: str
    value: str
    language: str = ""


class DatastreamInfo(NamedTuple):
    """A datastream's current version, without its content."""

    dsid: str
    created: datetime
    version_id: str
    label: str = ""
    mime_type: str = ""
    control_group: str = "X"
    state: str = "A"
    versionable: bool = True
    size: int | None = None
    format_uri: str = ""
    checksum_type: str = ""
    checksum: str = ""
    location: str = ""


class Unreadable(NamedTuple):
    """A RELS datastream that cannot be held as statements."""

    dsid: str
    problem: str
    text: str


class KeptText(NamedTuple):
    """The text of a datastream, or the little that is needed of it. `rucore.formats.kept` says of which."""

    dsid: str
    text: str


class Record(NamedTuple):
    pid: str
    created: datetime
    modified: datetime
    label: str = ""
    owner: str = ""
    state: str = "Active"
    dc: tuple[DcValue, ...] = ()
    datastreams: tuple[DatastreamInfo, ...] = ()
    unreadable: tuple[Unreadable, ...] = ()
    # Where the description came from: "" (made here), "ocfl", "fedora", `PARTIAL`, or "foxml-1.0" and
    # "foxml-1.1", which stand for METS and Atom of the same age too.
    origin: str = ""
    # (name, value): FOXML's extension properties, and FOXML 1.0's type, content model and mechanisms.
    properties: tuple[tuple[str, str], ...] = ()
    # In the order of their IDs.
    texts: tuple[KeptText, ...] = ()

    @property
    def title(self) -> str:
        """The label, or else the first dc:title."""
        titles = (value for element, value, _ in self.dc if element == "title" and value)
        return self.label if self.label.strip() else next(titles, "")

    def text_of(self, dsid: str) -> str | None:
        return dict(self.texts).get(dsid)

    def dc_lists(self) -> dict[str, list[str]]:
        lists: dict[str, list[str]] = {}
        for element, value, _ in self.dc:
            lists.setdefault(element, []).append(value)
        return lists

    def as_json(self) -> dict[str, Any]:
        return self._asdict() | {
            "created": timestamp(self.created),
            "modified": timestamp(self.modified),
            "datastreams": [[dsid, timestamp(created), *rest] for dsid, created, *rest in self.datastreams],
        }

    @classmethod
    def from_json(cls, data: dict[str, Any]) -> "Record":
        return cls(**data)._replace(
            created=datetime.fromisoformat(data["created"]),
            modified=datetime.fromisoformat(data["modified"]),
            dc=tuple(DcValue(*value) for value in data["dc"]),
            datastreams=tuple(
                DatastreamInfo(dsid, datetime.fromisoformat(created), *rest)
                for dsid, created, *rest in data["datastreams"]
            ),
            unreadable=tuple(Unreadable(*value) for value in data["unreadable"]),
            properties=tuple((name, value) for name, value in data["properties"]),
            # Release 0.1.0 kept none.
            texts=tuple(KeptText(*value) for value in data.get("texts", ())),
        )


def timestamp(moment: datetime) -> str:
    """A time as Fedora writes it: UTC, to the millisecond."""
    return moment.astimezone(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def new_datastream(dsid: str, created: datetime) -> DatastreamInfo:
    """DC, RELS-EXT or RELS-INT as Fedora makes it for an object that lacks it."""
    if dsid == "DC":
        label, mime_type, version_id = "Dublin Core Record for this object", "text/xml", "DC1.0"
    else:
        label, mime_type, version_id = "Relationships", "application/rdf+xml", f"{dsid}.0"
    return DatastreamInfo(
        dsid, created, version_id, label, mime_type, versionable=dsid == "DC", format_uri=FORMAT_URIS[dsid]
    )


def label_from(dc: tuple[DcValue, ...]) -> str:
    """For an object whose files hold no label. Islandora keeps the label equal to the title."""
    titles = (" ".join(value.split()) for element, value, _ in dc if element == "title" and value)
    return next(titles, "")[:MAX_LABEL_LENGTH]


def with_minimal_dc(record: Record) -> Record:
    """Give an object with no Dublin Core the title and identifier that Fedora would."""
    if not record.dc:
        title = (DcValue("title", record.label),) if record.label else ()
        record = record._replace(dc=(*title, DcValue("identifier", record.pid)))
    if all(datastream.dsid != "DC" for datastream in record.datastreams):
        record = record._replace(datastreams=(new_datastream("DC", record.created), *record.datastreams))
    return record
