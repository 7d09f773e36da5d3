"""Writing an ontology as OWL, with all that another registry needs to read it back."""

from typing import NamedTuple

from rdflib import DCTERMS, OWL, RDF, RDFS, VANN, Graph, Literal, URIRef

from ontology_registry.files.vocabulary import FLAG_PROPERTIES, REGISTRY, RULE_PROPERTIES
from ontology_registry.models import Ontology, Term


class Syntax(NamedTuple):
    rdflib_name: str
    extension: str
    media_type: str


SYNTAXES = {"turtle": Syntax("turtle", "ttl", "text/turtle"), "rdfxml": Syntax("xml", "rdf", "application/rdf+xml")}


def write_ontology(ontology: Ontology, syntax: str) -> bytes:
    graph = Graph(bind_namespaces="core")
    for prefix, namespace in {"dcterms": DCTERMS, "vann": VANN, "registry": REGISTRY}.items():
        graph.bind(prefix, namespace)
    # XML keeps prefixes that begin with these letters for itself.
    if not ontology.alias.lower().startswith("xml"):
        graph.bind(ontology.alias, ontology.namespace, override=False)
    node = URIRef(ontology.namespace)
    graph.add((node, RDF.type, OWL.Ontology))
    _add_texts(
        graph, node, {VANN.preferredNamespaceUri: ontology.namespace, VANN.preferredNamespacePrefix: ontology.alias}
    )
    _add_texts(graph, node, {DCTERMS.title: ontology.title})
    for term in ontology.terms.select_related("inverse__ontology"):
        _add_term(graph, term)
    return graph.serialize(format=SYNTAXES[syntax].rdflib_name, encoding="utf-8")


def _add_term(graph: Graph, term: Term) -> None:
    node = URIRef(term.uri)
    graph.add((node, RDF.type, RDF.Property))
    graph.add((node, RDFS.isDefinedBy, URIRef(term.ontology.namespace)))
    _add_texts(graph, node, {RDFS.label: term.label, RDFS.comment: term.definition})
    _add_texts(graph, node, {REGISTRY["prefix"]: term.prefix, REGISTRY["term"]: term.term})
    if term.inverse == term:
        graph.add((node, RDF.type, OWL.SymmetricProperty))
    elif term.inverse:
        graph.add((node, OWL.inverseOf, URIRef(term.inverse.uri)))
    for flag, predicate in FLAG_PROPERTIES.items():
        graph.add((node, predicate, Literal(getattr(term, flag))))
    for rule, predicate in RULE_PROPERTIES.items():
        if (value := getattr(term, rule)) not in (None, ""):
            graph.add((node, predicate, Literal(value)))


def _add_texts(graph: Graph, node: URIRef, texts: dict[URIRef, str]) -> None:
    for predicate, text in texts.items():
        if text:
            graph.add((node, predicate, Literal(text)))
