"""Every repair that is offered, and how one is run over any number of findings."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from relationships.health import findings as kinds
from relationships.health import mending
from relationships.health.areas import Area
from relationships.health.findings import Finding, Kind
from relationships.health.mending import Answer
from relationships.health.selection import Selection
from relationships.writes import links
from relationships.writes.edit import Edit
from rucore import limits
from rucore.database import sql
from rucore.errors import Refusal, counted

# Findings mended between two flushes of the edit. A preview tries one batch, and a page leaves more to a job.
BATCH = 1_000
_REASONS_KEPT = 20


class Repair(NamedTuple):
    kind: Kind
    name: str
    label: str
    effect: str
    rights: tuple[str, ...]
    # None for a purge, which takes its findings together.
    mend: Callable[[Edit, Finding, Answer], None] | None
    # What the person must choose: "object", "term", "statement", "link", or nothing.
    asks: str = ""
    # What `rucore verify --repair` does.
    is_default: bool = False

    @property
    def is_dangerous(self) -> bool:
        """It takes links or objects away."""
        return self.rights in (("delete",), ("purge",)) and self.kind != kinds.LEFTOVER

    @property
    def one_at_a_time(self) -> bool:
        """Its answer fits one finding only. Mapping unlike predicates to one term, say, would lose what they mean."""
        return self.asks in ("statement", "link", "term")


REPAIRS = [
    Repair(
        kinds.MISSING_INVERSE,
        "complete",
        "Complete",
        "Adds the missing half to the other object.",
        ("add",),
        mending.complete,
        is_default=True,
    ),
    Repair(
        kinds.MISSING_INVERSE,
        "remove",
        "Remove",
        "Removes the half that is there, so that the two objects are no longer related.",
        ("delete",),
        mending.unlink,
    ),
    Repair(
        kinds.DANGLING,
        "unlink",
        "Unlink",
        "Removes the link to the absent object.",
        ("delete",),
        mending.unlink,
        is_default=True,
    ),
    Repair(
        kinds.DANGLING,
        "repoint",
        "Point elsewhere",
        "Points the link at another object, and keeps its place.",
        ("replace",),
        mending.repoint,
        asks="object",
    ),
    Repair(
        kinds.ORPHAN,
        "attach",
        "Attach elsewhere",
        "Puts another object in the place of the absent parent.",
        ("replace",),
        mending.attach,
        asks="object",
    ),
    Repair(
        kinds.ORPHAN,
        "unlink",
        "Unlink",
        "Removes the links to absent parents. The object stays, and stands by itself.",
        ("delete",),
        mending.detach,
    ),
    Repair(
        kinds.ORPHAN,
        "purge",
        "Purge",
        "Purges the orphan, with whatever is always purged along with it.",
        ("purge",),
        None,
    ),
    Repair(kinds.LOOP, "cut", "Cut", "Removes one link of the loop.", ("delete",), mending.cut, asks="link"),
    Repair(
        kinds.INVALID,
        "correct",
        "Correct",
        "Rewrites the statement as it was plainly meant, where that can be told.",
        ("replace", "ingest"),
        mending.correct,
    ),
    Repair(
        kinds.INVALID,
        "rewrite",
        "Rewrite",
        "Replaces the statement with one that you write.",
        ("replace",),
        mending.rewrite,
        asks="statement",
    ),
    Repair(kinds.INVALID, "remove", "Remove", "Removes the statement.", ("delete",), mending.unlink),
    Repair(
        kinds.UNREGISTERED,
        "map",
        "Map to a term",
        "Rewrites each statement to use a registered term, and adds its inverse.",
        ("replace",),
        mending.rewrite,
        asks="term",
    ),
    Repair(
        kinds.ORDER,
        "renumber",
        "Renumber",
        "Numbers the children from 1, in the order that they are shown in now.",
        ("replace",),
        mending.number_again,
    ),
    Repair(
        kinds.SPLIT,
        "finish",
        "Finish the move",
        "Moves the page whole to the parent that it is a member of, as its last.",
        ("add", "delete"),
        mending.finish_move,
    ),
    Repair(
        kinds.SPLIT,
        "return",
        "Put back",
        "Makes it a member of the book that it is a page of again, at the number that it has.",
        ("add", "delete"),
        mending.take_back,
    ),
    Repair(kinds.LEFTOVER, "remove", "Remove", "Removes the number.", ("delete",), mending.unlink, is_default=True),
    Repair(
        kinds.DELETED_PARENT,
        "move",
        "Move elsewhere",
        "Moves the object from its deleted parent into another.",
        ("add", "delete"),
        mending.move,
        asks="object",
    ),
]
BY_NAME = {f"{repair.kind.name}/{repair.name}": repair for repair in REPAIRS}
DEFAULTS = {repair.kind: repair for repair in REPAIRS if repair.is_default}


def offered(kind: Kind) -> list[Repair]:
    return [repair for repair in REPAIRS if repair.kind == kind]


@dataclass
class Outcome:
    repaired: int = 0
    skipped: int = 0
    # The first findings that were left alone, each with the reason.
    reasons: list[tuple[Finding, str]] = field(default_factory=list)

    @property
    def tried(self) -> int:
        return self.repaired + self.skipped

    @property
    def shortfall(self) -> str:
        if not self.skipped:
            return ""
        return f"{counted(self.skipped, 'finding')} could not be repaired. The first: {self.reasons[0][1][:300]}"

    def skip(self, finding: Finding, reason: str) -> None:
        self.skipped += 1
        if len(self.reasons) < _REASONS_KEPT:
            self.reasons.append((finding, reason))


def _subjects(repair: Repair, selection: Selection) -> Iterator[Finding]:
    """What a repair works through: the findings, or for an unregistered predicate each of its statements."""
    for finding in selection.findings(repair.kind):
        if repair.kind != kinds.UNREGISTERED:
            yield finding
            continue
        for triple in Area(selection.area.pids, finding.predicate).statements("TRUE"):
            yield Finding(repair.kind, *triple, finding.detail)


def batches(repair: Repair, selection: Selection) -> Iterator[list[Finding]]:
    findings = _subjects(repair, selection)
    if repair.mend:
        return sql.chunks(findings, BATCH)
    # A purge is one batch: its preview must be whole, and it must not go on to orphans of its own making.
    limit = limits.BATCH_OPERATIONS
    together = list(islice(findings, limit.value + 1))
    if len(together) > limit.value:
        raise Refusal(
            "limit",
            f"At most {limit.value:,} orphans are purged at once. "
            f"Filter the list to fewer, or have an admin raise {limit.setting}.",
        )
    return sql.chunks(together, limit.value)


def run(
    edit: Edit,
    repair: Repair,
    work: Iterable[list[Finding]],
    answer: Answer,
    outcome: Outcome,
    progress: Callable[[int, int], None],
) -> None:
    """Mend any number of batches in flat memory, as part of one change."""
    for batch in work:
        edit.flush()
        mend_batch(edit, repair, batch, answer, outcome)
        progress(outcome.tried, 0)


def mend_batch(edit: Edit, repair: Repair, batch: list[Finding], answer: Answer, outcome: Outcome) -> None:
    edit.actor.require(*repair.rights)
    _prefetch(edit, batch, answer)
    if repair.mend is None:
        mending.purge_all(edit, batch)
        outcome.repaired += len(batch)
        return
    for finding in batch:
        try:
            repair.mend(edit, finding, answer)
        except Refusal as refusal:
            outcome.skip(finding, refusal.detail)
        else:
            outcome.repaired += 1
    mending.drop_stray_numbers(edit)


def _prefetch(edit: Edit, batch: list[Finding], answer: Answer) -> None:
    named = [finding.statement for finding in batch if finding.target is not None]
    if answer.predicate:
        links.prefetch(edit, [link._replace(predicate=answer.predicate) for link in named])
    elif answer.pid:
        links.prefetch(edit, [link._replace(object=answer.pid) for link in named])
    halves = [half for link in named for half in edit.registry.halves(link)]
    edit.prefetch(halves, [pid for link in named for pid in (link.pid, link.related_pid) if pid])
