"""Random edits on both sides, faults, damage and crashes always end with both sides equal and no edit lost.

The model is plain: of two edits to one thing, the later one holds. The other program keeps off what we have edited
and not yet sent, since there ours holds whichever came first.
"""

import os
import random
from concurrent.futures import wait
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import pytest

from ontology_registry import registry
from relationships.fedora.link import calls, listing, pull, push
from relationships.fedora.models import Waiting
from relationships.store import journal, statements
from relationships.writes import descriptions, links
from relationships.writes.edit import editing
from relationships.writes.purge import purge
from relationships.writes.undo import undo
from rucore.errors import Refusal
from rucore.formats.triples import Triple
from rucore.objects import storage
from tests.stores import TESTER

LIVES = int(os.environ.get("RUCORE_TEST_LIVES", "4"))
STEPS = 50


class Crash(BaseException):
    pass


class Life:
    def __init__(self, seed, fedora, link, proxy):
        # The proxy's thread has dice of its own.
        self.dice, self.fault_dice = random.Random(seed), random.Random(-seed - 1)
        self.fedora, self.link, self.proxy = fedora, link, proxy
        self.predicates = [registry.current().predicate(name) for name in ("hasDerivation", "isDerivationOf")]
        self.in_fedora = [f"t:{name}" for name in "abcd"]
        self.pids = list(self.in_fedora)
        self.expected, self.labels, self.owners, self.subjects = set(), {}, {}, {}
        self.unsent, self.graves, self.changes, self.late = set(), {}, [], []

    def any_statement(self, dice, subjects):
        subject = dice.choice(subjects)
        return Triple(subject, dice.choice(self.predicates), dice.choice([p for p in self.pids if p != subject]))

    def edit_here(self):
        steps = [self.add] * 5 + [self.delete] * 3 + [self.describe, self.create, self.purge]
        steps += [self.replace, self.undo, self.undo, self.name_a_long_owner]
        with suppress(Refusal):
            with editing(TESTER, "edit") as edit:
                self.dice.choice(steps)(edit)
            if edit.change_id:
                self.changes.append(edit.change_id)
                self.expect(journal.read(edit.change_id), edit.delta.records)

    def add(self, edit):
        links.add(edit, self.any_statement(self.dice, self.pids))

    def delete(self, edit):
        if held := list(statements.held_by(self.pids)):
            links.delete(edit, self.dice.choice(held))

    def replace(self, edit):
        if held := list(statements.held_by(self.pids)):
            old = self.dice.choice(held)
            links.replace(edit, old, old._replace(predicate=self.dice.choice(self.predicates)))

    def describe(self, edit):
        word = f"word {len(self.changes)}"
        descriptions.describe(edit, self.dice.choice(self.pids), label=word, dc={"subject": [word]})

    def name_a_long_owner(self, edit):
        descriptions.describe(edit, self.dice.choice(self.pids), owner="o" * 65)

    def create(self, edit):
        self.pids.append(descriptions.create(edit, pid=f"t:new{len(self.pids)}", label="New"))

    def purge(self, edit):
        purge(edit, [self.dice.choice(self.pids)])

    def undo(self, edit):
        if self.changes:
            undo(edit, self.dice.choice(self.changes[-4:]))

    def expect(self, logged, records):
        added, removed = set(logged.added), set(logged.removed)
        for pid in logged.purged:
            self.graves[pid] = {triple for triple in removed if triple.pid == pid}
            removed -= self.graves[pid]
        for pid in logged.created:
            grave = self.graves.pop(pid, set())
            added, removed = added - grave, removed | (grave - added)
        self.expected = (self.expected - removed) | added
        self.unsent |= added | removed
        for pid, (before, after) in records.items():
            if before and after and before.label != after.label:
                self.labels[pid], self.subjects[pid] = after.label, after.dc_lists().get("subject", [])

    def edit_there(self, dice, pid=None):
        pid = pid if pid in self.in_fedora else dice.choice(self.in_fedora)
        statement = self.any_statement(dice, [pid])
        if dice.random() < 0.2:
            self.owners[pid] = f"owner{dice.randrange(1000)}"
            self.fedora.change(pid, ownerId=self.owners[pid])
        elif statement not in self.unsent:
            (self.fedora.remove if statement in self.expected else self.fedora.add)(statement)
            self.expected ^= {statement}

    def create_there(self):
        self.in_fedora.append(f"t:theirs{len(self.pids)}")
        self.pids.append(self.in_fedora[-1])
        self.fedora.create(self.pids[-1])

    def go_bad(self):
        habits, pid = self.proxy.habits, self.dice.choice(self.in_fedora[:4])
        if habits.damaged or habits.dated_ahead:
            habits.damaged, habits.dated_ahead = {}, {}
        elif self.dice.random() < 0.6:
            habits.damaged[pid] = self.dice.choice(["lost", "lost", "corrupt", "lost-dc"])
        else:
            habits.dated_ahead[pid] = datetime.now(UTC) + timedelta(hours=2)

    def misbehave(self, request):
        fault = self.fault_dice.choice([None] * 14 + [500, 503, "cut", "drop", "drop", "late", "edit", "edit"])
        # An edit between our read and our write is the one that only the lock can save.
        if fault == "edit" or (not fault and request.writes and self.fault_dice.random() < 0.35):
            return self.edit_there(self.fault_dice, request.pid)
        if fault == "late":
            self.late += [request] if request.method == "PUT" else []
            return "cut"
        return fault

    def deliver_late(self):
        if self.late:
            self.proxy.deliver_late(self.late.pop(0))

    def push(self):
        self.link.push(status=None)
        waiting = set(Waiting.objects.values_list("pid", flat=True))
        self.unsent = {triple for triple in self.unsent if triple.pid in waiting}

    def crash(self):
        """Fedora is written to or read, but the process dies before it can save a word of that."""

        def die_pushing(round_, done):
            wait(round_.running)
            raise Crash

        def die_pulling(*args):
            raise Crash

        with pytest.MonkeyPatch.context() as patch, suppress(Crash):
            patch.setattr(push._Round, "_settle", die_pushing)
            patch.setattr(pull, "store", die_pulling)
            self.link.run(self.dice.choice(["push", "push", "pull"]), status=None)

    def step(self):
        steps = [self.edit_here] * 10 + [lambda: self.edit_there(self.dice)] * 3 + [self.push] * 3
        steps += [lambda: self.link.pull(*self.dice.choice([(), ("--quick",)]), status=None)] * 2
        self.dice.choice([*steps, self.create_there, self.crash, self.deliver_late, self.go_bad])()


@pytest.mark.parametrize("seed", range(LIVES))
def test_both_sides_end_equal_with_every_edit(seed, fedora, link, proxy, settings, monkeypatch):
    settings.FEDORA_CONNECTIONS = 1
    monkeypatch.setattr(calls, "PAGE", 3)
    # With no second try, half of the lives see every fault reach the outbox.
    monkeypatch.setattr(calls, "RETRY_SECONDS", (0, 0) if seed % 2 else ())
    monkeypatch.setattr(listing, "_IN_NAMESPACE", "t")
    monkeypatch.setattr(listing, "_IN_ID", "abcdnt")
    monkeypatch.setattr(listing.suspects, "_NUMBERS_AHEAD", 0)
    life = Life(seed, fedora, link, proxy)
    fedora.create(*life.in_fedora)
    link.pull()
    proxy.rule = life.misbehave
    for _ in range(STEPS):
        life.step()

    habits = proxy.habits
    assert (habits.poisoned, habits.futile_versions) == (set(), 0)
    assert habits.leaked <= 10
    habits.damaged, habits.dated_ahead = {}, {}
    proxy.reset()
    link.push()
    while life.late:
        life.deliver_late()
    link.pull("--restarted")

    assert (link.status()["pending"], link.status()["to_read"]) == (0, 0)
    here, there = storage.load(life.pids), fedora.pids()
    assert here.keys() == set(life.pids) - life.graves.keys()
    assert all(fedora.profile(pid, "State") == "D" for pid in life.graves if pid in there)
    for pid, record in here.items():
        ours = statements.document(pid, "RELS-EXT")
        assert ours == fedora.triples(pid)
        assert set(ours) == {triple for triple in life.expected if triple.pid == pid}
        assert record.label == fedora.profile(pid, "Label") == life.labels.get(pid, record.label)
        assert record.owner == fedora.profile(pid, "OwnerId") == life.owners.get(pid, record.owner)
        subjects = [value.value for value in fedora.dc(pid) if value.element == "subject"]
        assert record.dc_lists().get("subject", []) == subjects == life.subjects.get(pid, [])
        assert fedora.profile(pid, "State") == "A"
