"""Writes FOXML 1.1 from what the store holds."""

import base64
from collections.abc import Mapping, Sequence

from rucore.formats import kept
from rucore.formats.foxml.dublin_core import write_dc
from rucore.formats.foxml.reader import CREATED, LABEL, MODIFIED, OWNER, STATE, USES_MECHANISM
from rucore.formats.foxml.versions import HELD
from rucore.formats.identifiers import RELS_EXT, RELS_INT, document_of
from rucore.formats.namespaces import FOXML
from rucore.formats.records import DatastreamInfo, Record, new_datastream, timestamp
from rucore.formats.rels_writer import write_rels
from rucore.formats.triples import Triple
from rucore.formats.xml import escaped, quoted_attribute


def content_not_held(record: Record) -> list[str]:
    """The datastreams that `write_foxml` cannot write whole."""
    unreadable = [broken.dsid for broken in record.unreadable]
    held = [*HELD, *kept.whole_texts(record)]
    return [
        stream.dsid
        for stream in record.datastreams
        if stream.dsid in unreadable or (stream.dsid not in held and stream.control_group not in ("E", "R"))
    ]


def write_foxml(record: Record, triples: Sequence[Triple]) -> str:
    """The object with the current version of each datastream.

    Managed content is written as its reference, if it had one. Any other datastream whose content is not held
    is left out, and a comment at the top names them all.
    """
    lacking, texts = content_not_held(record), kept.whole_texts(record)
    lines = ['<?xml version="1.0" encoding="UTF-8"?>']
    if lacking:
        names = escaped(", ".join(lacking)).replace("--", "-\u2010")
        lines.append(f"<!-- This file lacks the content of these datastreams: {names}. -->")
    lines.append(f'<foxml:digitalObject VERSION="1.1" PID="{record.pid}" xmlns:foxml="{FOXML}">')
    lines += _properties(record)
    for stream in _datastreams(record, triples):
        if stream.dsid in HELD and stream.dsid not in lacking:
            own = [triple for triple in triples if document_of(triple.subject) == stream.dsid]
            text = write_dc(record.dc) if stream.dsid == "DC" else write_rels(record.pid, stream.dsid, own)
            # The text is written afresh, so the size and checksum that it had no longer fit.
            inline = stream._replace(control_group="X", size=None, checksum_type="", checksum="")
            lines += _datastream(inline, f"<foxml:xmlContent>\n{text}</foxml:xmlContent>")
        elif stream.dsid in texts and stream.control_group in ("X", "M"):
            lines += _datastream(stream, content_element(texts[stream.dsid], is_managed=stream.control_group == "M"))
        elif stream.location:
            kind = "INTERNAL_ID" if stream.control_group == "M" else "URL"
            lines += _datastream(
                stream, f"<foxml:contentLocation{attributes({'TYPE': kind, 'REF': stream.location})}/>"
            )
    return "\n".join([*lines, "</foxml:digitalObject>\n"])


def content_element(text: str, *, is_managed: bool, prefix: str = "foxml:") -> str:
    tag, content = ("binaryContent", base64.encodebytes(text.encode()).decode()) if is_managed else ("xmlContent", text)
    return f"<{prefix}{tag}>\n{content}</{prefix}{tag}>"


def attributes(values: Mapping[str, str | None]) -> str:
    return "".join(f" {name}={quoted_attribute(value)}" for name, value in values.items() if value is not None)


def _datastreams(record: Record, triples: Sequence[Triple]) -> list[DatastreamInfo]:
    stated = {document_of(triple.subject) for triple in triples} - {stream.dsid for stream in record.datastreams}
    new = [new_datastream(dsid, record.modified) for dsid in (RELS_EXT, RELS_INT) if dsid in stated]
    return [*record.datastreams, *new]


def _properties(record: Record) -> list[str]:
    own = {STATE: record.state, LABEL: record.label, OWNER: record.owner}
    own |= {CREATED: timestamp(record.created), MODIFIED: timestamp(record.modified)}
    return [
        "<foxml:objectProperties>",
        *[f"<foxml:property{attributes({'NAME': name, 'VALUE': value})}/>" for name, value in own.items()],
        *[
            f"<foxml:extproperty{attributes({'NAME': name, 'VALUE': value})}/>"
            for name, value in record.properties
            if name != USES_MECHANISM
        ],
        "</foxml:objectProperties>",
    ]


def _datastream(stream: DatastreamInfo, content: str) -> list[str]:
    holder = {"ID": stream.dsid, "STATE": stream.state, "CONTROL_GROUP": stream.control_group}
    version = {
        "ID": stream.version_id,
        "LABEL": stream.label,
        "CREATED": timestamp(stream.created),
        "MIMETYPE": stream.mime_type,
        "FORMAT_URI": stream.format_uri or None,
        "SIZE": None if stream.size is None else str(stream.size),
    }
    digest = {"TYPE": stream.checksum_type, "DIGEST": stream.checksum}
    return [
        f'<foxml:datastream{attributes(holder)} VERSIONABLE="{str(stream.versionable).lower()}">',
        f"<foxml:datastreamVersion{attributes(version)}>",
        *([f"<foxml:contentDigest{attributes(digest)}/>"] if stream.checksum_type and stream.checksum else []),
        content,
        "</foxml:datastreamVersion>",
        "</foxml:datastream>",
    ]
