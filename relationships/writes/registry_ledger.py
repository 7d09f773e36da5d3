"""The statements and the history, as the registry reaches them (`ontology_registry.ledger`)."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from relationships.store import statements
from relationships.writes.edit import Edit, editing
from rucore.access.actors import Actor
from rucore.errors import Refusal
from rucore.formats.identifiers import document_of
from rucore.formats.rules import predicate_breach


class RegistryEntry:
    def __init__(self, edit: Edit) -> None:
        self._edit = edit
        self.change_id: int | None = None

    def log(self, sentence: str) -> None:
        self._edit.delta.registry.append(sentence)

    def rewrite(self, predicates: Mapping[str, str]) -> int:
        edit, count = self._edit, 0
        for old, new in predicates.items():
            for batch in statements.scan(old):
                edit.remember(batch)
                edit.prefetch(triple._replace(predicate=new) for triple in batch)
                for triple, position in batch.items():
                    if breach := predicate_breach(new, document_of(triple.subject)):
                        raise Refusal(breach.code, breach.detail)
                    edit.remove(triple)
                    edit.insert(triple._replace(predicate=new), position)
                count += len(batch)
                edit.flush()
        return count


class StatementLedger:
    def usage(self, predicates: Iterable[str], most: int | None = None) -> dict[str, int]:
        return statements.usage(predicates, most)

    @contextmanager
    def entry(self, actor: Actor, note: str, dry_run: bool) -> Iterator[RegistryEntry]:
        with editing(actor, "registry", note, dry_run=dry_run) as edit:
            entry = RegistryEntry(edit)
            yield entry
        entry.change_id = edit.change_id
