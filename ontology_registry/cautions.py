"""What an admin should know before a change to the registry that is allowed, but reaches far."""

from collections.abc import Collection, Iterator, Mapping

from ontology_registry.folding import fold
from ontology_registry.ledger import ledger
from ontology_registry.models import Ontology
from ontology_registry.registry import Registry, TermInfo, folded
from rucore.errors import counted
from rucore.formats.namespaces import MODEL, REL

# A warning needs the scale, not an exact count of millions.
_COUNTED_TO = 10_000


def of_namespace(ontology: Ontology) -> Iterator[str]:
    if not ontology.namespace.endswith(("#", "/", ":", "_", "=")):
        yield (
            f"The namespace does not end with # or /, so a term's URI will read {ontology.namespace}hasPart. "
            "If that is a slip, change the namespace."
        )


def of_moves(moves: Mapping[str, str], taken: Mapping[str, int]) -> list[str]:
    """What giving terms new URIs will mean, beyond rewriting their statements."""
    lost = "Fedora's own clients look for the old URI, and will no longer see these links."
    return [lost] * any(old.startswith((REL, MODEL)) for old in moves) + fold(
        (
            uri,
            f"{uri} is already used by {_roughly(count)}. These will belong to the term from now on. Renaming it back "
            "would take them along, so this cannot be undone.",
        )
        for uri, count in taken.items()
    )


def taken_uris(moves: Mapping[str, str]) -> dict[str, int]:
    """The new URIs that other statements have already."""
    usage = ledger().usage((new for new in moves.values() if new not in moves), _COUNTED_TO)
    return {uri: count for uri, count in usage.items() if count}


class Comparison:
    def __init__(self, before: Registry, after: Registry, ignoring: Collection[int] = ()) -> None:
        self.before, self.after = before, after
        self._was = {term.id: term for term in before.terms}
        pairs = ((self._was.get(term.id), term) for term in after.terms if term.id not in ignoring)
        self._changed = [(was, term) for was, term in pairs if was != term]

    def of_names(self) -> list[str]:
        """A bare name stays with its first term. When it changes hands, scripts that use it change meaning."""
        owners = {folded(term.name): term for term in self.after.terms if ":" not in term.name}
        namesakes, heirs = [], []
        for was, term in self._changed:
            name, renamed = term.local_name, not was or folded(was.local_name) != folded(term.local_name)
            if ":" in term.name and renamed:
                owner = _full_name(owners[folded(name)])
                namesakes.append((name, f"{name} already means {owner}, so this term is called {term.name}."))
            elif ":" not in term.name and (former := self.before.find(name)) and former.id != term.id:
                heirs.append((name, f"{name} will mean {_full_name(term)} from now on, also in scripts and sheets."))
        return fold(namesakes) + fold(heirs)

    def of_flags(self) -> list[str]:
        """What turning on FollowDelete, turning off IndexIndependent, or pairing with such a term, will mean."""
        purging = [term for was, term in self._changed if term.follow_delete and not (was and was.follow_delete)]
        hiding = [term for was, term in self._changed if was and was.index_independent and not term.index_independent]
        paired = [term for was, term in self._changed if term.follow_delete and self._has_new_inverse(was, term)]
        old_uris = {uri: self._old_uri(uri) for term in (*purging, *hiding, *paired) for uri in _halves(term)}
        counts = ledger().usage(old_uris.values(), _COUNTED_TO)
        usage = {uri: counts[old] for uri, old in old_uris.items()}
        return [
            *fold((term.name, f"{_purges(term)} {_reach(term, usage)}") for term in purging),
            *fold((term.name, self._upside_down(term)) for term in purging if term.hierarchical or term.membership),
            *fold((term.name, f"{_hides(term)} {_reach(term, usage)}") for term in hiding),
            *fold((term.name, self._spreads(term, count)) for term in paired if (count := usage[term.inverse or ""])),
        ]

    def _old_uri(self, uri: str) -> str:
        was = self._was.get(self.after.by_uri[uri].id)
        return was.uri if was else uri

    def _has_new_inverse(self, was: TermInfo | None, term: TermInfo) -> bool:
        return bool(term.inverse) and not (was and was.inverse == self._old_uri(term.inverse or ""))

    def _upside_down(self, term: TermInfo) -> str:
        other = self.after.name(term.inverse) if term.inverse else "its inverse"
        return (
            f"{term.name} points upwards, so purging the last part or member would purge its whole or collection. "
            f"To purge parts with their whole, turn FollowDelete on for {other} instead."
        )

    def _spreads(self, term: TermInfo, count: int) -> str:
        other = self.after.by_uri[term.inverse or ""]
        return (
            f"{term.name} has FollowDelete, which will now act on {other.name} too: where B “{other.phrase}” A, "
            f"purging A will purge B. This holds at once, for {_roughly(count)} already stored."
        )


def _purges(term: TermInfo) -> str:
    return (
        f"FollowDelete on {term.name}: where A “{term.phrase}” B, purging A will purge B too, and whatever B holds "
        "in the same way. B is kept if something else still holds it."
    )


def _hides(term: TermInfo) -> str:
    return (
        f"IndexIndependent off on {term.name}: where A “{term.phrase}” B, search will show B in place of A, "
        "and A will count in B's collections."
    )


def _full_name(term: TermInfo) -> str:
    return f"{term.ontology}:{term.local_name}"


def _halves(term: TermInfo) -> list[str]:
    return [term.uri, *([term.inverse] if term.inverse else [])]


def _reach(term: TermInfo, usage: Mapping[str, int]) -> str:
    count = max(usage[uri] for uri in _halves(term))
    return f"This holds at once, for {_roughly(count)} already stored." if count else "No link uses it yet."


def _roughly(count: int) -> str:
    return f"{counted(count, 'statement')}{' or more' * (count >= _COUNTED_TO)}"
