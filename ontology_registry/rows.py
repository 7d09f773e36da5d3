"""The registry's rows in memory, so that a change is worked out with no lock and no query for each term."""

import json
import secrets
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from django.db.models import Max

from ontology_registry.models import ContentModel, Ontology, RegistryStep, Term
from ontology_registry.registry import Registry
from rucore.database import sql
from rucore.errors import Refusal

Row = Ontology | Term | ContentModel
# A row's columns but its id. None is a row that is absent.
Values = dict[str, Any]

ONTOLOGY, TERM, MODEL = "ontology", "term", "model"
# A step of this kind marks a term whose new URI other statements had already. No undo could part them again.
MIXED = "mixed"
_TABLES: dict[str, Any] = {ONTOLOGY: Ontology, TERM: Term, MODEL: ContentModel}
_COLUMNS = {
    kind: [field.attname for field in table._meta.concrete_fields if not field.primary_key]
    for kind, table in _TABLES.items()
}


class Step(NamedTuple):
    kind: str
    row_id: int
    before: Values | None
    after: Values | None

    def __repr__(self) -> str:
        """What a preview's token is made from. It leaves out `named_at`, which any other term's rename moves."""
        sides = [side and side | {"named_at": 0} for side in (self.before, self.after)]
        return f"{self.kind} {self.row_id} {sides}"


def steps_of(change_id: int) -> list[Step]:
    return [
        Step(step.kind, step.row_id, json.loads(step.before or "null"), json.loads(step.after or "null"))
        for step in RegistryStep.objects.filter(change_id=change_id)
    ]


class Rows:
    def __init__(self) -> None:
        self.ontologies = {row.pk: row for row in Ontology.objects.all()}
        self.terms = {row.pk: row for row in Term.objects.all()}
        self.models = {row.pk: row for row in ContentModel.objects.all()}
        self._held: dict[str, dict[int, Any]] = {ONTOLOGY: self.ontologies, TERM: self.terms, MODEL: self.models}
        # Ids by (column, value), for each value that should be unique or nearly so.
        self._index: dict[tuple[str, Any], set[int]] = defaultdict(set)
        self._keys: dict[tuple[str, int], list[tuple[str, Any]]] = {}
        self._journal: list[tuple[str, int, Values | None]] = []
        self._last_ids: dict[str, int] = {}
        self.mixed: list[int] = []
        self._last_named = max((term.named_at for term in self.terms.values()), default=0)
        for kind, rows in self._held.items():
            for row_id in rows:
                self._file(kind, row_id)

    def registry(self) -> Registry:
        return Registry(self.terms.values(), self.models.values())

    def ontologies_with(self, *, alias: str = "", namespace: str = "") -> list[Ontology]:
        return self._found(ONTOLOGY, ("alias", alias.lower()) if alias else ("namespace", namespace))

    def terms_at(self, uri: str) -> list[Term]:
        return self._found(TERM, ("uri", uri))

    def terms_of(self, ontology: Ontology) -> list[Term]:
        return self._found(TERM, ("ontology", ontology.pk))

    def models_with(self, pid: str) -> list[ContentModel]:
        return self._found(MODEL, ("pid", pid))

    def values(self, kind: str, row_id: int) -> Values | None:
        row = self._held[kind].get(row_id)
        return {column: getattr(row, column) for column in _COLUMNS[kind]} if row else None

    def adopt(self, kind: str, row: Row) -> None:
        """Take in a new row. It gets an id that no row has had, so that undo cannot mistake it for a deleted one."""
        if kind not in self._last_ids:
            logged = RegistryStep.objects.filter(kind=kind).aggregate(last=Max("row_id"))["last"]
            self._last_ids[kind] = max([logged or 0, *self._held[kind], *(i for k, i, _ in self._journal if k == kind)])
        row.pk = self._last_ids[kind] = self._last_ids[kind] + 1
        self._journal.append((kind, row.pk, None))
        self._held[kind][row.pk] = row
        self._file(kind, row.pk)

    def next_naming(self) -> int:
        self._last_named += 1
        return self._last_named

    def write(self, kind: str, row_id: int, values: Values | None) -> None:
        """Set some columns of a row, bring one back, or drop it. A term's ontology and inverse must be here."""
        self._journal.append((kind, row_id, self.values(kind, row_id)))
        self._put(kind, row_id, values)

    @contextmanager
    def all_or_nothing(self) -> Iterator[None]:
        start = len(self._journal)
        try:
            yield
        except Refusal:
            while len(self._journal) > start:
                self._put(*self._journal.pop())
            raise

    def steps(self) -> list[Step]:
        first = {(kind, row_id): before for kind, row_id, before in reversed(self._journal)}
        steps = [Step(*key, before, self.values(*key)) for key, before in sorted(first.items())]
        return [step for step in steps if step.before != step.after]

    def save(self, change_id: int) -> None:
        steps = self.steps()
        for kind, table in _TABLES.items():
            own, name = [step for step in steps if step.kind == kind], table._meta.db_table
            # Out and in again, so that no order of updates can meet a unique index. Foreign keys are checked at commit.
            for ids in sql.chunks(step.row_id for step in own if step.before):
                sql.execute(f"DELETE FROM {name} WHERE id IN ({sql.marks(ids)})", ids)
            kept = [(step.row_id, *step.after.values()) for step in own if step.after]
            sql.insert(name, ", ".join(["id", *_COLUMNS[kind]]), kept)
        steps += [Step(MIXED, row_id, None, None) for row_id in self.mixed]
        logged = [(change_id, *step[:2], *(json.dumps(side) if side else "" for side in step[2:])) for step in steps]
        sql.insert("registry_step", 'change_id, kind, row_id, "before", "after"', logged)
        sql.execute("UPDATE registry_version SET token = %s", [secrets.token_hex(16)])

    def _found(self, kind: str, key: tuple[str, Any]) -> list[Any]:
        return [self._held[kind][row_id] for row_id in sorted(self._index.get(key, ()))]

    def _put(self, kind: str, row_id: int, values: Values | None) -> None:
        rows = self._held[kind]
        if values is None:
            del rows[row_id]
        else:
            row = rows.get(row_id) or rows.setdefault(row_id, _TABLES[kind](pk=row_id))
            for column, value in values.items():
                setattr(row, column, value)
        self._file(kind, row_id)
        if kind == ONTOLOGY and values:
            for term in self.terms_of(rows[row_id]):
                self._file(TERM, term.pk)

    def _file(self, kind: str, row_id: int) -> None:
        """Index a row as it now is, and point a term at the rows here, so that following it makes no query."""
        for key in self._keys.pop((kind, row_id), ()):
            self._index[key].remove(row_id)
        row, keys = self._held[kind].get(row_id), list[tuple[str, Any]]()
        if isinstance(row, Ontology):
            keys = [("alias", row.alias.lower()), ("namespace", row.namespace)]
        elif isinstance(row, Term):
            row.ontology = self.ontologies[row.ontology_id]
            row.inverse = self.terms[row.inverse_id] if row.inverse_id else None
            keys = [("uri", row.uri), ("ontology", row.ontology_id)]
        elif row:
            keys = [("pid", row.pid)]
        self._keys[kind, row_id] = keys
        for key in keys:
            self._index[key].add(row_id)
