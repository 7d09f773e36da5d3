"""What an ontology file says, as plain values."""

from typing import Any, NamedTuple

from rdflib import Namespace

from ontology_registry.models import FLAGS, RULES, join_name

# RDFS and OWL have no words for the registry's flags, so an exported file uses these.
REGISTRY = Namespace("info:rucore/registry#")
FLAG_PROPERTIES = {flag: REGISTRY[join_name("", flag.replace("_", " "))] for flag in FLAGS}
RULE_PROPERTIES = {rule: REGISTRY[join_name("", rule.replace("_", " "))] for rule in RULES}


class Property(NamedTuple):
    name: str
    prefix: str
    term: str
    label: str
    definition: str
    # A URI, which may lie in another namespace.
    inverse: str | None
    # Flags and rules. Empty unless a registry wrote the file.
    flags: dict[str, Any]


class Vocabulary(NamedTuple):
    namespace: str
    title: str
    # What the file itself abbreviates the namespace to, if anything.
    alias: str
    properties: list[Property]
    warnings: list[str]
    # Names of properties that have no inverse, and read like each other's.
    likely_pairs: list[tuple[str, str]]

    @classmethod
    def from_list(cls, values: list[Any]) -> "Vocabulary":
        """The reverse of writing a vocabulary with `json.dumps`."""
        namespace, title, alias, properties, warnings, pairs = values
        return cls(
            namespace, title, alias, [Property(*fields) for fields in properties], warnings, list(map(tuple, pairs))
        )
