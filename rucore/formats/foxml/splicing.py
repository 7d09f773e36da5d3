"""Adds datastream versions to a FOXML file of any size, leaving the rest of its text exactly as it is.

A tree written out again would differ in white space and prefixes, which would spoil the checksums of inline XML.
So expat, which tells where each tag is, finds the places, and the bytes between them are copied.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import IO
from xml.parsers import expat

from rucore.formats import kept, xml
from rucore.formats.foxml.versions import parse_date
from rucore.formats.foxml.writer import attributes, content_element
from rucore.formats.records import DatastreamInfo, new_datastream, timestamp
from rucore.formats.xml_encoding import utf8_chunks

_DECLARED = re.compile(rb"""\A(<\?xml[^>]*?encoding\s*=\s*["'])(?!(?i:utf-8))[^"']*""")
_TICK = timedelta(milliseconds=1)


@dataclass
class _Datastream:
    prefix: str
    is_managed: bool = False
    versions: list[dict[str, str]] = field(default_factory=list)
    # Where an attribute can be added to each version that has no date.
    undated: list[int] = field(default_factory=list)
    end: int = 0


def with_new_versions(stream: IO[bytes], documents: Mapping[str, str], when: datetime) -> Iterator[bytes]:
    """The file in UTF-8, with each document as the current version of the datastream that it is keyed by."""
    layout = _Layout(_chunks(stream))
    additions = [addition for dsid, text in documents.items() for addition in layout.additions(dsid, text, when)]
    additions.sort(key=lambda addition: addition[0])
    start = 0
    for chunk in _chunks(stream):
        cut = 0
        while additions and (place := additions[0][0] - start) < len(chunk):
            yield chunk[cut:place] + additions.pop(0)[1].encode()
            cut = place
        yield chunk[cut:]
        start += len(chunk)


def _chunks(stream: IO[bytes]) -> Iterator[bytes]:
    chunks = utf8_chunks(stream)
    yield _DECLARED.sub(rb"\1UTF-8", next(chunks, b""))
    yield from chunks


class _Layout:
    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._parser = expat.ParserCreate("utf-8")
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        self._depth = 0
        self._open: _Datastream | None = None
        self._datastreams: dict[str, _Datastream] = {}
        self._root_prefix = ""
        # Where a new datastream belongs: last, but before any of FOXML 1.0's disseminators.
        self._after_datastreams = 0
        xml.scan(self._parser, chunks)

    def _start(self, tag: str, given: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > 3:
            return
        name, here = tag.rpartition(":")[2], self._parser.CurrentByteIndex
        prefix = tag.removesuffix(name)
        if self._depth == 1:
            self._root_prefix = prefix
        elif (self._depth, name) == (2, "datastream"):
            self._open = self._datastreams.setdefault(given.get("ID", ""), _Datastream(prefix))
            self._open.is_managed = given.get("CONTROL_GROUP") == "M"
        elif (self._depth, name) == (2, "disseminator"):
            self._after_datastreams = self._after_datastreams or here
        elif name == "datastreamVersion" and self._open:
            self._open.versions.append(given)
            self._open.undated += [] if "CREATED" in given else [here + len(f"<{tag}".encode())]

    def _end(self, tag: str) -> None:
        if self._depth == 2 and self._open:
            self._open.end, self._open = self._parser.CurrentByteIndex, None
        elif self._depth == 1:
            self._after_datastreams = self._after_datastreams or self._parser.CurrentByteIndex
        self._depth -= 1

    def additions(self, dsid: str, text: str, when: datetime) -> list[tuple[int, str]]:
        """(offset, text to put there)"""
        stream = self._datastreams.get(dsid)
        if not stream or not stream.versions:
            prefix, group = self._root_prefix, _usual(dsid, when).control_group
            opening = f'<{prefix}datastream ID="{dsid}" STATE="A" CONTROL_GROUP="{group}" VERSIONABLE="true">\n'
            version = _version(dsid, _Datastream(prefix, is_managed=group == "M"), text, when)
            return [(self._after_datastreams, f"{opening}{version}</{prefix}datastream>\n")]
        dates = [date for version in stream.versions if (date := parse_date(version.get("CREATED", "")))]
        earlier = max([when - _TICK, *dates])
        # Fedora dates an undated version when it is ingested, which would make it newer than ours.
        dating = [(place, f' CREATED="{timestamp(earlier)}"') for place in stream.undated]
        return [*dating, (stream.end, _version(dsid, stream, text, earlier + _TICK))]


def _usual(dsid: str, created: datetime) -> DatastreamInfo:
    return (kept.new_whole if dsid in kept.WHOLE else new_datastream)(dsid, created)


def _version(dsid: str, stream: _Datastream, text: str, created: datetime) -> str:
    usual, prefix = _usual(dsid, created), stream.prefix
    numbered = [re.fullmatch(rf"{dsid}\.([0-9]{{1,18}})", version.get("ID", "")) for version in stream.versions]
    last = stream.versions[-1] if stream.versions else {}
    given = {
        "ID": f"{dsid}.{max([int(match[1]) for match in numbered if match], default=-1) + 1}",
        "LABEL": last.get("LABEL", usual.label),
        "CREATED": timestamp(created),
        "MIMETYPE": last.get("MIMETYPE", usual.mime_type),
        "FORMAT_URI": last.get("FORMAT_URI", usual.format_uri) or None,
    }
    content = content_element(text, is_managed=stream.is_managed, prefix=prefix)
    return f"<{prefix}datastreamVersion{attributes(given)}>\n{content}\n</{prefix}datastreamVersion>\n"
