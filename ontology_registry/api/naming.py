"""A caller may name a term by `prefix` and `term`, by `name` or by `uri`. All that are given must agree."""

from typing import Any

from ontology_registry import registry
from ontology_registry.models import Ontology, Term, join_name, split_name
from ontology_registry.registry import TermInfo
from ontology_registry.revisions import ontology_row, term_row
from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import trimmed


def naming_fields(given: dict[str, Any], now: TermInfo | None) -> dict[str, Any]:
    """The ontology, prefix and term that the parameters ask for, given the term as it is now."""
    old = {name: getattr(now, name, "") for name in ("name", "uri", "ontology", "prefix", "term")}
    # A caller may send back all that it read with one part changed, so only what differs counts.
    new = {name: value for name in old if name in given and (value := trimmed(given[name] or "")) != old[name]}
    alias, _, name = new.get("name", "").rpartition(":")
    if "uri" in new:
        home, name = _place(new["uri"], new.get("ontology"))
        alias = home.alias
    if not (alias := new.get("ontology") or alias or old["ontology"]):
        raise Refusal("invalid", "Give `ontology`, the alias of the ontology that the term belongs to.")
    ontology = _named_ontology(alias)
    prefix, term = split_name(name) if name and "term" not in new else (old["prefix"], old["term"])
    prefix, term = new.get("prefix", prefix), new.get("term", term)
    _check_agreement(new, ontology, join_name(prefix, term))
    return {"ontology": ontology, "prefix": prefix, "term": term}


def named_inverse(name: str | None, term: Term, naming: dict[str, Any]) -> Term | None:
    """The inverse that a caller names, which may be the very term that is being made or renamed."""
    if not name or not name.strip():
        return None
    own = _spellings(naming["ontology"], join_name(naming["prefix"], naming["term"]))
    # A bare name means its first term, wherever that one could be the inverse.
    older = registry.current().find(name)
    is_free = older and (older.id == term.inverse_id or not older.inverse)
    if registry.folded(name) in own and not is_free:
        return term
    try:
        return term_row(name)
    except Refusal as refusal:
        how = "For a new pair, create one half with no `inverse`, then the other naming it."
        raise Refusal(refusal.code, f"{refusal.detail} {how}") from None


def _named_ontology(alias: str) -> Ontology:
    try:
        return ontology_row(alias)
    except Refusal as refusal:
        raise Refusal("invalid", f"{refusal.detail} POST /api/ontologies makes another.") from None


def _place(uri: str, alias: str | None) -> tuple[Ontology, str]:
    choices = [_named_ontology(alias)] if alias else Ontology.objects.all()
    homes = [ontology for ontology in choices if uri.startswith(ontology.namespace)]
    if not homes:
        whose = f"the namespace of {alias}" if alias else "any ontology's namespace. Create the ontology first"
        raise Refusal("invalid", f"{quoted(uri, 200)} does not begin with {whose}.")
    home = max(homes, key=lambda ontology: len(ontology.namespace))
    return home, uri.removeprefix(home.namespace)


def _check_agreement(new: dict[str, str], ontology: Ontology, name: str) -> None:
    uri = ontology.namespace + name
    if new.get("uri", uri) != uri or registry.folded(new.get("name", name)) not in _spellings(ontology, name):
        raise Refusal(
            "invalid",
            f"`ontology`, `prefix` and `term` make {quoted(uri, 200)}, but `name` or `uri` says otherwise. "
            "Leave those two out.",
        )


def _spellings(ontology: Ontology, name: str) -> set[str]:
    return {registry.folded(start + name) for start in ("", f"{ontology.alias}:", ontology.namespace)}
