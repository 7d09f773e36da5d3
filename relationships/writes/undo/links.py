"""Undoing what a change did to links.

Links are undone in groups, each whole or not at all. Most groups are one link. A link and the one that replaced
it make a group, and so does all of a new order.
"""

from collections import defaultdict
from itertools import pairwise

from relationships.reads.sentences import one_per_link, sentence
from relationships.store import graph, journal, statements, styles
from relationships.store.statements import Placed
from relationships.writes import links, loops, term_rules
from relationships.writes.undo.reversal import Conflict, Reversal
from relationships.writes.undo.staging import Piece
from rucore.errors import Refusal
from rucore.formats import rules
from rucore.formats.identifiers import document_of
from rucore.formats.triples import Triple

Group = list[Triple]


def revert(reversal: Reversal) -> None:
    done = 0
    for piece in reversal.staged.pieces():
        reversal.edit.progress(done, reversal.staged.size)
        reversal.edit.flush_if_large()
        _Reverter(reversal, piece).revert()
        done += len(piece.added.keys() | piece.removed.keys())


class _Reverter:
    def __init__(self, reversal: Reversal, logged: Piece) -> None:
        self.reversal, self.edit, self.logged = reversal, reversal.edit, logged
        self.touched = logged.added.keys() | logged.removed.keys()
        self.found = one_per_link([*logged.added, *logged.removed], self.edit.registry)
        self.halves = {link: self.edit.registry.halves(link) for link in self.found}

    def revert(self) -> None:
        edit, logged = self.edit, self.logged
        edit.prefetch(half for halves in self.halves.values() for half in halves)
        links.prefetch(edit, logged.removed)
        others = self._other_halves_then()
        groups = [group for group in self._grouped() if self._can_be_undone(group, others)]
        gone = self.reversal.purged_since({pid for t in logged.removed for pid in (t.pid, t.related_pid) if pid})
        while groups:
            groups = self._attempt(groups, gone)
        self._yield_taken_places()
        if self.reversal.change.whole:
            ordering = (styles.SEQUENCE_NUMBER, *styles.CHAIN)
            self.reversal.renumbered.update(t.pid for t in self.touched if t.predicate.startswith(ordering))
            up = styles.upward(edit.registry)
            self.reversal.renumbered.update(child for half in logged.removed for child, _ in up.steps(half))

    def _grouped(self) -> list[Group]:
        number_of = {half: number for number, link in enumerate(self.found) for half in self.halves[link]}
        vacated = {(half.pid, place): number_of[half] for half, place in self.logged.removed.items()}
        tied = defaultdict(list)
        for half, place in self.logged.added.items():
            if (old := vacated.get((half.pid, place))) is not None:
                tied[old].append(number_of[half])
                tied[number_of[half]].append(old)
        groups, taken = [], set[int]()
        for number in range(len(self.found)):
            if number not in taken:
                members = graph.reachable([number], tied)
                taken |= members
                groups.append([self.found[member] for member in sorted(members)])
        return groups

    def _other_halves_then(self) -> dict[Triple, bool]:
        """For each half that the change left alone and a later one did not: whether it was stored then."""
        others = {half for halves in self.halves.values() for half in halves} - self.touched
        then: dict[Triple, bool] = {}
        for _, step in journal.steps_since(self.reversal.change.pk, {half.pid for half in others}, "[[%"):
            if step[0] in ("added", "removed") and (half := Triple.from_list(step[1:])) in others:
                then.setdefault(half, step[0] == "removed")
        return then

    def _can_be_undone(self, group: Group, others: dict[Triple, bool]) -> bool:
        """Whether the links, by both their halves, are just as the change left them."""
        edit, logged, reversal = self.edit, self.logged, self.reversal
        halves = [half for link in group for half in self.halves[link]]
        touched = {half: edit.position(half) for half in halves if half in self.touched}
        if any(half.pid in reversal.left_alone or half.related_pid in reversal.replaced for half in touched):
            return False
        rest = [half for half in halves if half not in touched]
        newer = any((edit.position(half) or 0) > reversal.change.last_position_before for half in rest)
        differs = newer or any(edit.holds(half) != others[half] for half in rest if half in others)
        if not differs and all(place == logged.added.get(half) for half, place in touched.items()):
            return True
        moot = all(place == logged.removed.get(half) for half, place in touched.items())
        self._conflict(group, "It is already as it was." if moot else "It has been changed since.", moot=moot)
        return False

    def _attempt(self, groups: list[Group], gone: set[str]) -> list[Group]:
        """Undo the groups, and return any that must be tried again without those that were refused."""
        logged = self.logged
        # Links that only go are taken away first, so that putting others back is not mistaken for closing a loop.
        for link in (link for group in groups for link in group):
            if not any(half in logged.removed for half in self.halves[link]):
                self._arrange([link], logged.removed)
        done, again = [], False
        for group in groups:
            try:
                for link in group:
                    self._check_return(link, gone)
                    self._arrange([link], logged.removed)
                done.append(group)
            except Refusal as refusal:
                self._conflict(group, refusal.detail)
                self._arrange(group, logged.added)
                # The others were checked as if this group's links were gone.
                again |= len(group) > 1
        if not again:
            return []
        for group in done:
            self._arrange(group, logged.added)
        return done

    def _arrange(self, group: Group, places: Placed) -> None:
        """Make the halves that the change touched as they were before it (`removed`) or after it (`added`)."""
        for half in (half for link in group for half in self.halves[link] if half in self.touched):
            if self.edit.position(half) != places.get(half):
                self.edit.remove(half)
                if half in places:
                    self.edit.insert(half, places[half])

    def _check_return(self, link: Triple, gone: set[str]) -> None:
        edit = self.edit
        returning = [half for half in self.halves[link] if half in self.logged.removed]
        for half in returning:
            for pid in (half.pid, half.related_pid):
                if pid in gone or (pid == half.pid and not edit.summary(half.pid)):
                    raise Refusal("unknown-object", f"{pid} has been purged since.")
            links.require_readable(edit, half.subject)
            if half in self.logged.renamed and (
                breach := rules.predicate_breach(half.predicate, document_of(half.subject))
            ):
                raise Refusal(breach.code, f"Its term has been given another URI since. {breach.detail}")
        if not returning or links.exists(edit, link):
            return
        # A fault that was there before the change may come back; one that needs a later link or flag may not.
        for check, is_new in ((loops.refuse_loop, self._is_new_loop), (term_rules.refuse_breach, self._is_new_breach)):
            try:
                check(edit, link)
            except Refusal as refusal:
                if self.reversal.registry_has_changed or is_new(link, refusal):
                    raise

    def _is_new_loop(self, link: Triple, refusal: Refusal) -> bool:
        path, upward = refusal.extra["path"], self.edit.registry.to_parents
        steps = set(pairwise(path))
        later = journal.steps_since(self.reversal.change.pk - 1, path)
        added = [Triple.from_list(step[1:]) for _, step in later if step[0] == "added"]
        return any(step in steps for triple in added for step in upward.steps(triple))

    def _is_new_breach(self, link: Triple, refusal: Refusal) -> bool:
        return bool(journal.named_since(self.reversal.change.pk, filter(None, [link.pid, link.related_pid])))

    def _yield_taken_places(self) -> None:
        """A statement whose place another has taken since goes last, as paging relies on distinct positions."""
        edit = self.edit
        returned = {
            (half.pid, place): half
            for half, place in self.logged.removed.items()
            if edit.delta.added.get(half) == place
        }
        for holder, place in edit.remember(statements.at_places(returned)).items():
            edit.remove(returned[holder.pid, place])
            edit.insert(returned[holder.pid, place])

    def _conflict(self, group: Group, reason: str, *, moot: bool = False) -> None:
        link = group[0]
        told = sentence(link, self.edit.registry, self.reversal.staged.labels([link.pid, link.related_pid or ""]))
        others = ", with those changed together with it" * (len(group) > 1)
        self.reversal.conflicts.append(Conflict(link.pid, f"The link {told} was left alone{others}. {reason}", moot))
