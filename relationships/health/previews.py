"""A repair's preview, and carrying it out only if the preview still tells the truth."""

import hashlib
import heapq
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from relationships.health import repairs
from relationships.health.findings import MISSING_INVERSE, Finding
from relationships.health.mending import Answer
from relationships.health.repairs import Outcome, Repair
from relationships.health.selection import Selection
from relationships.store import place_index, styles
from relationships.store.journal import Delta
from relationships.writes import drafts
from relationships.writes.edit import Edit, StalePreview, editing
from rucore.access.actors import Actor
from rucore.formats.triples import Triple
from rucore.terminal.progress import Show

_ROWS_SHOWN = 100


class Preview(NamedTuple):
    # How many findings there are in all; the rest tells of the first batch of them.
    total: int
    outcome: Outcome
    delta: Delta
    summary: str
    fingerprint: str
    # The parents that the whole repair would leave with no children.
    emptied: list[str]

    @property
    def is_partial(self) -> bool:
        return self.total > self.outcome.tried

    @property
    def statement_count(self) -> int:
        return len(self.delta.added) + len(self.delta.removed)

    @property
    def steps(self) -> list[tuple[Triple, bool]]:
        """The first (statement, whether it is added), each replacement right after what it replaces."""
        placed = [(t.pid, place, False, t) for t, place in self.delta.removed.items()]
        placed += [(t.pid, place, True, t) for t, place in self.delta.added.items()]
        return [(t, added) for _, _, added, t in heapq.nsmallest(_ROWS_SHOWN, placed, key=lambda row: row[:3])]

    @property
    def purged(self) -> list[str]:
        return [pid for pid, (_, after) in self.delta.records.items() if after is None]

    @property
    def described(self) -> list[str]:
        return [pid for pid, (_, after) in self.delta.records.items() if after]


def preview(actor: Actor, repair: Repair, selection: Selection, answer: Answer) -> Preview:
    """The real repair of the first batch, unsaved. A million findings are thus previewed as fast as counted."""
    outcome = Outcome()
    with editing(actor, "repair", dry_run=True) as edit:
        first = next(repairs.batches(repair, selection), [])
        total, emptied = _total(repair, selection, first), _emptied(repair, selection)
        repairs.mend_batch(edit, repair, first, answer, outcome)
    return Preview(total, outcome, edit.delta, edit.headline, _fingerprint(total, edit.delta), emptied)


def carry_out(
    actor: Actor,
    repair: Repair,
    selection: Selection,
    answer: Answer,
    note: str,
    fingerprint: str,
    progress: Show = lambda done, total: None,
    when_saved: Callable[[Edit, Outcome], None] = lambda edit, outcome: None,
) -> tuple[Edit, Outcome]:
    def work(edit: Edit) -> Outcome:
        outcome = Outcome()
        batches = repairs.batches(repair, selection)
        first = next(batches, [])
        total = _total(repair, selection, first)
        repairs.mend_batch(edit, repair, first, answer, outcome)
        if _fingerprint(total, edit.delta) != fingerprint:
            raise StalePreview
        repairs.run(edit, repair, batches, answer, outcome, lambda done, _: progress(done, total))
        edit.under_lock(lambda: when_saved(edit, outcome))
        return outcome

    return drafts.carry_out(actor, "repair", work, note=note)


def _emptied(repair: Repair, selection: Selection) -> list[str]:
    if repair.kind != MISSING_INVERSE or not repair.is_dangerous:
        return []
    up = styles.upward(selection.registry)
    losses = Counter(parent for finding in selection.findings(repair.kind) for _, parent in up.steps(finding.statement))
    return sorted(parent for parent, sums in place_index.sums(losses).items() if 0 < sums.children <= losses[parent])


def _total(repair: Repair, selection: Selection, first: list[Finding]) -> int:
    if len(first) != repairs.BATCH:
        return len(first)
    return sum(group.uses or group.findings for group in selection.groups(repair.kind))


def _fingerprint(total: int, delta: Delta) -> str:
    told = (total, sorted(map(repr, delta.added)), sorted(map(repr, delta.removed)), sorted(delta.records))
    return hashlib.sha256(repr(told).encode()).hexdigest()
