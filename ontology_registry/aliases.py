"""An alias to offer for a new ontology."""

import re
from collections.abc import Callable
from itertools import count

from ontology_registry.models import Ontology

_COMMON_WORDS = re.compile(
    r"https?|urn|info|www|purl|w3id|org|com|net|edu|gov|ontolog.*|vocab.*|terms|core|models?|relations.*|relsext"
    r"|def|rdf|dev|fedora|system"
)


def free_alias(namespace: str, preferred: str = "", is_taken: Callable[[str], object] | None = None) -> str:
    """The preferred alias, else a word of the namespace: `skos` for http://www.w3.org/2004/02/skos/core#."""
    is_taken = is_taken or (lambda alias: Ontology.objects.filter(alias__iexact=alias).exists())
    words = re.findall(r"\b[a-z][a-z0-9]{2,35}\b", namespace.lower())
    telling = [*filter(None, [preferred]), *(word for word in reversed(words) if not _COMMON_WORDS.fullmatch(word))]
    telling = telling or ["local"]
    numbered = (f"{telling[0][:36]}{number}" for number in count(2))
    return next(alias for choices in (telling, numbered) for alias in choices if not is_taken(alias))
