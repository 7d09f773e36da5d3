"""The short names that Fedora expands inside angle brackets, as in `<fedora-model:label>`."""

from collections.abc import Mapping

from ontology_registry.models import Ontology
from relationships.resource_index.parser.mulgara import MULGARA, TUCANA
from rucore.formats.namespaces import DC, FEDORA, MODEL, RDF, REL, VIEW, XSD

FEDORA_ALIASES = {
    "fedora": FEDORA,
    "fedora-model": MODEL,
    "fedora-view": VIEW,
    "fedora-rels-ext": REL,
    "dc": DC,
    "rdf": RDF,
    "xml-schema": XSD,
    "mulgara": MULGARA,
}
_SCHEMES = frozenset({"http", "https", "info", "urn"})


def registered() -> dict[str, str]:
    return dict(Ontology.objects.values_list("alias", "namespace"))


class Aliases:
    """Fedora's own come first, then a query's PREFIX lines, then the registry's, which stand in for a site's."""

    def __init__(self) -> None:
        self.declared: dict[str, str] = {}
        self._registered: Mapping[str, str] | None = None

    def namespace(self, alias: str) -> str | None:
        if known := FEDORA_ALIASES.get(alias) or self.declared.get(alias):
            return known
        if self._registered is None:
            self._registered = {"xsd": XSD, "tucana": TUCANA} | registered()
        return self._registered.get(alias)

    def expand(self, uri: str) -> str:
        alias, colon, name = uri.partition(":")
        namespace = self.namespace(alias) if colon and alias not in _SCHEMES else None
        return uri if namespace is None else namespace + name
