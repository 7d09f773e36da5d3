"""The few datastreams, beyond DC and RELS, of which a record keeps some text."""

from collections.abc import Callable
from datetime import datetime

from rucore import limits
from rucore.formats import services, xml
from rucore.formats.records import DatastreamInfo, KeptText, Record
from rucore.formats.xml import Element

ANNOTATION = "ANNOTATION"

# Kept as they are, and so written into FOXML again. Each has the label and media type of a new one.
WHOLE = {ANNOTATION: ("Annotation", "application/ld+json")}
# Of these only what the function picks out of their XML is kept, so their content still counts as not held.
EXTRACTS: dict[str, Callable[[Element], str]] = {
    services.METHOD_MAP: services.of_method_map,
    services.WSDL: services.of_wsdl,
    services.INPUT_SPEC: services.of_input_spec,
}
IDS = frozenset({*WHOLE, *EXTRACTS})


def text_from(dsid: str, content: Element | bytes) -> str | None:
    """What to keep of a datastream's content. None if it is not short UTF-8 text: a site may use the ID otherwise."""
    if dsid in EXTRACTS:
        return EXTRACTS[dsid](xml.parse(content) if isinstance(content, bytes) else content) or None
    data = content if isinstance(content, bytes) else xml.outer_xml(content).encode()
    try:
        return data.decode() if len(data) <= limits.LITERAL_BYTES.value and b"\0" not in data else None
    except UnicodeDecodeError:
        return None


def whole_texts(record: Record) -> dict[str, str]:
    return {dsid: text for dsid, text in record.texts if dsid in WHOLE}


def new_whole(dsid: str, created: datetime) -> DatastreamInfo:
    return DatastreamInfo(dsid, created, f"{dsid}.0", *WHOLE[dsid], control_group="M")


def with_text(record: Record, dsid: str, text: str, when: datetime) -> Record:
    """The record with this text as a new version of a datastream that is kept whole."""
    if record.text_of(dsid) == text:
        return record
    streams = {stream.dsid: stream for stream in record.datastreams}
    number = streams[dsid].version_id.rpartition(".")[2] if dsid in streams else ""
    version_id = f"{dsid}.{int(number) + 1 if number.isascii() and number.isdigit() else 0}"
    streams[dsid] = new_whole(dsid, when)._replace(version_id=version_id, size=len(text.encode()))
    texts = dict(record.texts) | {dsid: text}
    return record._replace(
        modified=when, datastreams=tuple(streams.values()), texts=tuple(sorted(map(KeptText._make, texts.items())))
    )
