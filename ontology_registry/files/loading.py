"""Loading a vocabulary into the registry, and saying what became of each term."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from ontology_registry.alterations import token_of
from ontology_registry.files.vocabulary import Property, Vocabulary
from ontology_registry.merging import Merger, Wish
from ontology_registry.models import FLAG_TITLES, FLAGS, RULE_TITLES, RULES, Ontology
from ontology_registry.registry import Registry, TermInfo
from ontology_registry.revisions import Revision, revise
from rucore.access.actors import Actor
from rucore.errors import Refusal, counted

_COMPARED = ("label", "definition", "inverse", *FLAGS, *RULES)


class LoadedTerm(NamedTuple):
    term: TermInfo
    # None if it is new.
    before: TermInfo | None
    inverse: str | None

    @property
    def changes(self) -> list[str]:
        was, titles = self.before or self.term, FLAG_TITLES | RULE_TITLES
        return [titles.get(name, name) for name in _COMPARED if getattr(was, name) != getattr(self.term, name)]

    @property
    def outcome(self) -> str:
        return "added" if not self.before else "changed" if self.changes else "unchanged"


@dataclass
class Loaded:
    revision: Revision
    ontology: Ontology
    terms: list[LoadedTerm]
    # Names of terms that have no inverse, and read like each other's.
    suggestions: list[tuple[str, str]]
    # Names what the load does to the terms that were there before.
    token: str

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(self.revision.warnings))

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
    previewed: str = "",
) -> Loaded:
    """Load a vocabulary as one change. `accept` takes all suggested pairs, or those whose first name it holds."""

    def work(revision: Revision) -> Loaded:
        revision.warnings += vocabulary.warnings
        ontology, merger = _ontology(revision, vocabulary, alias), Merger(revision, rewords=True)
        merger.merge([_wish(ontology, described) for described in vocabulary.properties])
        token = token_of([step for step in revision.rows.steps() if step.before])
        if previewed not in ("", token):
            raise Refusal("stale", "Someone has changed these terms since the preview. Preview the file again.")
        suggestions = []
        for names in vocabulary.likely_pairs:
            first, second = halves = [merger.term_at(ontology.namespace + name) for name in names]
            if not first or not all(half and not half.inverse and not half.was_chosen("inverse") for half in halves):
                continue
            if accept is True or (accept and first.name in accept):
                merger.save(first, inverse=second)
            else:
                suggestions.append(names)
        revision.warnings += merger.warnings()
        uris = [ontology.namespace + described.name for described in vocabulary.properties]
        loaded = Loaded(
            revision, ontology, _compared(revision.before, revision.rows.registry(), uris), suggestions, token
        )
        revision.headline = f"Loaded the ontology {loaded}"
        return loaded

    return revise(actor, work, note, dry_run=dry_run)[1]


def _ontology(revision: Revision, vocabulary: Vocabulary, alias: str) -> Ontology:
    for known in revision.rows.ontologies_with(namespace=vocabulary.namespace):
        if known.alias.lower() != alias.strip().lower():
            revision.warnings.append(
                f"This namespace is the ontology {known}, which keeps its alias and takes the terms."
            )
        return revision.save_ontology(known, title=vocabulary.title or known.title)
    return revision.save_ontology(Ontology(), alias=alias, namespace=vocabulary.namespace, title=vocabulary.title)


def _wish(ontology: Ontology, described: Property) -> Wish:
    fields = {name: text for name in ("prefix", "term", "label", "definition") if (text := getattr(described, name))}
    # Only a registry writes flags, and its file states every pair within the ontology.
    firm = bool(described.flags)
    return Wish(ontology, described.name, fields | described.flags | {"inverse": described.inverse or ""}, firm)


def _compared(before: Registry, after: Registry, uris: list[str]) -> list[LoadedTerm]:
    terms = [after.by_uri[uri] for uri in uris if uri in after.by_uri]
    return [LoadedTerm(term, before.by_uri.get(term.uri), term.inverse and after.name(term.inverse)) for term in terms]
