"""Purging an object and whatever goes with it. The preview is the same code in a dry run."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from django.conf import settings

from relationships.reads.sentences import named, one_per_link
from relationships.store import graph, statements, styles
from relationships.writes import links
from relationships.writes.edit import Edit
from relationships.writes.placer import Placer
from rucore.database import sql
from rucore.formats.triples import Triple
from rucore.objects import storage

_AT_ONCE = 1_000
_CUT_KEPT = 1_000
_NAMED = 3


@dataclass
class Purge:
    # Each object that goes, with the object through which it was reached.
    purged: dict[str, str | None]
    # Each object that was reached but stays, with the survivors that hold it.
    kept: dict[str, list[str]]
    missing: list[str]
    labels: dict[str, str]
    # Purged objects and their neighbours whose links could not be read, and so are neither followed nor cut.
    unreadable: list[str] = field(default_factory=list)
    # The first links between a purged object and a survivor; how many there are; and a digest of them all.
    cut: list[Triple] = field(default_factory=list)
    cut_count: int = 0
    cut_digest: int = 0

    @property
    def fingerprint(self) -> str:
        """Differs if a preview no longer tells the truth."""
        return f"{_digest(self.purged) ^ _digest(self.kept) >> 1 ^ self.cut_digest:x}"

    def as_json(self) -> dict[str, Any]:
        return {
            "purged": [{"pid": pid, "label": self.labels[pid], "via": via} for pid, via in self.purged.items()],
            "kept": [{"pid": pid, "label": self.labels[pid], "held_by": by} for pid, by in self.kept.items()],
            "missing": self.missing,
            "unreadable": self.unreadable,
            "final": is_final(),
        }


def is_final() -> bool:
    """Whether a purge also destroys the objects in a linked Fedora, whose content no undo brings back."""
    return bool(settings.FEDORA_URL and settings.FEDORA_PURGE)


def _digest(values: Iterable[object]) -> int:
    return sum(int.from_bytes(hashlib.blake2b(repr(value).encode(), digest_size=16).digest()) for value in values)


def purge(edit: Edit, pids: Sequence[str], *, include_shared: bool = False, alone: bool = False) -> Purge:
    """Purge these objects. Unless they go `alone` it follows the stored links, so do it before any other step."""
    edit.actor.require("purge")
    edit.prefetch(pids=pids)
    for pid in pids:
        links.require_object(edit, pid)
    result = Purge(dict.fromkeys(pids), {}, [], storage.labels(pids)) if alone else _reach(edit, pids, include_shared)
    edit.watch([*result.kept, *result.missing])
    for number, chunk in enumerate(sql.chunks(result.purged, _AT_ONCE)):
        edit.progress(number * _AT_ONCE, len(result.purged))
        if number:
            edit.flush()
        _purge(edit, chunk, result)
    if len(pids) == 1 and len(result.purged) > 1 and not edit.sentence:
        edit.sentence = _told(result)
    return result


def _purge(edit: Edit, pids: list[str], result: Purge) -> None:
    records, found = edit.records(pids), edit.naming(pids)
    cut = one_per_link(
        [t for t in found if t.related_pid and not {t.pid, t.related_pid} <= result.purged.keys()], edit.registry
    )
    shown = cut[: _CUT_KEPT - len(result.cut)]
    result.cut += shown
    result.cut_count += len(cut)
    result.cut_digest += _digest(min(edit.registry.halves(link)) for link in cut)
    others = storage.summaries(
        {end for link in cut for end in (link.pid, link.related_pid) if end} - result.purged.keys()
    )
    result.labels |= {end: others[end].label for link in shown for end in (link.pid, link.related_pid) if end in others}
    unreadable = [pid for pid in pids if records[pid].unreadable] + sorted(
        pid for pid in others if others[pid].unreadable
    )
    result.unreadable += [pid for pid in unreadable if pid not in result.unreadable]
    if any(triple.predicate in styles.CHAIN for triple in found):
        _close_chains(edit, pids, result)
    numbers = statements.select(f"s.predicate_id IN ({statements.predicate_list(map(styles.number_in, pids))})")
    for triple in [*found, *edit.remember(numbers)]:
        edit.remove(triple)
    for pid in pids:
        edit.put(records[pid], None)


def _close_chains(edit: Edit, pids: list[str], result: Purge) -> None:
    """A chain that only lost a link would lose its order too."""
    placer = Placer(edit)
    for own in placer.seats_of(pids).values():
        for seat in own.values():
            if seat.chain and seat.parent not in result.purged:
                placer.remove(seat.parent, [seat.child])
    placer.settle()
    for triple in edit.naming(pids):
        edit.remove(triple)


def _told(result: Purge) -> str:
    root, *rest = islice(result.purged, _NAMED + 1)
    others = [named(pid, result.labels) for pid in rest]
    if more := len(result.purged) - 1 - len(rest):
        others.append(f"{more:,} more")
    listed = " and ".join(filter(None, [", ".join(others[:-1]), others[-1]]))
    return f"Purged {named(root, result.labels)}, and with it {listed}."


def _reach(edit: Edit, roots: Sequence[str], include_shared: bool) -> Purge:
    steps: dict[str, list[str]] = {}
    labels = storage.labels(roots)
    missing: set[str] = set()
    frontier = asked = set(roots)
    while frontier:
        found = graph.neighbours(frontier, edit.registry.to_purged)
        reached = {end for ends in found.values() for end in ends} - labels.keys() - missing
        present = storage.labels(reached)
        labels |= present
        missing |= reached - present.keys()
        # The purge stops at what it was asked for: a root is never "kept", nor reached again.
        steps |= {pid: [end for end in ends if end not in asked] for pid, ends in found.items()}
        frontier = set(present)

    holders = {} if include_shared else graph.neighbours(labels.keys() - asked, edit.registry.to_purged.reverse)
    outsiders = storage.labels({pid for held_by in holders.values() for pid in held_by} - labels.keys())
    shared = [pid for pid, held_by in holders.items() if not outsiders.keys().isdisjoint(held_by)]
    kept = graph.reachable(shared, steps) - missing

    purged: dict[str, str | None] = dict.fromkeys(roots)
    queue = list(purged)
    for pid in queue:
        for end in steps.get(pid, ()):
            if end in labels and end not in kept and end not in purged:
                purged[end] = pid
                queue.append(end)
    return Purge(
        purged,
        {pid: [by for by in holders[pid] if by in outsiders or by in kept] for pid in sorted(kept)},
        sorted({end for pid in purged for end in steps.get(pid, ()) if end in missing}),
        labels | outsiders,
    )
