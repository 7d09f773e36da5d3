"""The statements and the history, as the registry reaches them (`ontology_registry.ledger`)."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from ontology_registry.ledger import Entry, Progress
from relationships.models import Change
from relationships.store import seats, statements, styles
from relationships.writes import drafts
from relationships.writes.edit import Edit, editing
from rucore.access.actors import Actor
from rucore.database import sql
from rucore.errors import Refusal
from rucore.formats.identifiers import document_of
from rucore.formats.rules import predicate_breach

# These mean something to places whatever the registry says of them.
_READ_BY_STYLES = {styles.PAGE_OF, styles.MEMBER_OF, *styles.CHAIN, *styles.HAS_MODEL, *seats.VALUES}


class RegistryEntry:
    def __init__(self, edit: Edit) -> None:
        self._edit = edit

    def log(self, sentences: Sequence[str], headline: str, undoes: int | None) -> None:
        self._edit.delta.registry += sentences
        self._edit.sentence, self._edit.undoes = headline, undoes

    def rewrite(self, predicates: Mapping[str, str], *, alone: bool) -> int:
        edit, count, total = self._edit, 0, sum(statements.usage(predicates).values())
        edit.watch_predicates(uris := [*predicates, *predicates.values()])
        edit.only_renames = alone and not any(
            uri in _READ_BY_STYLES or uri.startswith(styles.NUMBER_IN) for uri in uris
        )
        # Where one term's new URI is another's old one, that other must move out first.
        growing = any(len(new) > len(old) for old, new in predicates.items())
        for old in sorted(predicates, key=len, reverse=growing):
            new = predicates[old]
            for batch in statements.scan(old):
                edit.remember(batch)
                edit.prefetch(triple._replace(predicate=new) for triple in batch)
                for triple, position in batch.items():
                    if breach := predicate_breach(new, document_of(triple.subject)):
                        raise Refusal(breach.code, breach.detail)
                    edit.remove(triple)
                    edit.insert(triple._replace(predicate=new), position)
                count += len(batch)
                edit.flush_if_large()
                edit.progress(count, total)
        return count

    def when_saved(self, step: Callable[[int], None]) -> None:
        self._edit.under_lock(lambda: step(self._edit.last_change + 1))


class StatementLedger:
    def usage(self, predicates: Iterable[str], most: int | None = None) -> dict[str, int]:
        return statements.usage(predicates, most)

    def used_since(self, change_id: int, predicates: Iterable[str]) -> set[str]:
        last = Change.objects.get(pk=change_id).last_position_before
        probe = f"SELECT 1 FROM statement WHERE predicate_id = %s AND position > {last} LIMIT 1"
        used = [uri for uri, count in statements.usage(predicates, 1).items() if count]
        return {uri for uri in used if sql.rows(probe, [statements.predicate_id(uri)])}

    def styles(self) -> Sequence[str]:
        return list(styles.STYLES)

    @contextmanager
    def entry(self, actor: Actor, note: str, dry_run: bool) -> Iterator[RegistryEntry]:
        with editing(actor, "registry", note, dry_run=dry_run) as edit:
            yield RegistryEntry(edit)

    def carry_out(
        self, actor: Actor, note: str, dry_run: bool, work: Callable[[Entry], None], progress: Progress | None
    ) -> None:
        drafts.carry_out(
            actor, "registry", lambda edit: work(RegistryEntry(edit)), note=note, dry_run=dry_run, progress=progress
        )
