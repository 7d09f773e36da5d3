"""What the statements tell of the site that wrote them. Nothing here reads more than a few thousand index entries."""

from collections.abc import Iterator
from typing import NamedTuple

from ontology_registry.profiles.profile import Profile
from ontology_registry.profiles.reader import shipped
from ontology_registry.registry import Registry
from relationships.store import statements
from relationships.store.statements import predicate_id
from rucore.database import sql
from rucore.formats.identifiers import RELS_EXT, RELS_INT
from rucore.formats.namespaces import ISLANDORA, MODEL
from rucore.formats.rules import predicate_breach

# Fewer one-sided links than this may be damage.
_LEAST_FOR_A_HABIT = 10
# Links added here since the site was loaded have both halves, so a habit need not be without exception.
_ONE_IN = 10
_COUNTED_TO = 5_000
_IN_USE = "(SELECT 1 FROM statement s WHERE s.predicate_id = p.id ORDER BY s.pid LIMIT 1) IS NOT NULL"
_DOCUMENTS = {RELS_EXT: "subject = pid", RELS_INT: "subject <> pid"}
# Islandora makes such a predicate for each compound object. Registering isSequenceNumber covers them all.
_PER_PARENT = f"{ISLANDORA}isSequenceNumberOf"


class Lopsided(NamedTuple):
    """A pair of which both halves are to be stored, with how often each is stated. `usual` is counted to a limit."""

    rare: str
    rare_count: int
    usual: str
    usual_count: int

    @property
    def is_habit(self) -> bool:
        return self.usual_count >= max(_LEAST_FOR_A_HABIT, _ONE_IN * self.rare_count)


def unstored_halves(registry: Registry) -> set[str]:
    """The URIs of terms that the registry stores, though this site by habit does not. An admin's choice is none."""
    pairs = [pair for pair in pairs_in_use(registry) if "stored" not in registry.by_uri[pair.rare].chosen]
    likely = {pair.rare for pair in pairs if not pair.is_habit and pair.usual_count >= 2 * pair.rare_count}
    known = {uri for profile in matching_profiles() for uri in profile.unstored} if likely else set()
    return {pair.rare for pair in pairs if pair.is_habit} | (likely & known)


def pairs_in_use(registry: Registry) -> Iterator[Lopsided]:
    pairs = [
        (term.uri, term.inverse)
        for term in registry.terms
        if term.inverse and term.uri < term.inverse and term.stored and registry.by_uri[term.inverse].stored
    ]
    counts = statements.usage(sql.flat(pairs), _COUNTED_TO)
    for pair in pairs:
        rare, usual = sorted(pair, key=counts.__getitem__)
        if counts[usual] == _COUNTED_TO > counts[rare] > _COUNTED_TO // _ONE_IN:
            counts |= statements.usage([usual], _ONE_IN * counts[rare])
        if counts[usual]:
            yield Lopsided(rare, counts[rare], usual, counts[usual])


def matching_profiles() -> list[Profile]:
    """The profiles whose telling predicates or content models this store uses."""
    return [profile for profile in shipped().values() if _uses_models(profile) or _uses_predicates(profile)]


class Lessons(NamedTuple):
    """What the registry has yet to learn of the site."""

    sentence: str
    predicates: int
    halves: int


def lessons(registry: Registry) -> Lessons | None:
    matching = matching_profiles()
    lacking = any(is_lacking(profile, registry) for profile in matching)
    predicates, halves = sum(1 for _ in unknown_predicates(registry)), len(unstored_halves(registry))
    if not (lacking or predicates or halves):
        return None
    sentence = site_sentence(matching) if lacking else "This site has ways of its own to link objects."
    return Lessons(sentence, predicates, halves)


def looks_like(registry: Registry) -> str:
    """A sentence for the end of a load, if a profile or proposed terms would make more of the store; else empty."""
    found = lessons(registry)
    advice = "`rucore profile apply --detected --dry-run` shows what the registry can learn from it."
    return f"{found.sentence} {advice}" if found else ""


def site_sentence(profiles: list[Profile]) -> str:
    first, *others = [profile.title for profile in profiles]
    also = f", with terms of {' and '.join(others)}" if others else ""
    return f"This looks like {'an' if first[0] in 'AEIOeaio' else 'a'} {first} site{also}."


def is_lacking(profile: Profile, registry: Registry) -> bool:
    """Whether the profile has yet to be applied. An admin may well delete those of its terms that nothing uses."""
    absent = [entry.uri for entry in profile.entries if entry.uri not in registry.by_uri]
    own = [entry for entry in profile.entries if "definition" in entry.fields]
    untaught = profile.models.keys() - registry.models.keys() if profile.models else len(absent) >= len(own)
    return bool(untaught) or any(statements.usage(absent, 1).values())


def unknown_predicates(registry: Registry) -> Iterator[str]:
    """Those in use that could be registered, and are not."""
    query = f"SELECT uri FROM predicate p WHERE substr(uri, 1, {len(_PER_PARENT)}) <> %s AND {_IN_USE}"
    for (uri,) in sorted(sql.rows(query, [_PER_PARENT])):
        if uri not in registry.by_uri and _is_allowed_where_used(uri):
            yield uri


def _is_allowed_where_used(uri: str) -> bool:
    places = [test for dsid, test in _DOCUMENTS.items() if not predicate_breach(uri, dsid)]
    if len(places) != 1:
        return bool(places)
    return bool(sql.rows(f"SELECT 1 FROM statement WHERE predicate_id = {predicate_id(uri)} AND {places[0]} LIMIT 1"))


def _uses_predicates(profile: Profile) -> bool:
    starts = [sign.removesuffix("*") for sign in profile.telling_predicates if sign.endswith("*")]
    exact = statements.predicate_list(sign for sign in profile.telling_predicates if not sign.endswith("*"))
    tests = " OR ".join([f"id IN ({exact})", *(f"substr(uri, 1, {len(start)}) = %s" for start in starts)])
    return bool(sql.rows(f"SELECT 1 FROM predicate p WHERE ({tests}) AND {_IN_USE} LIMIT 1", starts))


def _uses_models(profile: Profile) -> bool:
    # No PID holds a character that comes after this one.
    ranges = [(sign.rstrip("*"), sign.replace("*", "\x7f")) for sign in profile.telling_models]
    probe = (
        f"(SELECT object FROM statement WHERE predicate_id = {predicate_id(MODEL + 'hasModel')} "
        "AND object BETWEEN %s AND %s ORDER BY object LIMIT 1)"
    )
    return bool(ranges) and any(sql.rows(f"SELECT {', '.join([probe] * len(ranges))}", sql.flat(ranges))[0])
