"""The check that an actor who is limited to some collections changes nothing beyond them."""

from collections.abc import Iterable, Sequence

from ontology_registry.registry import Registry
from relationships.reads import within
from relationships.reads.sentences import named
from relationships.store import statements, styles
from relationships.store.journal import Delta
from relationships.store.statements import Placed
from relationships.writes.pending import Pending
from rucore.access.actors import Actor
from rucore.errors import Refusal
from rucore.formats.namespaces import MODEL
from rucore.formats.triples import Triple
from rucore.objects import storage


class Reach:
    def __init__(self, edit: Pending, registry: Registry, actor: Actor) -> None:
        self._edit, self._registry, self._actor = edit, registry, actor
        self._created: set[str] = set()

    def check(self, delta: Delta) -> None:
        """Nothing is written before an edit ends, so the store still shows what was within when it began."""
        if not self._actor.within:
            return
        if delta.registry:
            raise Refusal(
                "forbidden", f"{self._actor.name} is limited to some collections, so cannot change the registry."
            )
        arriving = [pid for pid, (before, _) in delta.records.items() if not before]
        self._created |= set(arriving) - storage.labels(arriving).keys()
        touched = {*delta.records, *self._ends(delta.added), *(triple.pid for triple in delta.removed)}
        # Dropping a link to an absent object takes nothing from anyone.
        touched |= storage.labels(self._ends(delta.removed)).keys()
        touched -= self._created
        self._refuse(touched - within.among(self._registry, self._actor.within, touched, self), "is")

    def check_created(self) -> None:
        if self._created:
            self._edit.prefetch(pids=self._created)
            staying = {pid for pid in self._created if self._edit.summary(pid)}
            self._refuse(staying - within.among(self._registry, self._actor.within, staying, self._edit), "would be")

    def _ends(self, triples: Iterable[Triple]) -> set[str]:
        ends = set()
        for triple in triples:
            ends.add(triple.pid)
            if triple.related_pid and not (triple.predicate.startswith(MODEL) or triple.predicate in styles.HAS_MODEL):
                ends.add(triple.related_pid)
        return ends

    def touching(self, pids: Sequence[str], sides: Iterable[tuple[str, Iterable[str]]]) -> Placed:
        """The store as it is, noted as a premise."""
        for column, predicates in (listed := list(sides)):
            self._edit.premises.lists(column, pids, predicates)
        return statements.touching(pids, listed)

    def _refuse(self, beyond: set[str], verb: str) -> None:
        if not beyond:
            return
        pid, actor = min(beyond), self._actor
        labels = storage.labels([pid, *actor.within])
        what = f"{named(pid, labels)} ({pid})" if labels.get(pid) else pid
        more = f", as {'are' if len(beyond) > 2 else 'is'} {len(beyond) - 1:,} more" * (len(beyond) > 1)
        allowed = ", ".join(named(top, labels) for top in actor.within[:5]) + " and others" * (len(actor.within) > 5)
        detail = f"{what} {verb} outside the collections that {actor.name} may change{more}. Those are: {allowed}."
        raise Refusal("forbidden", f"{detail} Nothing was changed.", pid=pid)
