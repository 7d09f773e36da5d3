"""Changing the registry. A `Revision` works a change out in memory; `revise` logs, saves and publishes it."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from ontology_registry import cautions, checks, registry
from ontology_registry.ledger import Entry, Progress, ledger
from ontology_registry.models import (
    FLAG_TITLES,
    FLAGS,
    RULE_TITLES,
    RULES,
    ContentModel,
    Ontology,
    Rename,
    Term,
    join_name,
)
from ontology_registry.rows import MODEL, ONTOLOGY, TERM, Row, Rows, Values
from rucore.access.actors import Actor
from rucore.errors import Refusal, counted, quoted
from rucore.formats.identifiers import RELS_EXT, RELS_INT, trimmed
from rucore.formats.rules import check_text, predicate_breach

T = TypeVar("T")
R = TypeVar("R", Ontology, Term)

_UNCHANGED: Any = object()
_CHOICES = (*FLAGS, *RULES, "inverse", "label", "definition")
_MEANING = (*FLAGS, "inverse_id", "collection")
_TITLES = FLAG_TITLES | {name: title.lower() for name, title in RULE_TITLES.items()}


def revise(
    actor: Actor,
    work: Callable[["Revision"], T],
    note: str = "",
    *,
    dry_run: bool = False,
    progress: Progress | None = None,
) -> tuple["Revision", T]:
    """Make one logged change by calling `work`. It runs before the lock is taken, and so may run more than once."""
    actor.require("registry")
    runs: list[tuple[Revision, T]] = []

    def run(entry: Entry) -> None:
        revision = Revision(dry_run)
        runs[:] = [(revision, work(revision))]
        revision.conclude(entry)

    ledger().carry_out(actor, note, dry_run, run, progress)
    return runs[0]


@contextmanager
def revising(actor: Actor, note: str = "", *, dry_run: bool = False) -> Iterator["Revision"]:
    """As `revise`, for a small change, which holds the lock throughout."""
    actor.require("registry")
    with ledger().entry(actor, note, dry_run) as entry:
        revision = Revision(dry_run)
        yield revision
        revision.conclude(entry)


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
    """Its methods take any copy of a row, and return the revision's own. One that refuses changes nothing."""

    def __init__(self, dry_run: bool = True) -> None:
        self.dry_run = dry_run
        self.before = registry.current()
        self.rows = Rows()
        self.sentences: list[str] = []
        # For the history's list, where the first sentences would not sum the change up.
        self.headline = ""
        self.undoes: int | None = None
        self.warnings: list[str] = []
        # New URIs by old, and how many statements took them.
        self.moves: dict[str, str] = {}
        self.rewritten = 0
        self.change_id: int | None = None
        # Called under the lock, once `change_id` is known. One that refuses stops the change.
        self.when_saved: list[Callable[[], None]] = []

    def save_ontology(self, ontology: Ontology, **fields: str) -> Ontology:
        """Create or change an ontology: alias, namespace, title."""
        is_new = ontology.pk is None
        with self.rows.all_or_nothing():
            ontology = self._own(ONTOLOGY, ontology)
            called, changes = ontology.alias, _differences(ontology, fields)
            self.rows.write(ONTOLOGY, ontology.pk, changes)
            checks.check_ontology(self.rows, ontology)
            for term in self.rows.terms_of(ontology) if "namespace" in changes else ():
                checks.check_uri(self.rows, term)
        if "namespace" in changes:
            self.warnings += cautions.of_namespace(ontology)
        if is_new:
            self.sentences.append(f"Created the ontology {ontology} ({ontology.namespace}).")
        elif changes:
            self.sentences.append(f"Changed the ontology {called}: {in_words(changes)}.")
        return ontology

    def save_term(
        self, term: Term, /, *, inverse: Term | None = _UNCHANGED, from_file: bool = False, **fields: Any
    ) -> Term:
        """Create or change a term. To make it symmetric, pass the term itself as `inverse`."""
        is_new = term.pk is None
        fields |= {name: checks.model_list(fields[name]) for name in fields if name.endswith("_models")}
        with self.rows.all_or_nothing():
            if is_new:
                term.ontology = self._own(ONTOLOGY, fields.pop("ontology", None) or term.ontology)
            elif "ontology" in fields:
                fields["ontology"] = self._own(ONTOLOGY, fields["ontology"])
            term = self._own(TERM, term)
            called, changes = f"{term.ontology}:{term}", _differences(term, fields)
            self.rows.write(TERM, term.pk, changes)
            self._name(term, is_new)
            checks.check_term(self.rows, term)
            if not from_file:
                self._choose(term, [*changes, *FLAGS] if is_new else changes)
            if inverse is not _UNCHANGED and term.inverse_id != (inverse and inverse.pk):
                self._pair(term, inverse and self._own(TERM, inverse), from_file)
                changes["inverse"] = term.inverse
            checks.check_pair(term)
        if is_new:
            paired = f", the inverse of {'itself' if term.inverse == term else term.inverse}" * bool(term.inverse)
            unusual = in_words({name: changes[name] for name in (*FLAGS, *RULES) if name in changes})
            self.sentences.append(f"Created the term {term.ontology}:{term}{paired}{unusual and '; '}{unusual}.")
        elif changes:
            self.sentences.append(f"Changed the term {called}: {in_words(changes)}.")
        return term

    def insist(self, term: Term, flag: str) -> None:
        """Make a flag an admin's choice as it stands, so that no file or proposal changes it."""
        term = self._own(TERM, term)
        self._choose(term, [flag])
        self.sentences.append(f"Kept the term {term.ontology}:{term}: {in_words({flag: getattr(term, flag)})}.")

    def save_model(self, pid: str, **fields: Any) -> None:
        """Say of a content model whether its objects are collections, and how their first child is placed."""
        with self.rows.all_or_nothing():
            [model] = self.rows.models_with(pid) or [ContentModel(pid=pid)]
            if is_new := model.pk is None:
                self.rows.adopt(MODEL, model)
            changes = _differences(model, fields)
            self.rows.write(MODEL, model.pk, changes)
            checks.check_model(self.rows, model)
        if changes or is_new:
            self.sentences.append(f"Described the content model {pid}{': ' * bool(changes)}{in_words(changes)}.")

    def delete_term(self, term: Term) -> None:
        term = self._own(TERM, term)
        # A link held only by the inverse's statement is read under this term too.
        halves = {half.uri: half for half in (term, term.inverse) if half}

        def refusal(usage: dict[str, int]) -> tuple[str, int]:
            uri, count = next(iter(usage.items()))
            through = "" if uri == term.uri else f" of its inverse, {halves[uri]}"
            return f"{term} is used by {counted(count, 'statement')}{through}.", count

        self._require_unused(halves, refusal)
        self._drop(term)

    def delete_ontology(self, ontology: Ontology) -> None:
        """Delete an ontology with all its terms, unless a statement uses one."""
        ontology = self._own(ONTOLOGY, ontology)
        terms = self.rows.terms_of(ontology)
        halves = {half.uri: half for term in terms for half in (term, term.inverse) if half}

        def refusal(usage: dict[str, int]) -> tuple[str, int]:
            busiest, count = halves[max(usage, key=usage.__getitem__)], sum(usage.values())
            return f"The terms of {ontology}, such as {busiest}, are used by {counted(count, 'statement')}.", count

        self._require_unused(halves, refusal)
        self.sentences.append(f"Deleted the ontology {ontology}.")
        for term in terms:
            self._drop(term)
        self.rows.write(ONTOLOGY, ontology.pk, None)

    def conclude(self, entry: Entry) -> None:
        """Hand the change to the ledger, with the statements of any term whose URI is new."""
        if not self.sentences:
            return
        now = self.rows.terms
        self.moves = {
            old.uri: now[old.id].uri for old in self.before.terms if old.id in now and now[old.id].uri != old.uri
        }
        self._follow_in_models()
        comparison = cautions.Comparison(self.before, self.rows.registry())
        taken = cautions.taken_uris(self.moves)
        self.rows.mixed = sorted(term.pk for uri in taken for term in self.rows.terms_at(uri))
        self.warnings += [*cautions.of_moves(self.moves, taken), *comparison.of_names(), *comparison.of_flags()]
        entry.log(self.sentences, self.headline, self.undoes)
        refusable = (predicate_breach(new, dsid) for new in self.moves.values() for dsid in (RELS_EXT, RELS_INT))
        if self.dry_run and not any(refusable):
            # No statement can be refused, so a preview need not read each one.
            self.rewritten = sum(ledger().usage(self.moves).values())
        elif self.moves:
            self.rewritten = entry.rewrite(self.moves, alone=not taken and self._only_renames())
        entry.when_saved(self._save)

    def _only_renames(self) -> bool:
        return all(
            step.before and step.after and all(step.before.get(name) == step.after.get(name) for name in _MEANING)
            for step in self.rows.steps()
        )

    def _save(self, change_id: int) -> None:
        self.change_id = change_id
        self.rows.save(change_id)
        Rename.objects.bulk_create(
            Rename(change_id=change_id, old_uri=old, new_uri=new) for old, new in self.moves.items()
        )
        for step in self.when_saved:
            step()

    def _own(self, kind: str, row: R) -> R:
        if row.pk is None:
            self.rows.adopt(kind, row)
        held: dict[int, Any] = self.rows.terms if kind == TERM else self.rows.ontologies
        if row.pk not in held:
            raise Refusal("not-found", f"{str(row) or 'This'} has just been deleted by someone else.")
        own: R = held[row.pk]
        return own

    def _name(self, term: Term, is_new: bool) -> None:
        name = join_name(term.prefix, term.term)
        renamed = is_new or registry.folded(name) != registry.folded(term.name)
        self.rows.write(TERM, term.pk, {"name": name} | ({"named_at": self.rows.next_naming()} if renamed else {}))

    def _choose(self, term: Term, fields: Iterable[str]) -> None:
        wanted = {*term.chosen.split(","), *fields}
        self.rows.write(TERM, term.pk, {"chosen": ",".join(name for name in _CHOICES if name in wanted)})

    def _pair(self, term: Term, inverse: Term | None, from_file: bool) -> None:
        """Make two terms each other's inverse. Any former partner is left with none, and so must be stored."""
        if inverse and inverse != term:
            checks.check_free(inverse, term)
        pairing: dict[Term, Term | None] = {term: inverse} | ({inverse: term} if inverse else {})
        if (former := term.inverse) and former != term:
            if not former.stored:
                self.warnings.append(f"{former} loses its inverse, so it is stored from now on.")
            self.rows.write(TERM, former.pk, {"stored": True})
            pairing[former] = None
        for half, other in pairing.items():
            self.rows.write(TERM, half.pk, {"inverse_id": other and other.pk})
            if not from_file:
                self._choose(half, ["inverse"])

    def _drop(self, term: Term) -> None:
        self._pair(term, None, from_file=False)
        self.rows.write(TERM, term.pk, None)
        self.sentences.append(f"Deleted the term {term.ontology}:{term}.")

    def _require_unused(self, uris: Iterable[str], refusal: Callable[[dict[str, int]], tuple[str, int]]) -> None:
        def check() -> None:
            if usage := {uri: count for uri, count in ledger().usage(uris).items() if count}:
                detail, count = refusal(usage)
                raise Refusal("in-use", f"{detail} Delete or replace those first.", count=count)

        check()
        self.when_saved.append(check)

    def _follow_in_models(self) -> None:
        """A content model names its children's term by URI, which may have changed or gone."""
        for model in self.rows.models.values():
            uri = self.moves.get(model.relationship, model.relationship)
            self.rows.write(MODEL, model.pk, {"relationship": uri if self.rows.terms_at(uri) else ""})


def _differences(row: Row, fields: Values) -> Values:
    cleaned = {
        name: trimmed(check_text(value, f"The {name}")).replace("\r\n", "\n") if isinstance(value, str) else value
        for name, value in fields.items()
    }
    return {name: value for name, value in cleaned.items() if getattr(row, name) != value}


def in_words(changes: Values) -> str:
    def shown(name: str, value: Any) -> str:
        if isinstance(value, bool):
            return "on" if value else "off"
        if name in RULES and value in ("", None):
            return "any"
        return str(value or "none") if name == "inverse" else str(value) if name in RULES else quoted(str(value))

    return ", ".join(f"{_TITLES.get(name, name)} is {shown(name, value)}" for name, value in changes.items())
