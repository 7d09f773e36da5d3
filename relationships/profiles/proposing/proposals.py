"""Terms for the predicates that no profile knows, and halves that need not be stored."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any

from ontology_registry.aliases import free_alias
from ontology_registry.profiles.profile import Entry, Home, Profile
from ontology_registry.registry import Direction, Registry, phrase_of
from ontology_registry.rows import Rows
from relationships.profiles.proposing import wording
from relationships.profiles.proposing.judging import Verdict, hint_for, judge
from relationships.profiles.proposing.shapes import Shape
from relationships.profiles.proposing.wording import DOWN, SURE, UP
from relationships.reads import habits
from relationships.reads.sentences import sentence
from rucore.errors import counted
from rucore.formats.rules import split_predicate

MEMBERSHIP, HIERARCHY, PAIR, LINK, VALUE, NOT_STORED = "membership", "hierarchy", "pair", "link", "value", "not-stored"
_TITLES = {LINK: "plain link", NOT_STORED: "half that is not stored"}
# Of a predicate's links, the share that another must state the other way round for the two to be one pair.
_MIRRORED = 0.5


@dataclass(frozen=True)
class Proposal:
    predicate: str
    meaning: str
    links: int
    why: str
    example: str = ""
    # UP if the child states the link, DOWN if the parent does.
    way: str = ""
    # The predicate that mirrors it in the store.
    inverse: str = ""

    @property
    def name(self) -> str:
        return split_predicate(self.predicate)[1]

    @property
    def title(self) -> str:
        return _TITLES.get(self.meaning, self.meaning) + {UP: ", upwards", DOWN: ", downwards"}.get(self.way, "")

    @property
    def is_plain(self) -> bool:
        return self.meaning in (LINK, VALUE)

    def as_json(self) -> dict[str, Any]:
        return {name: value if value != "" else None for name, value in vars(self).items()}


def propose(registry: Registry) -> list[Proposal]:
    shapes = {uri: Shape(uri) for uri in habits.unknown_predicates(registry)}
    proposals = [_value(shape, registry) for shape in shapes.values() if not shape.count]
    linking = [shape for shape in shapes.values() if shape.count]
    upward, verdicts = registry.to_parents | registry.to_collections, {}
    # Sure names come first, since an object that has a parent by one of those needs no doubtful second.
    for shape in sorted(linking, key=lambda shape: (-hint_for(shape).strength, -shape.count)):
        verdicts[shape.predicate] = verdict = judge(shape, upward)
        if verdict.way and hint_for(shape).strength == SURE:
            upward |= Direction((shape.predicate,) * (verdict.way == UP), (shape.predicate,) * (verdict.way == DOWN))
    partners = _partners(linking, registry)
    proposals += [_link(shape, verdicts, partners.get(shape.predicate, ""), registry) for shape in linking]
    proposals += _halves(registry)
    return sorted(proposals, key=lambda proposal: (proposal.is_plain, -proposal.links, proposal.predicate))


def _value(shape: Shape, registry: Registry) -> Proposal:
    why = "It gives a text or an outside address, and links no objects."
    return Proposal(shape.predicate, VALUE, 0, why, sentence(shape.example, registry, shape.labels))


def _link(shape: Shape, verdicts: dict[str, Verdict], partner: str, registry: Registry) -> Proposal:
    verdict, mirrored = verdicts[shape.predicate], ""
    if partner == shape.predicate:
        mirrored = "Both objects state it of each other, so it is its own inverse. "
    elif partner:
        mirrored = f"{split_predicate(partner)[1]} states the same links from their other end. "
        verdict = _agreed(verdict, verdicts.get(partner))
    meaning = (MEMBERSHIP if verdict.membership else HIERARCHY) if verdict.way else PAIR if partner else LINK
    why = mirrored.strip() if meaning == PAIR else f"{mirrored}{verdict.why}."
    example = sentence(shape.example, registry, shape.labels)
    return Proposal(shape.predicate, meaning, shape.count, why, example, verdict.way, partner)


def _agreed(own: Verdict, other: Verdict | None) -> Verdict:
    """The two halves of a pair lead opposite ways, or neither leads anywhere. A registered half stays as it is."""
    if not other or own.firm or other.firm or own.way == other.way:
        return Verdict("", "")
    way = own.way or (UP if other.way == DOWN else DOWN)
    return Verdict(way, own.why if own.way else "That one shows which is the whole", own.membership or other.membership)


def _partners(shapes: list[Shape], registry: Registry) -> dict[str, str]:
    """Each predicate's mirror. A pair has both halves written, so each half must mostly be answered by the other."""
    known = {shape.predicate: shape for shape in shapes}
    for uri in {uri for shape in shapes for uri in shape.mirrors} - known.keys():
        if (term := registry.by_uri.get(uri)) and not term.inverse and "inverse" not in term.chosen:
            known[uri] = Shape(uri)
    scored = [
        (min(share, known[other].mirrors.get(shape.predicate, 0)), _are_akin(shape.predicate, other), shape, other)
        for shape in shapes
        for other, share in shape.mirrors.items()
        if other in known
    ]
    partners: dict[str, str] = {}
    for share, akin, shape, other in sorted(scored, key=lambda row: (not row[1], -row[0])):
        convincing = share >= _MIRRORED and (akin or share * len(shape.links) >= 2)
        if convincing and not {shape.predicate, other} & partners.keys():
            partners |= {shape.predicate: other, other: shape.predicate}
    return partners


def _are_akin(one: str, other: str) -> bool:
    """Whether two names share a word that says something, as hasLeaf and isLeafOf do."""
    first, second = (
        {word[:5] for word in wording.words_of(split_predicate(uri)[1]) if word[3:]} for uri in (one, other)
    )
    return bool(first & second)


def _halves(registry: Registry) -> Iterator[Proposal]:
    pairs = list(habits.pairs_in_use(registry))
    # However few its links, a site that stores no pair whole does not mean to.
    never_both = not any(pair.rare_count for pair in pairs)
    for pair in pairs:
        if (pair.is_habit or never_both) and "stored" not in registry.by_uri[pair.rare].chosen:
            shape, usual = Shape(pair.usual), registry.name(pair.usual)
            if shape.count or pair.is_habit:
                rarely = f"only {counted(pair.rare_count, 'time')}" if pair.rare_count else "never"
                why = f"This site has {counted(shape.count, 'link')} by {usual}, and states this half {rarely}."
                example = sentence(shape.example, registry, shape.labels)
                yield Proposal(pair.rare, NOT_STORED, shape.count, why, example, inverse=pair.usual)


def as_profile(proposals: Collection[Proposal], rows: Rows, declined: Collection[str] = ()) -> Profile:
    """A declined proposal still registers its predicate, as a plain link."""
    builder = _Builder(rows)
    made_up = []
    for proposal in proposals:
        if proposal.predicate in declined or (proposal.inverse in declined and proposal.meaning != NOT_STORED):
            if proposal.meaning == NOT_STORED:
                continue
            proposal = replace(proposal, meaning=LINK, way="", inverse="")
        below = {"hierarchical": True, "membership": proposal.meaning == MEMBERSHIP}
        fields: dict[str, Any] = {"inverse": proposal.inverse} if proposal.inverse else {}
        if proposal.meaning == NOT_STORED:
            fields = {"stored": False}
        elif proposal.way == UP:
            fields |= below
        elif proposal.way == DOWN and not proposal.inverse:
            made_up.append((proposal, below))
        builder.add(proposal.predicate, fields)
    for proposal, below in made_up:
        builder.add_inverse(proposal, below)
    return Profile("proposed", homes=list(builder.homes.values()), entries=list(builder.entries.values()))


class _Builder:
    def __init__(self, rows: Rows) -> None:
        self._rows = rows
        self.homes: dict[str, Home] = {}
        self.entries: dict[str, Entry] = {}
        self._aliases: set[str] = set()

    def add(self, uri: str, fields: dict[str, Any]) -> None:
        known = [(term.ontology.namespace, term.name) for term in self._rows.terms_at(uri)]
        namespace, name = known[0] if known else split_predicate(uri)
        if namespace not in self.homes:
            alias = free_alias(namespace, "", lambda a: a in self._aliases or self._rows.ontologies_with(alias=a))
            self.homes[namespace] = Home(alias, namespace)
            self._aliases.add(alias)
        self.entries[uri] = Entry(self.homes[namespace], name, fields)

    def add_inverse(self, proposal: Proposal, flags: dict[str, bool]) -> None:
        """The flags of a place sit on the child's half. The site has none, so it gets one that is never written."""
        namespace, name = split_predicate(proposal.predicate)
        for uri in (namespace + made_up for made_up in wording.inverse_names(name)):
            if uri not in self.entries and not self._rows.terms_at(uri):
                definition = f"The other half of “{phrase_of(name)}”, read from the lower object. It is never written."
                self.add(uri, flags | {"inverse": proposal.predicate, "stored": False, "definition": definition})
                return
