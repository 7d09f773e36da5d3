"""An alias to offer for a new ontology."""

import re

from ontology_registry.models import Ontology

_COMMON_WORDS = re.compile(
    r"https?|urn|info|www|purl|w3id|org|com|net|edu|gov|ontolog.*|vocab.*|terms|core|models?|relations|relsext"
)


def free_alias(namespace: str, preferred: str = "") -> str:
    """The preferred alias, else a word of the namespace: `skos` for http://www.w3.org/2004/02/skos/core#."""
    taken = {alias.lower() for alias in Ontology.objects.values_list("alias", flat=True)}
    words = re.findall(r"\b[a-z][a-z0-9]{2,39}\b", namespace.lower())
    telling = (word for word in [preferred, *reversed(words)] if word and not _COMMON_WORDS.fullmatch(word))
    return next((alias for alias in telling if alias.lower() not in taken), "")
