"""The stored statements as N-Triples or Turtle."""

import re
from collections.abc import Iterator
from functools import lru_cache
from urllib.parse import quote

from ontology_registry.registry import Registry
from relationships.reads.pairs import PairFilter
from relationships.transfer.export.report import ExportReport
from relationships.transfer.export.selection import chosen_statements
from rucore.database import sql
from rucore.formats.identifiers import is_absolute_uri, is_outside, uri_of
from rucore.formats.namespaces import FEDORA
from rucore.formats.ntriples import UriTriple, with_uris, write_ntriples, write_turtle
from rucore.formats.triples import Literal, Triple

_WRITERS = {"ntriples": write_ntriples, "turtle": write_turtle}
_SCHEME = re.compile("[A-Za-z][A-Za-z0-9+.-]*:")
_LANGUAGE = re.compile("[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*")


def rdf_chunks(registry: Registry, format: str, chosen: PairFilter, report: ExportReport) -> Iterator[bytes]:
    for pieces in sql.chunks(_WRITERS[format](_triples(registry, chosen, report))):
        yield "".join(pieces).encode()
    if not chosen.collection:
        [(unreadable,)] = sql.rows("SELECT COUNT(*) FROM unreadable_datastream")
        report.remark("Unreadable datastreams, which have no statements to export: {}.", unreadable)


def _triples(registry: Registry, chosen: PairFilter, report: ExportReport) -> Iterator[UriTriple]:
    for batch in chosen_statements(registry, chosen):
        for triple in batch:
            if (spelt := _legal(triple)) != with_uris(triple):
                report.warn(triple.pid, "A statement has a URI or language that RDF does not allow, so it is respelt.")
            yield spelt
        report.advance(len(batch))


def _legal(triple: Triple) -> UriTriple:
    """Ingest keeps malformed URIs and language tags, but one of them would make a parser refuse the whole file."""
    subject, predicate, target = triple
    if isinstance(target, str):
        return (
            uri_of(subject),
            _legal_uri(predicate),
            _legal_uri(uri_of(target)) if is_outside(target) else uri_of(target),
        )
    language = target.language and _LANGUAGE.match(target.language.strip().replace("_", "-"))
    literal = Literal(target.text, target.datatype and _legal_uri(target.datatype), language[0] if language else "")
    return uri_of(subject), _legal_uri(predicate), literal


@lru_cache(maxsize=4096)
def _legal_uri(uri: str) -> str:
    if is_absolute_uri(uri):
        return uri
    uri = re.sub("%(?![0-9A-Fa-f]{2})", "%25", uri if _SCHEME.match(uri) else FEDORA + uri)
    return "#".join(quote(part, safe="%/:?@!$&'()*+,;=") for part in uri.split("#", 1))
