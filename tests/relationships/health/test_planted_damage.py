"""Damage planted in a healthy store is exactly what verify finds; repairs clear it, and undo brings it back."""

import random
from itertools import count, pairwise

import pytest

from ontology_registry import revisions
from ontology_registry.models import Ontology, Term
from relationships.health import areas, repairs
from relationships.health.findings import KINDS
from relationships.models import Change
from rucore.formats.namespaces import DC, ISLANDORA, REL, XSD
from rucore.objects import storage
from tests.relationships.health.damage import (
    SEQUENCE,
    findings,
    make_unreadable,
    offers,
    rels,
    repair,
    text,
    undo_change,
)
from tests.stores import TESTER, pid, triple

UPWARD = {"isPartOf": "hasPart", "isMemberOf": "hasMember", "isMemberOfCollection": "hasCollectionMember"}
PLANTED = ["missing-inverse", "dangling", "orphan", "loop", "invalid", "unreadable", "unregistered", "order"]
SIDEWAYS = ["isDerivationOf", "hasEquivalent", "hasAnnotation"]


class Planter:
    """A random hierarchy, and the (kind, PID, related) of each finding that its damage should cause."""

    def __init__(self, store, seed):
        self.store, self.random, self.expected = store, random.Random(seed), []
        self._numbers = count()
        self.healthy = [self.new()]
        for _ in range(20):
            child = self.new()
            parents = self.random.sample(self.healthy, min(len(self.healthy), self.random.randint(1, 2)))
            store.link(*[f"{child} {self.random.choice(list(UPWARD))} {parent}" for parent in parents])
            store.link(f"{child} {self.random.choice(SIDEWAYS)} {self.some()}")
            store.state(f"{child} hasModel absent-model")
            self.healthy.append(child)
        self.book([str(number) for number in self.random.sample(range(1, 30), 4)])

    def new(self):
        name = f"{self.random.choice('abcxyz')}{next(self._numbers)}"
        self.store.create(name)
        return name

    def some(self):
        return self.random.choice(self.healthy)

    def expect(self, kind, name, related=None):
        self.expected.append((kind, name and pid(name), related and pid(related)))

    def book(self, numbers):
        book, pages = self.new(), [self.new() for _ in numbers]
        self.store.link(f"{book} isMemberOfCollection {self.some()}", *[f"{page} isPartOf {book}" for page in pages])
        self.store.state(*[text(page, SEQUENCE, number) for page, number in zip(pages, numbers, strict=True)])
        return book, pages

    def missing_inverse(self):
        one, other = self.random.sample([self.new(), self.some()], 2)
        self.store.state(f"{one} {self.random.choice([*UPWARD, *UPWARD.values(), *SIDEWAYS])} {other}")
        self.expect("missing-inverse", one, other)

    def dangling(self):
        name, gone = self.random.choice(self.healthy[1:]), f"gone{next(self._numbers)}"
        self.store.state(f"{name} {self.random.choice([*UPWARD, *UPWARD.values(), *SIDEWAYS])} {gone}")
        self.expect("dangling", name, gone)

    def orphan(self):
        name = self.new()
        self.store.state(f"{name} {self.random.choice([*UPWARD, 'isAnalytic'])} gone")
        self.expect("orphan", name, "gone")
        self.expect("dangling", name, "gone")

    def loop(self):
        names = sorted(self.new() for _ in range(self.random.randint(2, 12)))
        for child, parent in pairwise([*names, names[0]]):
            up = self.random.choice(list(UPWARD))
            self.store.state(f"{child} {up} {parent}", f"{parent} {UPWARD[up]} {child}")
        self.store.link(f"{self.new()} isPartOf {names[0]}", f"{names[-1]} isPartOf {self.some()}")
        self.expect("loop", names[0], names[1])

    def invalid(self):
        name = self.new()
        statement = self.random.choice(
            [
                triple(f"{name} hasPart {name}"),
                text(name, f"{DC}subject", "Maps"),
                text(name, SEQUENCE, "4", f"{XSD}integer"),
                text(name, "isMemberOf", pid(self.some())),
            ]
        )
        self.store.state(statement)
        self.expect("invalid", name, statement.related_pid)

    def unreadable(self):
        make_unreadable(name := self.new())
        self.expect("unreadable", name)

    def unregistered(self):
        uri = f"http://example.org/terms#p{next(self._numbers)}"
        self.store.state(*[f"{self.new()} {uri} {self.some()}" for _ in range(self.random.randint(1, 3))])
        self.expect("unregistered", None)

    def order(self):
        book, pages = self.book([self.random.choice(["2", "02", "two"]), "2", "1"])
        self.expect("order", book, pages[0])


def mend_first(manager, planter, kind):
    """Take a repair at random from those that the first finding of a kind is offered."""
    finding, offered = findings(kind)[0], offers(manager, kind)[0]
    if kind == "unreadable":
        manager.post(offered["Mend the text"], {"text": rels(finding["pid"], ""), "save": 1})
        return
    answers = {
        "Point elsewhere": {"to": "t:spare"},
        "Attach elsewhere": {"to": pid(planter.some())},
        "Cut": {"below": planter.random.choice(finding.get("path", [""]))},
        "Rewrite": {"predicate": "hasEquivalent", "value": "t:spare", "form": "link"},
        "Map to a term": {"term": f"{REL}isDescriptionOf"},
    }
    # A self-reference has no correction, and pointing a hierarchy's links both ways at one spare would close a loop.
    ruled_out = ["Correct"] * (kind == "invalid" and bool(finding["related"]))
    ruled_out += ["Point elsewhere"] * (finding["relationship"] in UPWARD.values())
    label = planter.random.choice([label for label in offered if label not in ruled_out])
    repair(manager, offered[label], **answers.get(label, {}))


def seen():
    return sorted(((f["kind"], f["pid"], f["related"]) for f in findings()), key=str)


@pytest.mark.parametrize("seed", range(6))
def test_planted_damage_is_found_exactly_repaired_and_brought_back(store, manager, monkeypatch, seed):
    monkeypatch.setattr(areas, "WINDOW", 40 + seed)
    monkeypatch.setattr(repairs, "BATCH", 2)
    with revisions.revising(TESTER) as revision:
        islandora = revision.save_ontology(Ontology(), alias="isl", namespace=ISLANDORA)
        revision.save_term(Term(ontology=islandora), prefix="Is", term="SequenceNumber")
    store.create("spare")
    planter = Planter(store, seed)
    assert seen() == []

    for kind in PLANTED:
        for _ in range(planter.random.randint(1, 3)):
            getattr(planter, kind.replace("-", "_"))()
    planted = sorted(planter.expected, key=str)
    assert seen() == planted
    statements, last_change = store.triples(), store.changes()
    pids = {statement.pid for statement in statements}

    mended = 0
    for kind in planter.random.sample(list(KINDS), len(KINDS)):
        while findings(kind):
            mend_first(manager, planter, kind)
            mended += 1
            assert store.changes() == last_change + mended
    assert seen() == []

    for change in list(Change.objects.filter(pk__gt=last_change).order_by("-pk")):
        undo_change(change.pk)
    assert (seen(), store.triples(), storage.labels(pids).keys()) == (planted, statements, pids)
