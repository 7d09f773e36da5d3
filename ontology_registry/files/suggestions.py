"""Pairs of terms whose names read like inverses."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache

from rdflib import OWL, RDF, RDFS, XSD, Graph, URIRef
from rdflib.term import Node

from ontology_registry.registry import phrase_of

# CIDOC CRM and its extensions write P7_took_place_at and P7i_witnessed; their older editions, P7F. and P7B.
_NUMBERED = re.compile(r"([A-Z]{1,5}[0-9]+[a-h]?)(i|F|B)?(?:[_.](?![0-9])|\Z)")
# Each reads as a plural as well as a verb: a book's `reviews` are not what it was `reviewedBy`.
_ALSO_NOUNS = {
    *("awards", "comments", "credits", "funds", "grants", "hosts", "licenses", "maps", "offers", "orders"),
    *("records", "releases", "reports", "reviews", "sponsors", "supplements", "updates"),
}
_SCHEMAS = ("https://schema.org/", "http://schema.org/")
_SUBJECTS = (RDFS.domain, *(URIRef(f"{schema}domainIncludes") for schema in _SCHEMAS))
_TARGETS = (RDFS.range, *(URIRef(f"{schema}rangeIncludes") for schema in _SCHEMAS))
_ANYTHING = {OWL.Thing, RDFS.Resource}
_HAVING = ("has", "had")
_BEING = ("is", "was")
_OPPOSITES = {
    "broader": "narrower",
    "broad": "narrow",
    "parent": "child",
    "previous": "next",
    "before": "after",
    "precedes": "follows",
    "predecessor": "successor",
}


def pairs_in(graph: Graph, namespace: str, names: Iterable[str]) -> list[tuple[str, str]]:
    """Likely pairs among a file's properties, going by what it says of their ends as well as by their names."""

    @cache
    def classes(name: str, ends: tuple[URIRef, ...]) -> set[URIRef]:
        stated = {end for word in ends for end in graph.objects(URIRef(namespace + name), word)}
        return {end for end in stated if isinstance(end, URIRef)} - _ANYTHING

    @cache
    def lineage(kind: Node) -> set[Node]:
        found = [kind]
        for known in found:
            found += set(graph.objects(known, RDFS.subClassOf)).difference(found)
        return set(found)

    def fit(one: str, other: str) -> bool | None:
        sides = [(classes(a, _TARGETS), classes(b, _SUBJECTS)) for a, b in ((one, other), (other, one))]
        meet = [any(x in lineage(y) or y in lineage(x) for x in xs for y in ys) for xs, ys in sides if xs and ys]
        return all(meet) if meet else None

    def takes_text(name: str) -> bool:
        ends = classes(name, _TARGETS)
        texts = bool(ends) and all(end == RDFS.Literal or str(end).startswith(str(XSD)) for end in ends)
        return texts or (URIRef(namespace + name), RDF.type, OWL.DatatypeProperty) in graph

    return suggest_pairs([name for name in names if not takes_text(name)], fit)


def suggest_pairs(
    names: Iterable[str], fit: Callable[[str, str], bool | None] = lambda one, other: None
) -> list[tuple[str, str]]:
    """Likely pairs, each name in one at most. `fit` says whether two join the same kinds of thing, if it knows."""
    by_words: dict[str, list[str]] = defaultdict(list)
    numbered: dict[tuple[str, bool], list[str]] = defaultdict(list)
    for name in sorted(names):
        if match := _NUMBERED.match(name):
            numbered[match[1], match[2] in ("i", "B")].append(name)
        else:
            by_words[" ".join(phrase_of(name).lower().split())].append(name)
    pairs = [
        (forward[0], numbered[number, True][0])
        for (number, is_inverse), forward in numbered.items()
        if not is_inverse and len(forward) == 1 == len(numbered.get((number, True), ()))
    ]

    def is_likely(words: str, other: str) -> bool:
        if other == words or not by_words.get(other):
            return False
        is_plural = words in _ALSO_NOUNS or (words.endswith("s") and words[:-1] in by_words)
        fits = fit(by_words[words][0], by_words[other][0])
        return not is_plural or other.startswith(_BEING) if fits is None else fits

    # `hasMember` has the better claim to `isMemberOf`, so it chooses before `member` does.
    for words in sorted(by_words, key=lambda words: not words.startswith(_HAVING)):
        partners = (other for other in _inverses(words.split()) if by_words[words] and is_likely(words, other))
        if partner := next(partners, None):
            pairs.append((by_words[words].pop(0), by_words[partner].pop(0)))
    return sorted(pairs)


def _inverses(words: list[str]) -> Iterator[str]:
    """The phrases that an inverse of this one would likely have, the likeliest first."""
    if not words:
        return
    having = words[0] in _HAVING and len(words) > 1
    noun = words[1:] if having else words
    endings = [f"{' '.join(noun)} {word}" for word in ("of", "for")]
    if having:
        # hasCollectionMember, isMemberOfCollection; hasAnalytic, isAnalytic
        endings += [f"{noun[-1]} of {' '.join(noun[:-1])}"]
    elif words[0].endswith("s"):
        # requires, isRequiredBy
        verb = words[0].removesuffix("s")
        participles = (f"{verb}d", f"{verb}ed", f"{verb}{verb[-1:]}ed", verb)
        endings += [" ".join([participle, *words[1:], by]) for participle in participles for by in ("by", "in")]
    for ending in endings:
        yield from (f"{being} {ending}" for being in _BEING)
        yield ending
    if having:
        yield from (f"{being} {' '.join(noun)}" for being in _BEING)
    yield " ".join(_OPPOSITES.get(word, word) for word in words)
