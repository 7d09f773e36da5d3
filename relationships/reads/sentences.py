"""Edits in words."""

from collections import Counter
from collections.abc import Iterable, Mapping

from ontology_registry.registry import Registry
from relationships.store.journal import Delta
from rucore.errors import counted, quoted
from rucore.formats.identifiers import is_outside, written
from rucore.formats.triples import Literal, Target, Triple

_COUNTED = (
    ("created", "object"),
    ("restored", "object"),
    ("purged", "object"),
    ("edited", "object"),
    ("added", "link"),
    ("removed", "link"),
    ("reordered", "link"),
)


def named(target: Target, labels: Mapping[str, str]) -> str:
    """One end of a link as a sentence names it: by label where it has one."""
    if isinstance(target, Literal):
        return quoted(target.text)
    if not is_outside(target) and labels.get(target):
        return quoted(labels[target])
    return written(target)[:200]


def sentence(triple: Triple, registry: Registry, labels: Mapping[str, str]) -> str:
    return f"{named(triple.subject, labels)} {registry.phrase(triple.predicate)} {named(triple.object, labels)}"


def one_per_link(triples: Iterable[Triple], registry: Registry) -> list[Triple]:
    """Without each statement whose other half came before it."""
    kept: dict[Triple, None] = {}
    for triple in triples:
        if registry.twin(triple) not in kept:
            kept[triple] = None
    return list(kept)


class Tally:
    """Sums up an edit, which may be saved in several parts."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()
        self._first: dict[str, str] = {}
        self._registry: list[str] = []

    def take(self, delta: Delta, registry: Registry, labels: Mapping[str, str], *, undoing: bool) -> None:
        self._registry += delta.registry
        for pid, (before, after) in delta.records.items():
            verb = "edited" if before and after else "purged" if before else "restored" if undoing else "created"
            self.counts[verb] += 1
            if verb not in self._first:
                self._first[verb] = named(pid, labels)
        for verb, triples in (
            ("added", [triple for triple in delta.added if triple not in delta.removed]),
            ("removed", [triple for triple in delta.removed if triple not in delta.added]),
            ("reordered", [triple for triple in delta.added if triple in delta.removed]),
        ):
            if links := one_per_link(triples, registry):
                self.counts[verb] += len(links)
                self._first.setdefault(verb, f"the link {sentence(links[0], registry, labels)}")

    def __str__(self) -> str:
        if self._registry:
            more = len(self._registry) - 2
            return " ".join(self._registry[:2] + [f"And {counted(more, 'more change')}."] * (more > 0))
        parts = [
            f"{verb} {self._first[verb] if self.counts[verb] == 1 else counted(self.counts[verb], noun)}"
            for verb, noun in _COUNTED
            if self.counts[verb]
        ]
        text = " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]])) or "nothing changed"
        return f"{text[0].upper()}{text[1:]}."
