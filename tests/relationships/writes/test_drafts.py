"""Large changes: worked out before the lock, in parts, while other writes go on."""

import random

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from relationships.writes import drafts, links, operations, purge, undo
from relationships.writes.edit import Edit
from rucore.errors import Refusal
from tests import libraries
from tests.stores import TESTER, triple


def overtaken(monkeypatch, meanwhile):
    """Have another write come between the first draft and its lock."""
    take_lock, waiting = Edit.take_lock, [meanwhile]

    def after_another(edit):
        while waiting:
            waiting.pop()()
        return take_lock(edit)

    monkeypatch.setattr(Edit, "take_lock", after_another)


def adding(*texts):
    def work(edit):
        work.runs += 1
        for text in texts:
            links.add(edit, triple(text))
            edit.flush()

    work.runs = 0
    return work


def test_a_draft_is_saved_after_writes_that_do_not_touch_it_and_its_statements_come_last(store, monkeypatch):
    store.create("all", "a", "b")
    overtaken(monkeypatch, lambda: store.link("all hasPart c"))
    edit, _ = drafts.carry_out(TESTER, "sheet", work := adding("all hasPart a", "all hasPart b"))
    assert (work.runs, edit.change_id) == (1, store.changes())
    assert [line for line in store.stated() if line.startswith("all")] == [f"all hasPart {name}" for name in "cab"]


@pytest.mark.parametrize(
    ("meanwhile", "code"),
    [
        (lambda store, api: store.link("b hasPart a"), "loop"),
        (lambda store, api: store.link("b hasPart x", "x hasPart a"), "loop"),
        (lambda store, api: api.delete("/api/objects/t:b"), "unknown-object"),
        (lambda store, api: store.break_document("b"), "unreadable"),
        (lambda store, api: store.flag("hasPart", at_most=0), "rule"),
    ],
)
def test_a_draft_is_worked_out_again_if_what_it_rests_on_has_changed(store, api, monkeypatch, meanwhile, code):
    store.create("a", "b")
    overtaken(monkeypatch, lambda: meanwhile(store, api))
    with pytest.raises(Refusal) as refused:
        drafts.carry_out(TESTER, "sheet", adding("a hasPart b"))
    assert refused.value.code == code


def test_a_purge_takes_a_link_made_while_it_was_worked_out(store, monkeypatch):
    store.link("film hasAnalytic clip")
    overtaken(monkeypatch, lambda: store.link("clip hasDerivation still"))
    drafts.carry_out(TESTER, "purge", lambda edit: purge.purge(edit, ["t:film"]))
    assert store.stated() == []


def test_parts_on_disk_give_the_same_change_as_one_in_memory(store):
    rng, names = random.Random(5), "abcdef"
    terms = ["hasPart", "isPartOf", "hasAnalytic", "hasEquivalent"]
    store.create(*names)
    steps = [
        (rng.choice(["add", "add", "delete"]), rng.choice(names), rng.choice(terms), rng.choice(names))
        for _ in range(120)
    ]

    def run(flushing):
        def work(edit):
            outcomes = []
            for action, one, term, other in steps:
                related = f"t:{other}" if action == "add" or one < other else None
                try:
                    outcomes.append(
                        operations.apply(
                            edit, operations.parse_operation(edit.registry, action, f"t:{one}", term, related=related)
                        )
                    )
                except Refusal as refusal:
                    outcomes.append(refusal.code)
                if flushing:
                    edit.flush()
            return outcomes

        edit, outcomes = drafts.carry_out(TESTER, "sheet", work)
        stated = store.stated()
        libraries.assert_derived_tables_equal_a_rebuild()
        assert (
            drafts.carry_out(TESTER, "undo", lambda again: undo.undo(again, edit.change_id))[1] == store.stated() == []
        )
        return outcomes, stated

    assert run(flushing=True) == run(flushing=False)


def batch(api, steps):
    with CaptureQueriesContext(connection) as queries:
        answer = api.send("post", "/api/relationship/batch", operations=steps)
    assert answer.status_code == 200, answer.json()
    return len(queries)


def test_replacing_each_link_of_a_chain_does_not_walk_it_each_time(api, store):
    store.link(*(f"n{number} hasPart n{number + 1}" for number in range(150)))
    named = [{"pid": f"t:n{number}", "relationship": "hasPart", "related": f"t:n{number + 1}"} for number in range(150)]
    assert batch(api, [link | {"action": "replace", "new_relationship": "hasConstituent"} for link in named]) < 50


def test_adding_to_an_object_with_many_parents_reads_them_once(api, store):
    store.link(
        *(f"up{number} hasPart hub" for number in range(100)),
        *(f"b{number} hasPart p{number}" for number in range(100)),
    )
    steps = [
        {"action": "add", "pid": "t:hub", "relationship": "hasPart", "related": f"t:b{number}"} for number in range(100)
    ]
    assert batch(api, steps) < 50
