"""Which of the namespaces in an ontology file is the one to load."""

import re
from collections import Counter
from collections.abc import Collection

from rdflib import OWL, RDF, RDFS, VANN, Graph

from rucore.errors import Refusal, quoted

_BUILT_IN = {str(RDF), str(RDFS), str(OWL)}
_SEPARATORS = ("", "#", "/")


def namespace_of(uri: str) -> str:
    return re.sub(r"[^#/:]*\Z", "", uri)


def holds(namespace: str, uri: str) -> bool:
    return uri.startswith(namespace) and uri != namespace and namespace_of(uri) == namespace_of(namespace)


def given_namespace(given: str, uris: Collection[str]) -> str:
    """The namespace that the user named, perhaps without its last # or /."""
    for namespace in (given + separator for separator in _SEPARATORS):
        if any(holds(namespace, uri) for uri in uris):
            return namespace
    found = ", ".join(quoted(namespace, 200) for namespace, _ in Counter(map(namespace_of, uris)).most_common(5))
    raise Refusal("invalid", f"The file has no property in {quoted(given, 200)}. It has some in: {found}.")


def own_namespace(graph: Graph, base: str, uris: Collection[str], annotations: Collection[str]) -> str:
    """The file's own namespace, if it has properties there; else the commonest."""
    for preferred in sorted(map(str, graph.objects(None, VANN.preferredNamespaceUri))):
        if not uris or any(holds(preferred, uri) for uri in uris):
            return preferred
    if not uris:
        raise Refusal("invalid", "The file declares no properties, so it has no terms to load.")
    claims = [base, *map(str, graph.subjects(RDF.type, OWL.Ontology))]
    claims += [str(namespace) for prefix, namespace in graph.namespaces() if not prefix]
    claimed = {claim.rstrip("#/") + separator for claim in claims for separator in _SEPARATORS} - _BUILT_IN
    # OWL makes a file declare the annotations that it borrows, such as dc:title, so those count for least.
    links = Counter(namespace_of(uri) for uri in uris if uri not in annotations)
    counts = Counter(map(namespace_of, uris))
    return max(sorted(counts), key=lambda name: (name in claimed, name not in _BUILT_IN, links[name], counts[name]))


def passed_over(namespace: str, uris: Collection[str]) -> list[str]:
    """A warning of the properties that lie in other namespaces."""
    others = Counter(namespace_of(uri) for uri in uris if not holds(namespace, uri))
    named = [f"{count:,} in {quoted(name, 200)}" for name, count in sorted(others.items()) if name not in _BUILT_IN]
    listed = ", ".join(named[:5]) + " and more" * (len(named) > 5)
    return [f"Properties of other namespaces are left out: {listed}. To load one, give its namespace."] * bool(named)
