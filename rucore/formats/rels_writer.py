"""Writes RELS-EXT and RELS-INT in the flat style that Fedora requires.

By hand, because ingest keeps predicates whose namespace lxml will not declare, such as one with a space.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from rucore.formats.identifiers import RELS_EXT, uri_of
from rucore.formats.namespaces import ISLANDORA, MODEL, RDF, REL, RUCORE
from rucore.formats.rules import split_predicate
from rucore.formats.triples import Triple
from rucore.formats.xml import escaped, quoted_attribute

_PREFIXES = {RDF: "rdf", REL: "rel", MODEL: "fedora-model", RUCORE: "rucore", ISLANDORA: "islandora"}


class Line(NamedTuple):
    text: str
    triple: Triple | None = None


def write_rels(pid: str, dsid: str, triples: Sequence[Triple]) -> str:
    """The document, with no XML declaration, as Fedora stores inline XML."""
    return "".join(f"{line.text}\n" for line in rels_lines(pid, dsid, triples))


def rels_lines(pid: str, dsid: str, triples: Sequence[Triple]) -> list[Line]:
    """The document line by line, each with the statement that it writes."""
    prefixes = {RDF: "rdf"}
    for triple in triples:
        namespace = split_predicate(triple.predicate)[0]
        prefixes.setdefault(namespace, _PREFIXES.get(namespace, f"ns{len(prefixes)}"))
    declared = "\n         ".join(f"xmlns:{prefix}={quoted_attribute(uri)}" for uri, prefix in prefixes.items())
    groups = [(subject, list(run)) for subject, run in groupby(triples, key=lambda triple: triple.subject)]
    if not groups and dsid == RELS_EXT:
        groups = [(pid, [])]

    lines = [Line(f"<rdf:RDF {declared}>")]
    for subject, run in groups:
        lines.append(Line(f"  <rdf:Description rdf:about={quoted_attribute(uri_of(subject))}>"))
        lines.extend(Line(f"    {_property(triple, prefixes)}", triple) for triple in run)
        lines.append(Line("  </rdf:Description>"))
    return [*lines, Line("</rdf:RDF>")]


def _property(triple: Triple, prefixes: dict[str, str]) -> str:
    namespace, name = split_predicate(triple.predicate)
    tag = f"{prefixes[namespace]}:{name}"
    if isinstance(triple.object, str):
        return f"<{tag} rdf:resource={quoted_attribute(uri_of(triple.object))}/>"
    text, datatype, language = triple.object
    typed = f" rdf:datatype={quoted_attribute(datatype)}" if datatype else ""
    tagged = f" xml:lang={quoted_attribute(language)}" if language else ""
    return f"<{tag}{typed}{tagged}>{escaped(text)}</{tag}>"
