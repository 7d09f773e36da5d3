"""Pairs of terms whose names read like inverses."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ontology_registry.registry import phrase_of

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


def suggest_pairs(names: Iterable[str]) -> list[tuple[str, str]]:
    """Likely pairs, each name in one at most."""
    by_words = defaultdict(list)
    for name in sorted(names):
        by_words[" ".join(phrase_of(name).lower().split())].append(name)
    pairs: list[tuple[str, str]] = []
    # `hasMember` has the better claim to `isMemberOf`, so it chooses before `member` does.
    for words in sorted(by_words, key=lambda words: not words.startswith(_HAVING)):
        partner = next((other for other in _inverses(words.split()) if other != words and by_words.get(other)), None)
        if partner and by_words[words]:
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
