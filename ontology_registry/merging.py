"""Taking what a file says of terms into the registry. It deletes nothing, and keeps admins' choices."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from ontology_registry.folding import fold
from ontology_registry.models import FLAG_TITLES, RULE_TITLES, Ontology, Term, join_name, split_name
from ontology_registry.revisions import Revision
from rucore.errors import Refusal, quoted

# These two depend on the term's inverse, so they are set last.
_AFTER_PAIRING = (("stored", False), ("hierarchical", True))
_WORDING = ("label", "definition")


class Wish(NamedTuple):
    ontology: Ontology
    name: str
    # Any of a term's fields. `inverse` is a URI, or empty for none.
    fields: dict[str, Any]
    # Whether the inverse that it gives outranks one that no admin chose.
    firm: bool = True

    @property
    def uri(self) -> str:
        return self.ontology.namespace + self.name


class Merger:
    def __init__(self, revision: Revision, *, rewords: bool) -> None:
        """With `rewords`, the file's labels and definitions replace even an admin's."""
        self._revision, self._rewords = revision, rewords
        self._warnings: dict[str, list[tuple[str, str]]] = defaultdict(list)

    def merge(self, wishes: Sequence[Wish]) -> None:
        for step in (self._describe, self._pair, self._finish):
            for wish in wishes:
                step(wish)

    def term_at(self, uri: str) -> Term | None:
        return next(iter(self._revision.rows.terms_at(uri)), None)

    def save(self, term: Term, /, **fields: Any) -> None:
        """One term that the registry refuses does not stop the rest."""
        name = term.name
        try:
            self._revision.save_term(term, from_file=True, **fields)
        except Refusal as refusal:
            self._warn("refused", name, f"{quoted(name)} is not loaded as the file has it. {refusal.detail}")

    def warnings(self) -> list[str]:
        return [line for alike in self._warnings.values() for line in fold(alike)]

    def _describe(self, wish: Wish) -> None:
        term = self.term_at(wish.uri)
        fields = {
            name: value for name, value in self._fields(term, wish).items() if (name, value) not in _AFTER_PAIRING
        }
        if term is None:
            prefix, word = wish.fields.get("prefix", ""), wish.fields.get("term", "")
            if join_name(prefix, word) != wish.name:
                prefix, word = split_name(wish.name)
            if join_name(prefix, word) == wish.name:
                self.save(Term(ontology=wish.ontology, name=wish.name), prefix=prefix, term=word, **fields)
            else:
                self._warn("refused", wish.name, f"{quoted(wish.name)} is left out: it cannot name a relationship.")
            return
        self._update(term, fields)
        partner, wanted = term.inverse, wish.fields.get("inverse")
        if not wish.firm or wanted is None or not partner or partner.uri == wanted or term.was_chosen("inverse"):
            return
        # A file of one ontology may not know of the term's partner in another.
        if not self._rewords or partner.ontology_id == term.ontology_id:
            self.save(term, inverse=None, stored=True)

    def _pair(self, wish: Wish) -> None:
        if not (wanted := wish.fields.get("inverse")) or not (term := self.term_at(wish.uri)):
            return
        if not (inverse := self.term_at(wanted)):
            advice = "Load its ontology, then this one again."
            self._warn(
                "absent", wish.name, f"The inverse of {term}, {quoted(wanted, 200)}, is not registered. {advice}"
            )
        elif term.inverse == inverse:
            return
        elif any(half.inverse_id or half.was_chosen("inverse") for half in (term, inverse)):
            first, second = sorted([term.name, inverse.name])
            stays = "The registry says otherwise, and stays as it is."
            self._warn("paired", first, f"The file pairs {first} with {second}. {stays}")
        else:
            self.save(term, inverse=inverse)

    def _finish(self, wish: Wish) -> None:
        if term := self.term_at(wish.uri):
            for name, value in self._fields(term, wish).items():
                if (name, value) in _AFTER_PAIRING:
                    self._update(term, {name: value})

    def _update(self, term: Term, fields: dict[str, Any]) -> None:
        if any(getattr(term, name) != value for name, value in fields.items()):
            self.save(term, **fields)

    def _fields(self, term: Term | None, wish: Wish) -> dict[str, Any]:
        """The file's wording, flags and rules, except those that an admin has set here."""
        fields = {
            name: " ".join(value) if isinstance(value, list) else value
            for name, value in wish.fields.items()
            if name not in ("prefix", "term", "inverse")
        }
        kept = [
            name
            for name, value in fields.items()
            if term and term.was_chosen(name) and getattr(term, name) != value
            if not (self._rewords and name in _WORDING)
        ]
        if titles := ", ".join((FLAG_TITLES | RULE_TITLES)[name] for name in kept if name not in _WORDING):
            self._warn(
                "kept", wish.name, f"{term} keeps what an admin set for {titles}, though the file says otherwise."
            )
        return {name: value for name, value in fields.items() if name not in kept}

    def _warn(self, kind: str, name: str, warning: str) -> None:
        self._warnings[kind].append((name[:80], warning))
