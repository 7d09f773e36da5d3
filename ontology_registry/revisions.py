"""Changing the registry. Every change goes through `revising`, which checks, logs and publishes it."""

import copy
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from django.core.exceptions import ObjectDoesNotExist
from django.db import transaction

from ontology_registry import cautions, checks, registry
from ontology_registry.cautions import counted
from ontology_registry.ledger import Entry, ledger
from ontology_registry.models import FLAG_TITLES, FLAGS, RULES, Ontology, RegistryVersion, Rename, Term, join_name
from rucore.access.actors import Actor
from rucore.database import sql
from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import RELS_EXT, RELS_INT, trimmed
from rucore.formats.rules import check_text, predicate_breach

Row = TypeVar("Row", Ontology, Term)

_UNCHANGED: Any = object()
_CHOICES = (*FLAGS, *RULES, "inverse")


@contextmanager
def revising(actor: Actor, note: str = "", *, dry_run: bool = False) -> Iterator["Revision"]:
    """One logged change to the registry. A dry run does all the same and then rolls back."""
    actor.require("registry")
    with transaction.atomic():
        with ledger().entry(actor, note, dry_run) as entry:
            # A dry run writes rows without the store's lock, and could deadlock with a real run.
            RegistryVersion.objects.select_for_update().get()
            revision = Revision(entry, dry_run)
            yield revision
        revision.change_id = entry.change_id
        if dry_run:
            transaction.set_rollback(True)
        elif entry.change_id:
            Rename.objects.bulk_create(
                Rename(change_id=entry.change_id, old_uri=old, new_uri=new) for old, new in revision.moves.items()
            )


def term_row(name: str) -> Term:
    """The row of the term with this name, for a revision to change."""
    return Term.objects.select_related("ontology").get(pk=registry.current().term(name).id)


def ontology_row(alias: str) -> Ontology:
    found = Ontology.objects.filter(alias__iexact=trimmed(alias)).first() if alias.isprintable() else None
    if not found:
        known = ", ".join(Ontology.objects.values_list("alias", flat=True))
        raise Refusal("not-found", f"There is no ontology {quoted(alias)}. The registry has: {known}.")
    return found


class Revision:
    def __init__(self, entry: Entry, dry_run: bool) -> None:
        self._entry = entry
        self.dry_run = dry_run
        self.sentences: list[str] = []
        self.warnings: list[str] = []
        # New URIs by old, and how many statements took them.
        self.moves: dict[str, str] = {}
        self.rewritten = 0
        self.change_id: int | None = None

    def save_ontology(self, ontology: Ontology, **fields: str) -> Ontology:
        """Create or change an ontology: alias, namespace, title."""
        before = _refresh(ontology)
        changes = _assign(ontology, fields)
        checks.check_ontology(ontology)
        ontology.save()
        if not before or before.namespace != ontology.namespace:
            self.warnings += cautions.of_namespace(ontology)
        if not before:
            self._log(f"Created the ontology {ontology} ({ontology.namespace}).")
            return ontology
        if changes:
            self._log(f"Changed the ontology {before}: {', '.join(changes.values())}.")
        if ontology.namespace != before.namespace:
            terms = list(ontology.terms.all())
            for term in terms:
                checks.check_uri(term)
            self._move({before.namespace + term.name: term.uri for term in terms})
        return ontology

    def save_term(
        self, term: Term, /, *, inverse: Term | None = _UNCHANGED, from_file: bool = False, **fields: Any
    ) -> Term:
        """Create or change a term. To make it symmetric, pass the term itself as `inverse`."""
        before = _refresh(term)
        fields |= {name: checks.model_list(fields[name]) for name in fields if name.endswith("_models")}
        changes = _assign(term, fields)
        term.name = join_name(term.prefix, term.term)
        checks.check_term(term)
        renamed = not before or registry.folded(before.name) != registry.folded(term.name)
        if renamed:
            term.named_at = sql.rows("SELECT COALESCE(MAX(named_at), 0) + 1 FROM term")[0][0]
        if not from_file:
            _choose(term, changes if before else FLAGS)
        term.save()
        if inverse is not _UNCHANGED and term.inverse_id != (inverse and inverse.pk):
            self._pair(term, inverse, from_file)
            changes["inverse"] = f"inverse is {inverse or 'none'}"
        checks.check_pair(term)
        if not before:
            paired = f", the inverse of {'itself' if inverse is term else inverse}" if term.inverse_id else ""
            unusual = ", ".join(changes[flag] for flag in FLAGS if flag in changes)
            self._log(f"Created the term {term.ontology}:{term}{paired}{unusual and '; '}{unusual}.")
        elif changes:
            self._log(f"Changed the term {before.ontology}:{before}: {', '.join(changes.values())}.")
        if before and before.uri != term.uri:
            self._move({before.uri: term.uri})
        if renamed:
            self.warnings += [*cautions.of_name(term), *(cautions.of_freed_name(before) if before else ())]
        self.warnings += [*cautions.of_flags(before, term), *cautions.of_pairing(before, term)]
        return term

    def delete_term(self, term: Term) -> None:
        before = _refresh(term) or term
        # A link held only by the inverse's statement is read under this term too.
        for half in filter(None, (term, term.inverse)):
            if count := ledger().usage([half.uri])[half.uri]:
                through = "" if half == term else f" of its inverse, {half}"
                detail = f"{term} is used by {counted(count, 'statement')}{through}. Delete or replace those first."
                raise Refusal("in-use", detail, count=count)
        self._pair(term, None, from_file=False)
        term.delete()
        self._log(f"Deleted the term {term.ontology}:{term}.")
        self.warnings += cautions.of_freed_name(before)

    def delete_ontology(self, ontology: Ontology) -> None:
        """Delete an ontology with all its terms, unless a statement uses one."""
        _refresh(ontology)
        terms = list(ontology.terms.all())
        usage = ledger().usage(term.uri for term in terms)
        if count := sum(usage.values()):
            busiest = max(terms, key=lambda term: usage[term.uri])
            detail = f"The terms of {ontology}, such as {busiest}, are used by {counted(count, 'statement')}."
            raise Refusal("in-use", f"{detail} Delete or replace those first.", count=count)
        self._log(f"Deleted the ontology {ontology}.")
        for term in terms:
            self.delete_term(term)
        ontology.delete()

    def _pair(self, term: Term, inverse: Term | None, from_file: bool) -> None:
        """Make two terms each other's inverse. Any former partner is left with none, and so must be stored."""
        if inverse and inverse != term:
            _refresh(inverse)
            checks.check_free(inverse, term)
        pairing: dict[Term, Term | None] = dict.fromkeys(Term.objects.filter(inverse=term).exclude(pk=term.pk))
        for former in pairing:
            if not former.stored:
                self.warnings.append(f"{former} loses its inverse, so it is stored from now on.")
            former.stored = True
        pairing |= {term: inverse} | ({inverse: term} if inverse else {})
        for half, other in pairing.items():
            half.inverse = other
            if not from_file:
                _choose(half, ["inverse"])
            half.save()

    def _move(self, moves: dict[str, str]) -> None:
        self.warnings += cautions.of_moves(moves)
        self.moves |= moves
        if self.dry_run and not any(predicate_breach(new, ds) for new in moves.values() for ds in (RELS_EXT, RELS_INT)):
            # No statement can be refused, so a preview need not read each one while it holds the lock.
            self.rewritten += sum(ledger().usage(moves).values())
            return
        # Where one term's new URI is another's old one, that other must move out first.
        growing = any(len(new) > len(old) for old, new in moves.items())
        self.rewritten += self._entry.rewrite({old: moves[old] for old in sorted(moves, key=len, reverse=growing)})

    def _log(self, sentence: str) -> None:
        self.sentences.append(sentence)
        self._entry.log(sentence)
        sql.execute("UPDATE registry_version SET token = %s", [secrets.token_hex(16)])


def _refresh(row: Row) -> Row | None:
    """Bring a row up to date, since it may have been read before the lock was taken, and return a copy."""
    if row.pk is None:
        return None
    try:
        row.refresh_from_db()
    except ObjectDoesNotExist:
        raise Refusal("not-found", f"{row} has just been deleted by someone else.") from None
    return copy.copy(row)


def _assign(row: Ontology | Term, fields: dict[str, Any]) -> dict[str, str]:
    """Set the fields, and say in words which of them changed."""
    changes = {}
    for name, value in fields.items():
        if isinstance(value, str):
            value = trimmed(check_text(value, f"The {name}")).replace("\r\n", "\n")
        if getattr(row, name, None) != value:
            shown = ("on" if value else "off") if name in FLAGS else quoted(str(value))
            changes[name] = f"{FLAG_TITLES.get(name, name)} is {shown}"
            setattr(row, name, value)
    return changes


def _choose(term: Term, fields: Iterable[str]) -> None:
    wanted = {*term.chosen.split(","), *fields}
    term.chosen = ",".join(name for name in _CHOICES if name in wanted)
