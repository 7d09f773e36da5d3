"""Undoing a change to the registry. A term goes back together with its inverse, whole or not at all."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ontology_registry import checks
from ontology_registry.folding import listed
from ontology_registry.ledger import Progress, ledger
from ontology_registry.models import FLAG_TITLES, RULE_TITLES
from ontology_registry.revisions import Revision, in_words, revise
from ontology_registry.rows import MIXED, MODEL, ONTOLOGY, TERM, Step, Values, steps_of
from rucore.access.actors import Actor
from rucore.errors import Refusal

# These follow from the other columns, so a later change to them alone is no conflict.
_INCIDENTAL = ("chosen", "named_at")
_NOUNS = {ONTOLOGY: "the ontology", TERM: "the term", MODEL: "the content model"}
_TITLES = FLAG_TITLES | RULE_TITLES | {"inverse_id": "inverse", "ontology_id": "ontology"}


class Conflict(NamedTuple):
    # A content model's PID. A term or an ontology has none.
    pid: str
    detail: str
    # Later work has already done what the undo would.
    moot: bool = False


def undo(
    actor: Actor,
    change_id: int,
    note: str = "",
    *,
    dry_run: bool = False,
    progress: Progress | None = None,
    when_saved: Callable[[Revision, list[Conflict]], None] | None = None,
) -> tuple[Revision, list[Conflict]]:
    """Reverse all of a change that still can be, and list what was left alone."""

    def work(revision: Revision) -> list[Conflict]:
        conflicts = _Reversal(revision, change_id).run()
        if when_saved:
            revision.when_saved.append(lambda: when_saved(revision, conflicts))
        return conflicts

    return revise(actor, work, note, dry_run=dry_run, progress=progress)


class _Left(Refusal):
    def __init__(self, detail: str, *, moot: bool = False) -> None:
        super().__init__("stale", detail)
        self.moot = moot


class _Reversal:
    def __init__(self, revision: Revision, change_id: int) -> None:
        self.revision, self.rows, self.change_id = revision, revision.rows, change_id
        self.steps = steps_of(change_id)
        if not self.steps:
            advice = "Edit the term or ontology again instead."
            raise Refusal("invalid", f"Change {change_id} was made before the registry kept what undo needs. {advice}")
        self.mixed = {step.row_id for step in self.steps if step.kind == MIXED}
        created = [self.rows.terms.get(step.row_id) for step in self.steps if step.kind == TERM and not step.before]
        # A profile registers predicates that statements have already. Only a later use rests on the term.
        self.leaving = {half.uri for term in created if term for half in (term, term.inverse) if half}
        self.used = ledger().used_since(change_id, self.leaving)
        self.conflicts: list[Conflict] = []

    def run(self) -> list[Conflict]:
        of = {kind: [step for step in self.steps if step.kind == kind] for kind in _NOUNS}
        units = [
            *([step] for step in of[ONTOLOGY] if step.before),
            *_linked_by_inverses(of[TERM]),
            *([step] for step in of[MODEL]),
            *([step] for step in of[ONTOLOGY] if not step.before),
        ]
        for unit in units:
            self._reverse(unit)
        done = self.revision.sentences
        self.revision.undoes = self.change_id
        self.revision.headline = f"Undid change {self.change_id}, with {len(done):,} steps in the registry." * (
            len(done) > 2
        )
        self.revision.when_saved.append(self._require_still_unused)
        return self.conflicts

    def _require_still_unused(self) -> None:
        if ledger().used_since(self.change_id, self.leaving - self.used):
            raise Refusal("stale", "Someone has just used one of these terms. Nothing was undone; try again.")

    def _reverse(self, unit: list[Step]) -> None:
        names = [self._name(step) for step in unit]
        try:
            with self.rows.all_or_nothing():
                wanted = [self._wanted(step, name) for step, name in zip(unit, names, strict=True)]
                self._write(unit, wanted)
        except Refusal as refusal:
            pid = names[0] if unit[0].kind == MODEL else ""
            what = f"{_NOUNS[unit[0].kind].capitalize()}{'s' * (len(unit) > 1)} {listed(names)}"
            moot = isinstance(refusal, _Left) and refusal.moot
            left = f"{what} {'were' if len(unit) > 1 else 'was'} left alone. {refusal.detail}"
            self.conflicts.append(Conflict(pid, left, moot))
            return
        self.revision.sentences += map(self._sentence, unit, names, wanted)

    def _wanted(self, step: Step, name: str) -> Values | None:
        """The columns to put back, or None to drop the row. Those that the change did not touch stay as they are."""
        now = self.rows.values(step.kind, step.row_id)
        if step.after is None:
            if now:
                raise _Left(f"{name} has been brought back since.", moot=True)
            return step.before
        if now is None:
            raise _Left(f"{name} has been deleted since.", moot=step.before is None)
        touched = [column for column in step.after if not step.before or step.before[column] != step.after[column]]
        compared = [column for column in touched if column not in _INCIDENTAL]
        if since := [column for column in compared if now[column] != step.after[column]]:
            moot = step.before is not None and all(now[column] == step.before[column] for column in compared)
            raise _Left(f"{name} has been changed since: {listed([_TITLES.get(c, c) for c in since])}.", moot=moot)
        if step.before is None:
            self._require_unused(step, name)
            return None
        self._require_unmixed(step, touched)
        wanted = {column: step.before[column] for column in touched}
        if "chosen" in wanted:
            before, after, current = (set(values["chosen"].split(",")) for values in (step.before, step.after, now))
            wanted["chosen"] = ",".join(sorted(filter(None, current - (after - before) | (before - after))))
        return wanted

    def _require_unused(self, step: Step, name: str) -> None:
        if step.kind == ONTOLOGY and self.rows.terms_of(self.rows.ontologies[step.row_id]):
            raise _Left("It still has terms.")
        if step.kind == TERM:
            term = self.rows.terms[step.row_id]
            if self.used & {half.uri for half in (term, term.inverse) if half}:
                raise _Left(f"Links by {name} have been added since.")

    def _require_unmixed(self, step: Step, touched: Iterable[str]) -> None:
        moved = {step.row_id} if step.kind == TERM and {"name", "ontology_id"} & set(touched) else set()
        if step.kind == ONTOLOGY and "namespace" in touched:
            moved = {term.pk for term in self.rows.terms_of(self.rows.ontologies[step.row_id])}
        if moved & self.mixed:
            raise _Left("Other statements had the new URI already, and would be taken along.")

    def _write(self, unit: list[Step], wanted: list[Values | None]) -> None:
        rows, kind = self.rows, unit[0].kind
        kept = {step.row_id: values for step, values in zip(unit, wanted, strict=True) if values is not None}
        for row_id, values in kept.items():
            if "ontology_id" in values and values["ontology_id"] not in rows.ontologies:
                raise _Left("The ontology that held it has been deleted since.")
            # Inverses come last, once both halves are here.
            rows.write(kind, row_id, {column: value for column, value in values.items() if column != "inverse_id"})
        for row_id, values in kept.items():
            if "inverse_id" in values:
                if values["inverse_id"] not in (None, *kept):
                    raise _Left("Its inverse has been deleted or changed since.")
                rows.write(kind, row_id, {"inverse_id": values["inverse_id"]})
        gone = [step.row_id for step in unit if step.row_id not in kept]
        for row_id in gone if kind == TERM else ():
            rows.write(kind, row_id, {"inverse_id": None})
        for row_id in gone:
            rows.write(kind, row_id, None)
        for row_id in kept:
            self._check(kind, row_id)

    def _check(self, kind: str, row_id: int) -> None:
        rows = self.rows
        if kind == TERM:
            checks.check_term(rows, rows.terms[row_id])
            checks.check_pair(rows.terms[row_id])
        elif kind == ONTOLOGY:
            checks.check_ontology(rows, rows.ontologies[row_id])
            for term in rows.terms_of(rows.ontologies[row_id]):
                checks.check_uri(rows, term)
        elif len(rows.models_with(rows.models[row_id].pid)) > 1:
            raise _Left("It has been described again since.")

    def _name(self, step: Step) -> str:
        values = self.rows.values(step.kind, step.row_id) or step.after or step.before or {}
        if step.kind != TERM:
            return str(values.get("alias") or values["pid"])
        ontology = self.rows.ontologies.get(values["ontology_id"])
        return f"{ontology}:{values['name']}" if ontology else str(values["name"])

    def _sentence(self, step: Step, name: str, wanted: Values | None) -> str:
        what = f"{_NOUNS[step.kind]} {name}"
        if wanted is None or step.after is None:
            return f"{'Deleted' if wanted is None else 'Brought back'} {what}."
        term = self.rows.terms.get(step.row_id) if step.kind == TERM else None
        shown = {
            column.removesuffix("_id"): getattr(term, column.removesuffix("_id"), value)
            for column, value in wanted.items()
            if column not in (*_INCIDENTAL, "prefix", "term")
        }
        return f"Changed {what} back{': ' * bool(shown)}{in_words(shown)}."


def _linked_by_inverses(steps: list[Step]) -> list[list[Step]]:
    """The steps in groups: terms that were each other's inverse, before or after, are in one."""
    waiting, groups = {step.row_id: step for step in reversed(steps)}, []
    while waiting:
        group = [waiting.popitem()[1]]
        for step in group:
            partners = [values["inverse_id"] for values in (step.before, step.after) if values]
            group += [waiting.pop(partner) for partner in dict.fromkeys(partners) if partner in waiting]
        groups.append(group)
    return groups
