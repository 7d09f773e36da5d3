"""Undoing what a change did to links.

Links are undone in groups, each whole or not at all. Most groups are one link. A link and the one that replaced
it make a group, and so does all of a new order.
"""

from collections import defaultdict
from itertools import pairwise

from relationships.models import Change
from relationships.reads.sentences import one_per_link, sentence
from relationships.store import graph, journal, statements
from relationships.writes import links, loops
from relationships.writes.undo.reversal import Conflict, Reversal
from rucore.database import sql
from rucore.errors import Refusal
from rucore.formats.triples import Triple

Group = list[Triple]


def revert(reversal: Reversal) -> None:
    edit, logged = reversal.edit, reversal.logged
    found = one_per_link([*logged.added, *logged.removed], edit.registry)
    for chunk in sql.chunks(found):
        links.prefetch(edit, chunk)
    groups = [group for group in _grouped(reversal, found) if _can_be_undone(reversal, group)]
    gone = reversal.purged_since({pid for t in logged.removed for pid in (t.pid, t.related_pid) if pid})
    while groups:
        groups = _attempt(reversal, groups, gone)
    _yield_taken_places(reversal)


def _grouped(reversal: Reversal, found: list[Triple]) -> list[Group]:
    logged = reversal.logged
    if reversal.change.whole or reversal.change.action == "reorder":
        return [found]
    number_of = {half: number for number, link in enumerate(found) for half in reversal.edit.registry.halves(link)}
    vacated = {(half.pid, place): number_of[half] for half, place in logged.removed.items()}
    tied = defaultdict(list)
    for half, place in logged.added.items():
        if (old := vacated.get((half.pid, place))) is not None:
            tied[old].append(number_of[half])
            tied[number_of[half]].append(old)
    groups, taken = [], set[int]()
    for number in range(len(found)):
        if number not in taken:
            members = graph.reachable([number], tied)
            taken |= members
            groups.append([found[member] for member in sorted(members)])
    return groups


def _halves(reversal: Reversal, group: Group) -> list[Triple]:
    return [half for link in group for half in reversal.edit.registry.halves(link)]


def _can_be_undone(reversal: Reversal, group: Group) -> bool:
    """Whether the links are just as the change left them."""
    edit, logged = reversal.edit, reversal.logged
    places = {half: edit.position(half) for half in _halves(reversal, group)}
    touched = {half: places.pop(half) for half in list(places) if half in logged.added or half in logged.removed}
    if any(half.pid in reversal.left_alone or half.related_pid in reversal.replaced for half in touched):
        return False
    completed = any(place is not None and place > reversal.change.last_position_before for place in places.values())
    if not completed and all(place == logged.added.get(half) for half, place in touched.items()):
        return True
    moot = all(place == logged.removed.get(half) for half, place in touched.items())
    _conflict(reversal, group, "It is already as it was." if moot else "It has been changed since.", moot=moot)
    return False


def _attempt(reversal: Reversal, groups: list[Group], gone: set[str]) -> list[Group]:
    """Undo the groups, and return any that must be tried again without those that were refused."""
    edit, logged = reversal.edit, reversal.logged
    # Links that only go are taken away first, so that putting others back is not mistaken for closing a loop.
    for link in (link for group in groups for link in group):
        if not any(half in logged.removed for half in edit.registry.halves(link)):
            _arrange(reversal, [link], logged.removed)
    done, again = [], False
    for group in groups:
        try:
            for link in group:
                _check_return(reversal, link, gone)
                _arrange(reversal, [link], logged.removed)
            done.append(group)
        except Refusal as refusal:
            _conflict(reversal, group, refusal.detail)
            _arrange(reversal, group, logged.added)
            # The others were checked as if this group's links were gone.
            again |= len(group) > 1
    if not again:
        return []
    for group in done:
        _arrange(reversal, group, logged.added)
    return done


def _arrange(reversal: Reversal, group: Group, places: statements.Placed) -> None:
    """Make the halves that the change touched as they were before it (`removed`) or after it (`added`)."""
    logged = reversal.logged
    for half in _halves(reversal, group):
        if half in logged.added or half in logged.removed:
            reversal.edit.remove(half)
        if half in places:
            reversal.edit.insert(half, places[half])


def _check_return(reversal: Reversal, link: Triple, gone: set[str]) -> None:
    edit = reversal.edit
    returning = [half for half in edit.registry.halves(link) if half in reversal.logged.removed]
    for half in returning:
        for pid in (half.pid, half.related_pid):
            if pid in gone or (pid == half.pid and not edit.summary(half.pid)):
                raise Refusal("unknown-object", f"{pid} has been purged since.")
        links.require_readable(edit, half.subject)
    if returning and not links.exists(edit, link):
        try:
            loops.refuse_loop(edit, link)
        except Refusal as refusal:
            if _is_new_loop(reversal, refusal.extra["path"]):
                raise


def _is_new_loop(reversal: Reversal, path: list[str]) -> bool:
    """A loop that was there before the change may come back; one that may need a later link or flag may not."""
    steps, upward = set(pairwise(path)), reversal.edit.registry.to_parents
    later = journal.steps_since(reversal.change.pk - 1, path)
    added = [Triple.from_list(step[1:]) for _, step in later if step[0] == "added"]
    return (
        any(step in steps for triple in added for step in upward.steps(triple))
        or Change.objects.filter(pk__gt=reversal.change.pk, action="registry").exists()
    )


def _yield_taken_places(reversal: Reversal) -> None:
    """A statement whose place another has taken since goes last, as paging relies on distinct positions."""
    edit = reversal.edit
    returned = {(half.pid, place): half for half, place in edit.delta.added.items()}
    for holder, place in edit.remember(statements.at_places(returned)).items():
        edit.remove(returned[holder.pid, place])
        edit.insert(returned[holder.pid, place])


def _conflict(reversal: Reversal, group: Group, reason: str, *, moot: bool = False) -> None:
    told = sentence(group[0], reversal.edit.registry, reversal.logged.labels)
    others = ", with those changed together with it" * (len(group) > 1)
    reversal.conflicts.append(Conflict(group[0].pid, f"The link {told} was left alone{others}. {reason}", moot))
