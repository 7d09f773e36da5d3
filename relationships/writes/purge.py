"""Purging an object and whatever goes with it. The preview is the same code in a dry run."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from django.conf import settings

from relationships.store import graph, statements
from relationships.writes import links
from relationships.writes.edit import Edit
from rucore.formats.triples import Triple
from rucore.objects import storage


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
    # One statement or both for each link between a purged object and a survivor.
    cut: list[Triple] = field(default_factory=list)

    @property
    def fingerprint(self) -> str:
        """Differs if a preview no longer tells the truth."""
        told = (sorted(self.purged), sorted(self.kept), sorted(map(repr, self.cut)))
        return hashlib.sha256(repr(told).encode()).hexdigest()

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


def purge(edit: Edit, pids: Sequence[str], *, include_shared: bool = False) -> Purge:
    """Purge these objects. It follows the stored links, so do it before any other step of the edit."""
    edit.actor.require("purge")
    edit.prefetch(pids=pids)
    for pid in pids:
        links.require_object(edit, pid)
    result = _reach(edit, pids, include_shared)
    records = storage.load(result.purged)
    for pid in result.purged:
        edit.put(records[pid], None)
    for triple in edit.remember(statements.held_by(result.purged) | statements.pointing_at(result.purged)):
        edit.remove(triple)
        if triple.related_pid and not {triple.pid, triple.related_pid} <= result.purged.keys():
            result.cut.append(triple)
    involved = dict.fromkeys([*result.purged, *(end for t in result.cut for end in (t.pid, t.related_pid) if end)])
    found = storage.summaries(involved)
    result.labels |= {pid: summary.label for pid, summary in found.items()}
    result.unreadable = [pid for pid in involved if pid in found and found[pid].unreadable]
    return result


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
