"""Teaching the registry what profiles say. No statement is touched, and what an admin has chosen stays."""

from collections.abc import Sequence

from ontology_registry.aliases import free_alias
from ontology_registry.ledger import ledger
from ontology_registry.merging import Merger, Wish
from ontology_registry.models import Ontology
from ontology_registry.profiles.profile import Home, Profile
from ontology_registry.revisions import Revision


def apply_profiles(revision: Revision, profiles: Sequence[Profile]) -> None:
    homes = {home: _ontology(revision, home) for profile in profiles for home in profile.homes}
    wishes = [
        Wish(homes[entry.home], entry.name, dict(entry.fields)) for profile in profiles for entry in profile.entries
    ]
    if len(profiles) > 1:
        # One site's hasPage has a better claim to that bare name than the half that another's profile makes up.
        wishes.sort(key=lambda wish: wish.fields.get("stored") is False)
    _keep_stated_halves(revision, wishes)
    merger = Merger(revision, rewords=False)
    merger.merge(wishes)
    revision.warnings += merger.warnings()
    for profile in profiles:
        for pid, fields in profile.models.items():
            revision.save_model(pid, **fields)


def _ontology(revision: Revision, home: Home) -> Ontology:
    rows = revision.rows
    for known in rows.ontologies_with(namespace=home.namespace):
        return revision.save_ontology(known, title=known.title or home.title)
    alias = free_alias("", home.alias, lambda alias: rows.ontologies_with(alias=alias))
    if alias != home.alias:
        revision.warnings.append(f"Another ontology has the alias {home.alias}, so {home.namespace} is called {alias}.")
    return revision.save_ontology(Ontology(), alias=alias, namespace=home.namespace, title=home.title)


def _keep_stated_halves(revision: Revision, wishes: list[Wish]) -> None:
    """Sites of one kind differ. A half stays stored if it is the one that this store states, or the only one left."""
    terms = revision.rows.registry()
    stored = {term.uri: term.stored for term in terms.terms}
    stored |= {wish.uri: True for wish in wishes if wish.fields.get("stored")}
    unstoring = [wish for wish in wishes if wish.fields.get("stored") is False and stored.get(wish.uri)]
    usage = ledger().usage(wish.uri for wish in unstoring)
    for wish in unstoring:
        if not (inverse := wish.fields.get("inverse") or terms.inverse(wish.uri)):
            continue
        count = usage[wish.uri]
        if not stored.get(inverse, True):
            del wish.fields["stored"]
        elif count and count > ledger().usage([inverse], count)[inverse]:
            del wish.fields["stored"]
            revision.warnings.append(f"{wish.name} stays stored, since this store states it more than its inverse.")
        else:
            stored[wish.uri] = False
