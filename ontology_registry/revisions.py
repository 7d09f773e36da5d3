"""Changing the registry. Every change goes through `revising`, which checks, logs and publishes it."""

import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.db.models import Max

from ontology_registry import registry
from ontology_registry.ledger import Entry, ledger
from ontology_registry.models import FLAGS, Ontology, RegistryVersion, Term, join_name
from rucore.access.actors import Actor
from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import RELS_EXT, RELS_INT, is_absolute_uri, is_name
from rucore.formats.rules import check_text, predicate_breach

_ALIAS = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,39}")
_SCHEMES = {"http", "https", "urn", "info"}
_UNCHANGED: Any = object()


@contextmanager
def revising(actor: Actor, note: str = "", *, dry_run: bool = False) -> Iterator["Revision"]:
    """One logged change to the registry. A dry run does all the same and then rolls back."""
    actor.require("registry")
    with transaction.atomic():
        with ledger().entry(actor, note, dry_run) as entry:
            revision = Revision(entry)
            yield revision
        revision.change_id = entry.change_id
        if dry_run:
            transaction.set_rollback(True)


class Revision:
    def __init__(self, entry: Entry) -> None:
        self._entry = entry
        self.sentences: list[str] = []
        self.warnings: list[str] = []
        self.rewritten = 0
        self.change_id: int | None = None

    def save_ontology(self, ontology: Ontology, **fields: str) -> Ontology:
        """Create or change an ontology: alias, namespace, title."""
        old_namespace, is_new = ontology.namespace, ontology.pk is None
        changes = _assign(ontology, {name: value.strip() for name, value in fields.items()})
        _check_ontology(ontology)
        ontology.save()
        if is_new:
            self._log(f"Created the ontology {ontology} ({ontology.namespace}).")
            return ontology
        if changes:
            self._log(f"Changed the ontology {ontology}: {', '.join(changes)}.")
        if ontology.namespace != old_namespace:
            terms = list(ontology.terms.all())
            for term in terms:
                _check_uri(term)
            self.rewritten += self._entry.rewrite({old_namespace + term.name: term.uri for term in terms})
        return ontology

    def save_term(self, term: Term, /, *, inverse: Term | None = _UNCHANGED, **fields: Any) -> Term:
        """Create or change a term. To make it symmetric, pass the term itself as `inverse`."""
        stored = Term.objects.select_related("ontology").filter(pk=term.pk).first()
        if stored:
            # An earlier step of this revision may have paired it through another copy of the row.
            term.inverse_id = stored.inverse_id
        changes = _assign(term, fields)
        term.name = join_name(term.prefix, term.term)
        _check_term(term)
        renamed = not stored or registry.folded(stored.name) != registry.folded(term.name)
        if renamed:
            term.named_at = (Term.objects.aggregate(last=Max("named_at"))["last"] or 0) + 1
        term.save()
        if inverse is not _UNCHANGED and term.inverse_id != (inverse and inverse.pk):
            _pair(term, inverse)
            changes.append(f"inverse is {inverse or 'none'}")
        _check_pair(term)
        if not stored:
            self._log(f"Created the term {term.ontology}:{term}.")
        elif changes:
            self._log(f"Changed the term {stored.ontology}:{stored}: {', '.join(changes)}.")
        if stored and stored.uri != term.uri:
            self.rewritten += self._entry.rewrite({stored.uri: term.uri})
        if renamed:
            self._warn_of_namesake(term)
        return term

    def delete_term(self, term: Term) -> None:
        # A half that is never stored is in use through its inverse's statements.
        uris = [term.uri, *([term.inverse.uri] if term.inverse and not term.stored else [])]
        if count := sum(ledger().usage(uris).values()):
            raise Refusal(
                "in-use",
                f"{term} is used by {count:,} statement{'s' * (count != 1)}. Delete or replace those first.",
                count=count,
            )
        _pair(term, None)
        term.delete()
        self._log(f"Deleted the term {term.ontology}:{term}.")

    def delete_ontology(self, ontology: Ontology) -> None:
        if count := ontology.terms.count():
            raise Refusal("in-use", f"{ontology} still has {count:,} terms. Delete those first.", count=count)
        ontology.delete()
        self._log(f"Deleted the ontology {ontology}.")

    def _log(self, sentence: str) -> None:
        self.sentences.append(sentence)
        self._entry.log(sentence)
        RegistryVersion.objects.update(token=secrets.token_hex(16))

    def _warn_of_namesake(self, term: Term) -> None:
        older = Term.objects.filter(name__iexact=term.name).exclude(pk=term.pk).order_by("named_at").first()
        if older:
            self.warnings.append(
                f"{older} already means {older.ontology}:{older}, so this term is called {term.ontology}:{term}."
            )


def _assign(row: Ontology | Term, fields: dict[str, Any]) -> list[str]:
    """Set the fields, and say in words which of them changed."""
    changes = []
    for name, value in fields.items():
        if isinstance(value, str):
            value = check_text(value, f"The {name}").strip()
        if getattr(row, name, None) != value:
            shown = ("on" if value else "off") if name in FLAGS else quoted(str(value))
            changes.append(f"{name} is {shown}")
            setattr(row, name, value)
    return changes


def _check_ontology(ontology: Ontology) -> None:
    if not _ALIAS.fullmatch(ontology.alias) or ontology.alias.lower() in _SCHEMES:
        raise Refusal(
            "invalid",
            f"{quoted(ontology.alias)} cannot be an alias. Use a short word of letters, digits, - and _ "
            "that starts with a letter and is not a URI scheme.",
        )
    if len(ontology.namespace.encode()) > 500 or not is_absolute_uri(ontology.namespace):
        raise Refusal(
            "invalid",
            f"{quoted(ontology.namespace)} is not a namespace. Use an absolute URI of up to 500 characters, "
            "like https://example.org/relations#.",
        )
    others = Ontology.objects.exclude(pk=ontology.pk)
    if other := others.filter(alias__iexact=ontology.alias).first():
        raise Refusal("exists", f"There is already an ontology {other}. Choose another alias.")
    if other := others.filter(namespace=ontology.namespace).first():
        raise Refusal("exists", f"The ontology {other} already has this namespace. Add the terms there.")


def _check_term(term: Term) -> None:
    if not term.term or len(term.term) > 200 or len(term.prefix) > 100 or not is_name(term.name):
        raise Refusal(
            "invalid",
            f"{quoted(term.name)} cannot name a relationship. A term starts with a letter, holds only letters, "
            "digits, _, - and ., and is at most 200 characters long.",
        )
    _check_uri(term)


def _check_uri(term: Term) -> None:
    breach = predicate_breach(term.uri, RELS_EXT)
    if breach and predicate_breach(term.uri, RELS_INT):
        raise Refusal(breach.code, breach.detail)
    for other in Ontology.objects.all():
        name = term.uri.removeprefix(other.namespace)
        if name != term.uri and other.terms.filter(name=name).exclude(pk=term.pk).exists():
            raise Refusal("exists", f"There is already a term {other}:{name}. Choose another name.")


def _pair(term: Term, inverse: Term | None) -> None:
    """Make two terms each other's inverse. Any former partner is left with none, and so must be stored."""
    if inverse and inverse.pk != term.pk:
        partner = Term.objects.filter(inverse=inverse).exclude(pk=term.pk).first()
        if partner:
            raise Refusal("in-use", f"{inverse} is already the inverse of {partner}. Take that inverse off it first.")
    Term.objects.filter(inverse=term).exclude(pk=term.pk).update(inverse=None, stored=True)
    term.inverse = inverse
    term.save(update_fields=["inverse"])
    if inverse:
        inverse.inverse = term
        inverse.save(update_fields=["inverse"])


def _check_pair(term: Term) -> None:
    inverse = Term.objects.filter(pk=term.inverse_id).first() if term.inverse_id else None
    if not term.stored and not (inverse and inverse.stored):
        raise Refusal(
            "invalid",
            f"{term} must be stored, unless it has an inverse that is. Otherwise nothing holds the link.",
        )
    if term.hierarchical and inverse and inverse.hierarchical:
        raise Refusal(
            "invalid",
            f"{term} and its inverse cannot both be hierarchical: each object would lie below the other. "
            "Mark only the half that the lower object states.",
        )
