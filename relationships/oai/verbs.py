"""The protocol's six answers, as XML."""

import re
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from typing import NamedTuple
from urllib.parse import urlsplit

from relationships.oai import listings
from relationships.oai.arguments import OaiError, Place, place_of
from relationships.oai.config import Feed
from relationships.oai.listings import Header
from relationships.oai.standing import OAI
from rucore import limits
from rucore.errors import quoted
from rucore.formats.foxml.dublin_core import write_dc
from rucore.formats.identifiers import is_absolute_uri
from rucore.formats.namespaces import OAI_DC
from rucore.formats.records import Record
from rucore.formats.xml import escaped, quoted_attribute
from rucore.objects import storage

_PREFIX = "oai_dc"
_XSI = "http://www.w3.org/2001/XMLSchema-instance"
_LANGUAGE = re.compile("[A-Za-z]{1,8}(?:-[A-Za-z0-9]{1,8})*")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Asked(NamedTuple):
    feed: Feed
    base_url: str
    # Seconds since 1970.
    time: int
    arguments: Mapping[str, str]


def answer(asked: Asked) -> str:
    verb = asked.arguments["verb"]
    return _document(asked, f"<{verb}>\n{_ANSWERS[verb](asked)}\n</{verb}>")


def error(asked: Asked, fault: OaiError) -> str:
    if fault.code in ("badVerb", "badArgument"):
        asked = asked._replace(arguments={})
    return _document(asked, f'<error code="{fault.code}">{escaped(fault.detail)}</error>')


def _document(asked: Asked, body: str) -> str:
    # The schema would not take an identifier that is no URI, even to repeat it.
    valid = {name: value for name, value in asked.arguments.items() if name != "identifier" or is_absolute_uri(value)}
    repeated = "".join(f" {name}={quoted_attribute(value)}" for name, value in valid.items())
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        f'<OAI-PMH xmlns="{OAI}" xmlns:xsi="{_XSI}" xsi:schemaLocation="{OAI} {OAI}OAI-PMH.xsd">',
        _elements(responseDate=_datestamp(asked.time)),
        f"<request{repeated}>{escaped(asked.base_url)}</request>",
        body,
        "</OAI-PMH>\n",
    ]
    return _NOT_IN_XML.sub("\ufffd", "\n".join(lines))


def _identify(asked: Asked) -> str:
    feed, host, earliest = asked.feed, urlsplit(asked.base_url).hostname or "", listings.earliest_stamp()
    return _elements(
        repositoryName=feed.name,
        baseURL=asked.base_url,
        protocolVersion="2.0",
        adminEmail=feed.email or f"postmaster@{feed.domain or (host if '.' in host else 'localhost.invalid')}",
        earliestDatestamp=_datestamp(asked.time if earliest is None else earliest),
        deletedRecord="persistent",
        granularity="YYYY-MM-DDThh:mm:ssZ",
    )


def _list_formats(asked: Asked) -> str:
    if "identifier" in asked.arguments:
        _header_of(asked)
    format = _elements(metadataPrefix=_PREFIX, schema=f"{OAI}oai_dc.xsd", metadataNamespace=OAI_DC)
    return f"<metadataFormat>{format}</metadataFormat>"


def _list_sets(asked: Asked) -> str:
    place, size = place_of(asked.arguments), limits.PAGE_ROWS.value
    found = listings.sets(place.last, size + 1)
    if not found and place.sent:
        raise OaiError("badResumptionToken", "The sets have changed since this token was given. Begin the list again.")
    if not found:
        raise OaiError("noSetHierarchy", "No collection is published at present.")
    lines = [f"<set>{_elements(setSpec=spec, setName=name)}</set>" for spec, name in found[:size]]
    onward = place._replace(sent=place.sent + size, last=found[size - 1][0]) if len(found) > size else None
    return "\n".join(lines) + _resumption(place, onward)


def _get_record(asked: Asked) -> str:
    header = _header_of(asked)
    _check_prefix(asked)
    return _records([header])


def _list(asked: Asked, write: Callable[[list[Header]], str]) -> str:
    place, size = place_of(asked.arguments), limits.PAGE_ROWS.value
    _check_prefix(asked)
    found = listings.page(place.set_spec, (place.stamp, place.last), place.until, size + 1)
    if not found:
        raise OaiError("noRecordsMatch", "No record is in this set and period.")
    last = found[:size][-1]
    onward = place._replace(stamp=last.stamp, sent=place.sent + size, last=last.identifier)
    return write(found[:size]) + _resumption(place, onward if len(found) > size else None)


def _resumption(place: Place, onward: Place | None) -> str:
    """The last part of a list that came in parts has an empty token."""
    if not onward and not place.sent:
        return ""
    return f'\n<resumptionToken cursor="{place.sent}">{onward.token if onward else ""}</resumptionToken>'


def _check_prefix(asked: Asked) -> None:
    if asked.arguments.get("metadataPrefix", _PREFIX) != _PREFIX:
        raise OaiError("cannotDisseminateFormat", f"The only format is {_PREFIX}.")


def _header_of(asked: Asked) -> Header:
    identifier = asked.arguments["identifier"]
    if header := listings.header(identifier):
        return header
    raise OaiError("idDoesNotExist", f"No record has the identifier {quoted(identifier)}.")


def _records(headers: list[Header]) -> str:
    records = storage.load((header.pid for header in headers if not header.deleted), datastreams=False)
    return "\n".join(_record(header, None if header.deleted else records.get(header.pid)) for header in headers)


def _record(header: Header, record: Record | None) -> str:
    if record is None:
        return f"<record>{_header(header._replace(deleted=True))}</record>"
    # One tag that the schema refuses would make a strict harvester drop the whole page.
    values = [value if _LANGUAGE.fullmatch(value.language) else value._replace(language="") for value in record.dc]
    return f"<record>{_header(header)}<metadata>\n{write_dc(values)}</metadata></record>"


def _header(header: Header) -> str:
    status = ' status="deleted"' * header.deleted
    sets = "".join(_elements(setSpec=spec) for spec in header.sets)
    return (
        f"<header{status}>{_elements(identifier=header.identifier, datestamp=_datestamp(header.stamp))}{sets}</header>"
    )


def _elements(**texts: str) -> str:
    return "".join(f"<{name}>{escaped(text)}</{name}>" for name, text in texts.items())


def _datestamp(seconds: int) -> str:
    return f"{datetime.fromtimestamp(seconds, UTC):%Y-%m-%dT%H:%M:%SZ}"


_ANSWERS: dict[str, Callable[[Asked], str]] = {
    "Identify": _identify,
    "ListMetadataFormats": _list_formats,
    "ListSets": _list_sets,
    "GetRecord": _get_record,
    "ListIdentifiers": lambda asked: _list(asked, lambda headers: "\n".join(map(_header, headers))),
    "ListRecords": lambda asked: _list(asked, _records),
}
