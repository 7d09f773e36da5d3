"""The registry as every request reads it: an unchanging copy, checked against the database each time."""

import difflib
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

from ontology_registry.models import FLAGS, ContentModel, Term
from rucore.database import sql
from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import trimmed
from rucore.formats.rules import split_predicate
from rucore.formats.triples import Triple

_WORD_BREAK = re.compile(r"(?<=[a-z0-9])(?=[A-Z])|[_-]+")


@dataclass(frozen=True)
class TermInfo:
    id: int
    uri: str
    # Bare, or `alias:name` if an older namesake has the bare name.
    name: str
    local_name: str
    ontology: str
    prefix: str
    term: str
    label: str
    definition: str
    # The inverse's URI.
    inverse: str | None
    follow_get: bool
    follow_delete: bool
    index_independent: bool
    stored: bool
    membership: bool
    hierarchical: bool
    absent_ok: bool = False
    # The rules. No content models means any.
    subject_models: tuple[str, ...] = ()
    object_models: tuple[str, ...] = ()
    at_least: int | None = None
    at_most: int | None = None
    # The fields that an admin has set by hand.
    chosen: frozenset[str] = frozenset()

    @property
    def has_rules(self) -> bool:
        return bool(self.subject_models or self.object_models or self.at_least or self.at_most is not None)

    @property
    def phrase(self) -> str:
        return phrase_of(self.local_name)


@dataclass(frozen=True)
class ModelInfo:
    """What a profile says of the objects that have a content model."""

    pid: str
    collection: bool
    # How such an object's first child is placed: a style's name, and the URI of the child's term. Either may be empty.
    style: str
    relationship: str


@dataclass(frozen=True)
class Direction:
    """One way to travel along links: forwards along some predicates, and backwards along others."""

    forward: tuple[str, ...]
    backward: tuple[str, ...]

    def __bool__(self) -> bool:
        return bool(self.forward or self.backward)

    def __or__(self, other: "Direction") -> "Direction":
        return Direction(
            tuple(dict.fromkeys(self.forward + other.forward)),
            tuple(dict.fromkeys(self.backward + other.backward)),
        )

    @property
    def reverse(self) -> "Direction":
        return Direction(self.backward, self.forward)

    def steps(self, triple: Triple) -> list[tuple[str, str]]:
        """The (from, to) moves between whole objects that a statement allows."""
        forward, backward = triple.predicate in self.forward, triple.predicate in self.backward
        if not ((forward or backward) and triple.joins_objects):
            return []
        step = (triple.subject, str(triple.object))
        return [step] * forward + [step[::-1]] * backward


def phrase_of(name: str) -> str:
    """`isPartOf` as it reads in a sentence: is part of."""
    if name == "isAnalytic":
        # The specification's name lacks the word that a sentence needs.
        return "is analytic of"
    return " ".join(word if word.isupper() else word.lower() for word in _WORD_BREAK.split(name) if word) or name


def folded(name: str) -> str:
    return "".join(name.split()).casefold()


class Registry:
    def __init__(self, terms: Iterable[Term], models: Iterable[ContentModel] = ()) -> None:
        rows = {term.pk: term for term in terms}
        first_named: dict[str, int] = {}
        for term in sorted(rows.values(), key=lambda term: (term.named_at, term.pk)):
            first_named.setdefault(folded(term.name), term.pk)
        self.terms = [
            TermInfo(
                id=term.pk,
                uri=term.uri,
                name=term.name if first_named[folded(term.name)] == term.pk else f"{term.ontology}:{term.name}",
                local_name=term.name,
                ontology=term.ontology.alias,
                prefix=term.prefix,
                term=term.term,
                label=term.label,
                definition=term.definition,
                inverse=rows[term.inverse_id].uri if term.inverse_id else None,
                **{flag: getattr(term, flag) for flag in FLAGS},
                subject_models=tuple(term.subject_models.split()),
                object_models=tuple(term.object_models.split()),
                at_least=term.at_least,
                at_most=term.at_most,
                chosen=frozenset(filter(None, term.chosen.split(","))),
            )
            for term in rows.values()
        ]
        self.by_uri = {term.uri: term for term in self.terms}
        self.ruled = {term.uri: term for term in self.terms if term.has_rules}
        self.models = {row.pid: ModelInfo(row.pid, row.collection, row.style, row.relationship) for row in models}
        self.collection_models = frozenset(pid for pid, model in self.models.items() if model.collection)
        self._exact = {f"{term.ontology}:{term.local_name}": term for term in self.terms} | self.by_uri
        self._loose = {folded(f"{term.ontology}:{term.local_name}"): term for term in reversed(self.terms)}
        self._loose |= {folded(term.name): term for term in self.terms if ":" not in term.name}

    def find(self, name: str) -> TermInfo | None:
        """The term named by `hasPart`, `Has Part`, `rel:hasPart` or its URI."""
        name = trimmed(name).removeprefix("<").removesuffix(">")
        return self._exact.get(name) or self._loose.get(folded(name))

    def term(self, name: str) -> TermInfo:
        if term := self.find(name):
            return term
        close = difflib.get_close_matches(folded(name[:100]), self._loose, n=1, cutoff=0.8)
        hint = f"Did you mean {self._loose[close[0]].name}?" if close else "An admin can add it to the registry."
        raise Refusal("unknown-term", f"{quoted(name, 200)} is not a registered relationship. {hint}")

    def predicate(self, name: str) -> str:
        """The URI of a term, or of an unregistered predicate that is named by its URI."""
        if term := self.find(name):
            return term.uri
        uri = trimmed(name).removeprefix("<").removesuffix(">")
        scheme, colon, rest = uri.partition(":")
        known_alias = any(term.ontology.casefold() == scheme.casefold() for term in self.terms)
        if colon and uri.isprintable() and (re.search("[/#:]", rest) or (rest and not known_alias)):
            return uri
        return self.term(name).uri

    def name(self, predicate: str) -> str:
        term = self.by_uri.get(predicate)
        return term.name if term else predicate

    def phrase(self, predicate: str) -> str:
        return phrase_of(split_predicate(predicate)[1] or predicate)

    def inverse(self, predicate: str) -> str | None:
        term = self.by_uri.get(predicate)
        return term.inverse if term else None

    def twin(self, triple: Triple) -> Triple | None:
        """The other half of a statement's pair, stored or not."""
        inverse = self.inverse(triple.predicate)
        if not inverse or triple.related_pid is None:
            return None
        return Triple(str(triple.object), inverse, triple.subject)

    def halves(self, triple: Triple) -> list[Triple]:
        """Every statement that would hold this link."""
        twin = self.twin(triple)
        return [triple, twin] if twin and twin != triple else [triple]

    def stored_halves(self, triple: Triple) -> list[Triple]:
        """The statements that adding this link writes."""
        halves = self.halves(triple)
        return halves if len(halves) == 1 else [half for half in halves if self.by_uri[half.predicate].stored]

    def direction(self, chosen: Callable[[TermInfo], bool]) -> Direction:
        """From subject to related object along the chosen terms, whichever half holds the link."""
        terms = [term for term in self.terms if chosen(term)]
        return Direction(tuple(term.uri for term in terms), tuple(term.inverse for term in terms if term.inverse))

    @cached_property
    def to_parents(self) -> Direction:
        return self.direction(lambda term: term.hierarchical)

    @cached_property
    def to_collections(self) -> Direction:
        return self.direction(lambda term: term.membership)

    @cached_property
    def to_hosts(self) -> Direction:
        return self.direction(lambda term: not term.index_independent)

    @cached_property
    def to_purged(self) -> Direction:
        return self.direction(lambda term: term.follow_delete)


_cached: tuple[str, Registry] | None = None


def current() -> Registry:
    """The registry as it stands now. Costs one small query unless it has changed."""
    global _cached
    token = sql.rows("SELECT token FROM registry_version")[0][0]
    cached = _cached
    if cached is None or cached[0] != token:
        cached = _cached = (token, Registry(Term.objects.select_related("ontology"), ContentModel.objects.all()))
    return cached[1]
