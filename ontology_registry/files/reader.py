"""Reading an RDFS or OWL file's properties."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from rdflib import DC, DCTERMS, OWL, PROV, RDF, RDFS, SKOS, VANN, Graph, Literal, Namespace, URIRef
from rdflib.term import Node

from ontology_registry.files import namespaces, syntaxes
from ontology_registry.files.suggestions import pairs_in
from ontology_registry.files.vocabulary import FLAG_PROPERTIES, REGISTRY, RULE_PROPERTIES, Property, Vocabulary
from ontology_registry.folding import fold
from ontology_registry.models import join_name, split_name
from rucore import limits
from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import is_name, trimmed

_OWL_KINDS = ("Object", "Datatype", "Annotation", "Functional", "InverseFunctional", "Transitive", "Symmetric")
_KINDS = [RDF.Property, *(OWL[f"{kind}Property"] for kind in (*_OWL_KINDS, "Asymmetric", "Reflexive", "Irreflexive"))]
_SAID_OF_PROPERTIES = (OWL.inverseOf, RDFS.subPropertyOf, RDFS.domain, RDFS.range)
_INVERSE_OF = (OWL.inverseOf, URIRef("https://schema.org/inverseOf"), URIRef("http://schema.org/inverseOf"))
_OBO_DEFINITION = URIRef("http://purl.obolibrary.org/obo/IAO_0000115")
_MADS = Namespace("http://www.loc.gov/mads/rdf/v1#")
# Each in order of preference.
_LABELS = (RDFS.label, SKOS.prefLabel, _MADS.authoritativeLabel)
_DEFINITIONS = (
    *(SKOS.definition, _OBO_DEFINITION, PROV.definition, _MADS.definitionNote),
    *(RDFS.comment, DCTERMS.description, DC.description),
)
_TITLES = (DCTERMS.title, DC.title, RDFS.label, _MADS.authoritativeLabel)
_NOT_TEXT = re.compile("[\x00-\x08\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def read_vocabulary(data: bytes, namespace: str = "") -> Vocabulary:
    """The properties of one namespace: the one given, else the file's own, else the commonest."""
    parsed, given = syntaxes.parse(data), trimmed(namespace)
    base = parsed.base if parsed.base_is_standard else given or parsed.base
    graph = _resolved(parsed.graph, base)
    uris = _property_uris(graph)
    annotations = set(map(str, graph.subjects(RDF.type, OWL.AnnotationProperty)))
    if given and uris:
        namespace = namespaces.given_namespace(given, uris)
    else:
        namespace = namespaces.own_namespace(graph, base, uris, annotations)
    if namespace.startswith(syntaxes.NO_BASE):
        raise Refusal("invalid", "The file's properties have relative URIs, and it names no base. Give the namespace.")
    warnings = [*parsed.warnings, *namespaces.passed_over(namespace, uris - annotations)]
    own = sorted(uri for uri in uris if namespaces.holds(namespace, uri))
    limits.ONTOLOGY_TERMS.check(len(own))
    inverses = _inverses(graph, own, warnings)
    properties, misnamed = [], []
    for uri in own:
        if is_name(name := uri.removeprefix(namespace)):
            properties.append(_property(graph, URIRef(uri), name, inverses.get(uri)))
        else:
            why = "it is not an XML name, so no RELS-EXT could state it"
            misnamed.append((quoted(name), f"{quoted(name)} is left out: {why}."))
    pairs = pairs_in(graph, namespace, [described.name for described in properties if not described.inverse])
    warnings += fold(misnamed)
    return Vocabulary(namespace, _title(graph, namespace), _alias(parsed.graph, namespace), properties, warnings, pairs)


def _resolved(graph: Graph, base: str) -> Graph:
    """The graph with its relative URIs read against `base`."""

    def resolve(node: Node) -> Node:
        if not isinstance(node, URIRef) or not node.startswith(syntaxes.NO_BASE):
            return node
        rest = node.removeprefix(syntaxes.NO_BASE)
        stem = base if base.endswith(("#", "/", ":")) else f"{base}#"
        return URIRef(stem + rest.lstrip("#"))

    for triple in list(graph) if base else ():
        if (moved := (resolve(triple[0]), resolve(triple[1]), resolve(triple[2]))) != triple:
            graph.remove(triple).add(moved)
    return graph


def _property_uris(graph: Graph) -> set[str]:
    nodes = [node for kind in _KINDS for node in graph.subjects(RDF.type, kind)]
    nodes += [node for predicate in _SAID_OF_PROPERTIES for node in graph.subjects(predicate)]
    nodes += graph.objects(None, OWL.inverseOf)
    return {str(node) for node in nodes if isinstance(node, URIRef)}


def _inverses(graph: Graph, uris: Iterable[str], warnings: list[str]) -> dict[str, str]:
    """Each property's one inverse, stated on either side. OWL allows several, and then none is chosen."""
    stated = defaultdict(set)
    symmetric = [(node, node) for node in graph.subjects(RDF.type, OWL.SymmetricProperty)]
    for one, other in [*(pair for word in _INVERSE_OF for pair in graph.subject_objects(word)), *symmetric]:
        if isinstance(one, URIRef) and isinstance(other, URIRef):
            stated[str(one)].add(str(other))
            stated[str(other)].add(str(one))
    found, doubtful = {}, []
    for uri in uris:
        if len(partners := sorted(stated[uri])) > 1:
            listed = " and ".join(quoted(partner, 200) for partner in partners[:5])
            doubtful.append(
                (quoted(uri, 200), f"{quoted(uri, 200)} has several inverses, {listed}. Choose one on its page.")
            )
        elif partners and len(stated[partners[0]]) == 1:
            found[uri] = partners[0]
    warnings += fold(doubtful)
    return found


def _property(graph: Graph, node: URIRef, name: str, inverse: str | None) -> Property:
    values = {flag: str(graph.value(node, predicate)).lower() for flag, predicate in FLAG_PROPERTIES.items()}
    flags: dict[str, Any] = {flag: value == "true" for flag, value in values.items() if value in ("true", "false")}
    for rule, predicate in RULE_PROPERTIES.items():
        text = _wording(graph, node, [predicate])
        if text and (rule.endswith("_models") or re.fullmatch("[0-9]{1,18}", text)):
            flags[rule] = text if rule.endswith("_models") else int(text)
    prefix, term = (_wording(graph, node, [REGISTRY[part]]) for part in ("prefix", "term"))
    if join_name(prefix, term) != name:
        prefix, term = split_name(name)
    label, definition = _wording(graph, node, _LABELS), _wording(graph, node, _DEFINITIONS)
    if not flags:
        label, definition = _one_line(label), _unwrapped(definition)
    return Property(name, prefix, term, label, definition, inverse, flags)


def _wording(graph: Graph, node: Node, predicates: Sequence[URIRef]) -> str:
    """English or untagged text if there is any, else another language's."""
    found = [
        ((text.language or "en").lower().partition("-")[0] != "en", rank, not text.language, str(text))
        for rank, predicate in enumerate(predicates)
        for text in graph.objects(node, predicate)
        if isinstance(text, Literal) and text.strip()
    ]
    return _NOT_TEXT.sub("\ufffd", min(found)[-1]).strip() if found else ""


def _one_line(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(text.split()))


def _unwrapped(text: str) -> str:
    """Paragraphs without the line breaks and indents of the file's layout."""
    return "\n\n".join(map(_one_line, re.split(r"\n\s*\n", text)))


def _title(graph: Graph, namespace: str) -> str:
    declared = sorted(graph.subjects(RDF.type, OWL.Ontology), key=str)
    described = [URIRef(namespace), URIRef(namespace.rstrip("#/")), *declared]
    return next((_one_line(title) for node in described if (title := _wording(graph, node, _TITLES))), "")


def _alias(graph: Graph, namespace: str) -> str:
    preferred = sorted(map(str, graph.objects(None, VANN.preferredNamespacePrefix)))
    declared = [prefix for prefix, uri in graph.namespaces() if prefix and str(uri) == namespace]
    return next(iter(preferred + declared), "")
