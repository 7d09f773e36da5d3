"""What an admin should know before a change to the registry that is allowed, but reaches far."""

from collections.abc import Iterator, Mapping

from ontology_registry.ledger import ledger
from ontology_registry.models import Ontology, Term
from ontology_registry.registry import folded, phrase_of
from rucore.database import sql
from rucore.formats.namespaces import MODEL, REL

# A warning needs the scale, not an exact count of millions.
_COUNTED_TO = 10_000


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def of_namespace(ontology: Ontology) -> Iterator[str]:
    if not ontology.namespace.endswith(("#", "/", ":", "_", "=")):
        yield (
            f"The namespace does not end with # or /, so a term's URI will read {ontology.namespace}hasPart. "
            "If that is a slip, change the namespace."
        )


def of_flags(before: Term | None, term: Term) -> Iterator[str]:
    """What turning on FollowDelete, or turning off IndexIndependent, will mean."""
    link = f"A “{phrase_of(term.name)}” B"
    if term.follow_delete and not (before and before.follow_delete):
        yield (
            f"FollowDelete on {term}: where {link}, purging A will purge B too, and whatever B holds in the same way. "
            f"B is kept if something else still holds it. {_reach(term)}"
        )
        if term.hierarchical or term.membership:
            yield (
                f"{term} points upwards, so purging the last part or member would purge its whole or collection. "
                f"To purge parts with their whole, turn FollowDelete on for {term.inverse or 'its inverse'} instead."
            )
    if before and before.index_independent and not term.index_independent:
        yield (
            f"IndexIndependent off on {term}: where {link}, search will show B in place of A, "
            f"and A will count in B's collections. {_reach(term)}"
        )


def of_pairing(before: Term | None, term: Term) -> Iterator[str]:
    """A new pair lets each half's FollowDelete act on the statements that the other already has."""
    inverse = term.inverse
    if not inverse or (before and before.inverse_id == inverse.pk):
        return
    for half, other in dict.fromkeys([(term, inverse), (inverse, term)]):
        if half.follow_delete and (count := ledger().usage([other.uri], _COUNTED_TO)[other.uri]):
            yield (
                f"{half} has FollowDelete, which will now act on {other} too: where B “{phrase_of(other.name)}” A, "
                f"purging A will purge B. This holds at once, for {_roughly(count)} already stored."
            )


def of_moves(moves: Mapping[str, str]) -> Iterator[str]:
    """What giving terms new URIs will mean, beyond rewriting their statements."""
    if any(old.startswith((REL, MODEL)) for old in moves):
        yield "Fedora's own clients look for the old URI, and will no longer see these links."
    arrivals = [new for new in moves.values() if new not in moves]
    for uri, count in ledger().usage(arrivals, _COUNTED_TO).items():
        if count:
            yield (
                f"{uri} is already used by {_roughly(count)}. These will belong to the term from now on, "
                "and renaming it back would take them along."
            )


def of_name(term: Term) -> Iterator[str]:
    if (older := _first_named(term)) and older != term:
        yield f"{term} already means {older.ontology}:{older}, so this term is called {term.ontology}:{term}."


def of_freed_name(former: Term) -> Iterator[str]:
    """A bare name that its term gives up goes to the next namesake, and scripts that use it change meaning."""
    heir = _first_named(former)
    if heir and (heir.named_at, heir.pk) > (former.named_at, former.pk):
        yield f"{former} will mean {heir.ontology}:{heir} from now on, also in scripts and sheets."


def _first_named(term: Term) -> Term | None:
    name = term.name
    # SQLite ignores the case of ASCII letters only.
    likely, values = ("lower(name) = %s", [name.lower()]) if name.isascii() else ("TRUE", [])
    for pk, other in sql.rows(f"SELECT id, name FROM term WHERE {likely} ORDER BY named_at, id", values):
        if folded(other) == folded(name):
            return term if pk == term.pk else Term.objects.get(pk=pk)
    return None


def _reach(term: Term) -> str:
    halves = [term.uri, *([term.inverse.uri] if term.inverse else [])]
    count = max(ledger().usage(halves, _COUNTED_TO).values())
    return f"This holds at once, for {_roughly(count)} already stored." if count else "No link uses it yet."


def _roughly(count: int) -> str:
    return f"{counted(count, 'statement')}{' or more' * (count >= _COUNTED_TO)}"
