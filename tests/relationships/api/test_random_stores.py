"""Every paged read agrees with a plain reading of all the statements, however tangled they are."""

import random
from collections import Counter

import pytest

from ontology_registry import registry
from relationships.reads import link_groups, pairs
from rucore.database import sql
from rucore.formats.triples import Literal, Triple
from tests.stores import triple

NAMES = [
    *("isMemberOf", "hasCollectionMember", "isMemberOfCollection", "hasPart", "isPartOf", "hasAnalytic"),
    *("isAnalytic", "isSupplementOf", "hasEquivalent", "hasModel", "http://example.org/ns#other"),
]
WORDS = ["red", "redwood", "blue", "green"]


class Tangle:
    def __init__(self, store, seed):
        dice = random.Random(seed)
        self.terms = registry.current()
        self.labels = {f"t:n{number}": " ".join(dice.sample(WORDS, dice.randint(0, 2))) for number in range(14)}
        for pid in dice.sample(list(self.labels), len(self.labels)):
            store.create(pid, label=self.labels[pid])
        ends = [*self.labels, *["t:n0"] * 6, "t:n0/X", "t:n0/Y", "t:n1/X"]
        self.stored = set()
        for _ in range(dice.choice([15, 30, 60])):
            stated = triple(f"{dice.choice(ends)} {dice.choice(NAMES)} {dice.choice([*ends, 't:gone'])}")
            if dice.random() < 0.1:
                stated = stated._replace(object=dice.choice([Literal("t:n0"), "<http://example.org/x>"]))
            halves = self.terms.halves(stated)[: dice.randint(1, 2)]
            self.stored |= {half for half in halves if half.pid != "t:gone"}
        store.state(*dice.sample(sorted(self.stored, key=repr), len(self.stored)))

    def link(self, stated):
        return frozenset(self.terms.halves(stated))

    def next_to(self, pids, direction):
        return {end for stated in self.stored for start, end in direction.steps(stated) if start in pids}

    def reach(self, pids, direction, within=None):
        found = set(pids)
        while more := {pid for pid in self.next_to(found, direction) if within is None or pid in within} - found:
            found |= more
        return found

    def inside(self, collection, deep=False):
        upward = self.terms.to_hosts | self.terms.to_parents if deep else self.terms.to_hosts
        return self.reach(self.next_to({collection}, self.terms.to_collections.reverse), upward.reverse)


@pytest.fixture(params=range(12))
def tangle(request, store, monkeypatch):
    # Small thresholds, so that a small store takes the paths of a large one.
    if request.param % 2:
        monkeypatch.setattr(pairs, "RARE", 0)
        monkeypatch.setattr(sql, "CHUNK", 3)
    return Tangle(store, request.param)


def as_stated(tangle, row, subject):
    predicate = tangle.terms.predicate(row["relationship"])
    related = row["related"]
    target = Literal(row["literal"]) if related is None else f"<{related}>" if "//" in related else related
    return Triple(target, predicate, subject) if row.get("incoming") else Triple(subject, predicate, target)


def check_held(tangle, row, stated):
    here, there = stated in tangle.stored, tangle.terms.twin(stated) in tangle.stored
    assert row["held"] == ("there" if row.get("incoming") or not here else "both" if there else "here")


def test_get_lists_each_link_once(api, tangle):
    for pid, limit in [("t:n0", 1), ("t:n0", 4), ("t:n1", 100)]:
        expected = Counter({tangle.link(t) for t in tangle.stored if pid in (t.pid, t.related_pid)})
        rows = api.read_all("/api/relationship/get", "relationships", pid=pid, limit=limit, depth=0)
        assert Counter(tangle.link(as_stated(tangle, row, row["subject"])) for row in rows) == expected
        for row in rows:
            check_held(tangle, row, as_stated(tangle, row, row["subject"]))


def test_record_groups_hold_the_same_links(tangle):
    groups = link_groups.groups(tangle.terms, "t:n0", 1000)
    expected = {tangle.link(t) for t in tangle.stored if "t:n0" in (t.subject, t.object)}
    assert {tangle.link(link.stated) for group in groups for link in group.links} == expected
    assert all(group.count == len(set(group.links)) for group in groups)


@pytest.mark.parametrize("deep", [False, True])
def test_pairs_list_each_link_in_the_collection_once(api, tangle, deep):
    inside = tangle.inside("t:n0", deep)
    links = {tangle.link(t) for t in tangle.stored if t.joins_objects and inside & {t.subject, t.object}}
    for name, limit in [("", 2), ("", 100), ("hasPart", 1), ("isAnalytic", 2), ("hasEquivalent", 1), ("hasModel", 3)]:
        uri = name and tangle.terms.predicate(name)
        expected = Counter(link for link in links if not uri or uri in {half.predicate for half in link})
        rows = api.read_all("/api/collections/t:n0/pairs", relationship=name, deep=deep, limit=limit)
        assert Counter(tangle.link(as_stated(tangle, row, row["pid"])) for row in rows) == expected
        for row in rows:
            assert row["relationship"] == (name or row["relationship"])
            check_held(tangle, row, as_stated(tangle, row, row["pid"]))


def test_collections_are_the_objects_with_members(api, tangle):
    tangle.stored = {stated for stated in tangle.stored if stated.subject != stated.object}
    sizes = {pid: len(inside & tangle.labels.keys()) for pid in tangle.labels if (inside := tangle.inside(pid))}
    listed = api.read_all("/api/collections", limit=2)
    assert [(row["pid"], row["members"]) for row in listed] == sorted(sizes.items())


def test_search_finds_each_host_once(api, tangle):
    present, upward = tangle.labels.keys(), tangle.terms.to_hosts
    independent = {pid for pid in present if not (tangle.next_to({pid}, upward) & present) - {pid}}
    groups = {pid: tangle.reach({pid}, upward.reverse, present) for pid in independent}
    groups |= {pid: {pid} for pid in present if not tangle.reach({pid}, upward, present) & independent}

    def has(pid, word):
        return any(own.startswith(word) for own in tangle.labels[pid].split())

    for text, limit, collection in [("red", 1, ""), ("re blue", 2, ""), ("green red", 1, ""), ("red", 2, "t:n0")]:
        words = text.split()
        expected = [
            (pid, sorted(one for one in group - {pid} if any(has(one, word) for word in words)))
            for pid, group in groups.items()
            if all(any(has(one, word) for one in group) for word in words)
            and (not collection or pid in tangle.inside(collection))
        ]
        hits = api.read_all("/api/search", q=text, limit=limit, collection=collection)
        assert sorted((hit["pid"], hit["matched"]) for hit in hits) == sorted(expected)
