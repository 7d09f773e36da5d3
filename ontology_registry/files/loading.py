"""Loading a vocabulary into the registry. It adds and rewords, deletes nothing, and keeps what an admin has set."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.db import transaction

from ontology_registry import registry
from ontology_registry.cautions import counted
from ontology_registry.files.suggestions import suggest_pairs
from ontology_registry.files.vocabulary import Property, Vocabulary
from ontology_registry.models import FLAG_TITLES, FLAGS, Ontology, Term
from ontology_registry.registry import Registry, TermInfo
from ontology_registry.revisions import Revision, revising
from rucore.access.actors import Actor
from rucore.errors import Refusal, quoted

_COMPARED = ("label", "definition", "inverse", *FLAGS)
# These two depend on the term's inverse, so they are set last.
_AFTER_PAIRING = {("stored", False), ("hierarchical", True)}


class LoadedTerm(NamedTuple):
    term: TermInfo
    # None if it is new.
    before: TermInfo | None
    inverse: str | None

    @property
    def changes(self) -> list[str]:
        was = self.before or self.term
        return [FLAG_TITLES.get(name, name) for name in _COMPARED if getattr(was, name) != getattr(self.term, name)]

    @property
    def outcome(self) -> str:
        return "added" if not self.before else "changed" if self.changes else "unchanged"


@dataclass
class Loaded:
    ontology: Ontology
    terms: list[LoadedTerm]
    # Names of terms that have no inverse, and read like each other's.
    suggestions: list[tuple[str, str]]
    warnings: list[str]
    # Whether the registry is, or after a dry run would be, any different.
    changed: bool

    def __str__(self) -> str:
        counts = Counter(term.outcome for term in self.terms)
        added = counted(counts["added"], "term")
        return f"{self.ontology}: {added} added, {counts['changed']:,} changed, {counts['unchanged']:,} unchanged."


def load(
    actor: Actor,
    vocabulary: Vocabulary,
    alias: str,
    *,
    accept: Collection[str] | bool = False,
    note: str = "",
    dry_run: bool = False,
) -> Loaded:
    """Load a vocabulary as one change. `accept` takes all suggested pairs, or those whose first name it holds."""
    with revising(actor, note, dry_run=dry_run) as revision:
        before = registry.current()
        revision.warnings += vocabulary.warnings
        loader = _Loader(revision, _ontology(revision, vocabulary, alias), before)
        for step in (loader.describe, loader.pair, loader.finish_flags):
            for described in vocabulary.properties:
                step(described)
        suggestions = []
        for first, second in loader.suggestions():
            if accept is True or (accept and first in accept):
                loader.save(loader.terms[first], inverse=loader.terms[second])
            else:
                suggestions.append((first, second))
        terms = _compared(before, registry.current(), [vocabulary.namespace + p.name for p in vocabulary.properties])
    return Loaded(loader.ontology, terms, suggestions, list(dict.fromkeys(revision.warnings)), bool(revision.sentences))


def _ontology(revision: Revision, vocabulary: Vocabulary, alias: str) -> Ontology:
    known = (
        Ontology.objects.filter(namespace=vocabulary.namespace).first() if vocabulary.namespace.isprintable() else None
    )
    if not known:
        return revision.save_ontology(Ontology(), alias=alias, namespace=vocabulary.namespace, title=vocabulary.title)
    if known.alias.lower() != alias.strip().lower():
        revision.warnings.append(f"This namespace is the ontology {known}, which keeps its alias and takes the terms.")
    return revision.save_ontology(known, title=vocabulary.title or known.title)


def _compared(before: Registry, after: Registry, uris: list[str]) -> list[LoadedTerm]:
    terms = [after.by_uri[uri] for uri in uris if uri in after.by_uri]
    return [LoadedTerm(term, before.by_uri.get(term.uri), term.inverse and after.name(term.inverse)) for term in terms]


class _Loader:
    def __init__(self, revision: Revision, ontology: Ontology, before: Registry) -> None:
        self.revision, self.ontology, self.before = revision, ontology, before
        self.terms = {term.name: term for term in ontology.terms.all()}

    def describe(self, described: Property) -> None:
        term = self.terms.get(described.name)
        wording = {name: text for name in ("label", "definition") if (text := getattr(described, name))}
        if term is None:
            flags = {flag: value for flag, value in described.flags.items() if (flag, value) not in _AFTER_PAIRING}
            term = Term(ontology=self.ontology, name=described.name)
            if self.save(term, prefix=described.prefix, term=described.term, **wording, **flags):
                self.terms[term.name] = term
            return
        flags = {flag: value for flag, value in self._flags(term, described) if (flag, value) not in _AFTER_PAIRING}
        self._update(term, wording | flags)
        if described.flags and self._is_paired_otherwise(term, described):
            self.save(term, inverse=None, stored=True)

    def pair(self, described: Property) -> None:
        if not described.inverse or not (term := self.terms.get(described.name)):
            return
        inverse = self._registered(described.inverse)
        if not inverse:
            self._warn(
                f"The inverse of {term}, {quoted(described.inverse, 200)}, is not registered. "
                "Load its ontology, then this one again."
            )
            return
        if inverse.inverse_id == term.pk:
            return
        term.refresh_from_db()
        if any(half.inverse_id or half.was_chosen("inverse") for half in (term, inverse)):
            first, second = sorted([term.name, inverse.name])
            self._warn(f"The file pairs {first} with {second}. The registry says otherwise, and stays as it is.")
        else:
            self.save(term, inverse=inverse)

    def finish_flags(self, described: Property) -> None:
        if described.flags and (term := self.terms.get(described.name)):
            self._update(term, dict(self._flags(term, described)))

    def suggestions(self) -> list[tuple[str, str]]:
        unpaired = self.ontology.terms.filter(inverse=None)
        return suggest_pairs(term.name for term in unpaired if not term.was_chosen("inverse"))

    def save(self, term: Term, /, **fields: Any) -> bool:
        """One term that the registry refuses does not stop the rest."""
        try:
            with transaction.atomic():
                self.revision.save_term(term, from_file=True, **fields)
        except Refusal as refusal:
            self._warn(f"{quoted(term.name)} is not loaded as the file has it. {refusal.detail}")
            return False
        return True

    def _update(self, term: Term, fields: dict[str, Any]) -> None:
        if any(getattr(term, name) != value for name, value in fields.items()):
            self.save(term, **fields)

    def _flags(self, term: Term, described: Property) -> list[tuple[str, bool]]:
        """The file's flags, except those that an admin has set here."""
        kept = [
            flag for flag, value in described.flags.items() if term.was_chosen(flag) and getattr(term, flag) != value
        ]
        if kept:
            titles = ", ".join(FLAG_TITLES[flag] for flag in kept)
            self._warn(f"{term} keeps what an admin set for {titles}, though the file says otherwise.")
        return [(flag, value) for flag, value in described.flags.items() if flag not in kept]

    def _is_paired_otherwise(self, term: Term, described: Property) -> bool:
        """An exported file states every pair within its ontology, so it outranks a pair that no admin made."""
        term.refresh_from_db()
        partner = term.inverse
        if not partner or partner.ontology_id != term.ontology_id or term.was_chosen("inverse"):
            return False
        return partner.uri != described.inverse

    def _registered(self, uri: str) -> Term | None:
        if own := self.terms.get(uri.removeprefix(self.ontology.namespace)):
            return Term.objects.get(pk=own.pk)
        known = self.before.by_uri.get(uri)
        return Term.objects.get(pk=known.id) if known else None

    def _warn(self, warning: str) -> None:
        self.revision.warnings.append(warning)
