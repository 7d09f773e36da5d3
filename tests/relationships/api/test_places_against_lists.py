"""Random moves, orders and merges in every style, compared with plain lists."""

import random

import pytest

from tests import libraries
from tests.libraries import children, put
from tests.relationships.health.damage import findings

STEPS = 22


def move(api, rng, lists, loose):
    origin = rng.choice([name for name in lists if lists[name]])
    parent = rng.choice(list(lists))
    names = rng.sample(lists[origin], rng.randint(1, min(2, len(lists[origin]))))
    lists[origin] = [name for name in lists[origin] if name not in names]
    position = rng.choice([None, rng.randint(1, len(lists[parent]) + 1)])
    at = len(lists[parent]) if position is None else position - 1
    lists[parent][at:at] = names
    return put(api, parent, names, from_=origin, position=position)


def insert(api, rng, lists, loose):
    parent = rng.choice([name for name in lists if lists[name]])
    position = rng.randint(1, len(lists[parent]) + 1)
    lists[parent].insert(position - 1, loose.pop())
    return put(api, parent, [lists[parent][position - 1]], position=position)


def remove(api, rng, lists, loose):
    parent = rng.choice([name for name in lists if lists[name]])
    loose.append(lists[parent].pop(rng.randrange(len(lists[parent]))))
    return put(api, parent, loose[-1:], "/remove")


def order(api, rng, lists, loose):
    parent = rng.choice([name for name in lists if lists[name]])
    rng.shuffle(lists[parent])
    return put(api, parent, lists[parent], "/order")


def merge_child(api, rng, lists, loose):
    names = lists[rng.choice([name for name in lists if lists[name]])]
    duplicate = names[at := rng.randrange(len(names))]
    names[at] = loose.pop()
    return api.send("post", f"/api/objects/t:{names[at]}/merge", duplicate=f"t:{duplicate}")


def merge_parents(api, rng, lists, loose):
    survivor, duplicate = rng.sample(list(lists), 2)
    lists[survivor] += lists.pop(duplicate)
    return api.send("post", f"/api/objects/t:{survivor}/merge", duplicate=f"t:{duplicate}")


@pytest.mark.parametrize("styles", [*([style] * 3 for style in libraries.STYLES), list(libraries.STYLES)], ids="-".join)
def test_places_behave_as_lists_and_undo_gives_back_the_very_statements(api, store, styles, monkeypatch):
    # Small changes then work their seats out before the lock, as large ones do.
    monkeypatch.setattr("relationships.writes.edit.FEW_STEPS", 8)
    rng = random.Random(" ".join(styles))
    libraries.teach(store)
    names = [f"o{number}" for number in rng.sample(range(200), 4 * len(styles) + STEPS)]
    lists = {f"parent{number}": [names.pop() for _ in range(4)] for number in range(len(styles))}
    for style, (parent, own) in zip(styles, lists.items(), strict=True):
        libraries.stock(store, style, parent, own)
    store.create(*names)
    history = []
    for number in range(STEPS):
        last = number == STEPS - 3 and len(set(styles)) == 1
        step = merge_parents if last else rng.choice([move, move, move, insert, insert, remove, order, merge_child])
        before, answer = store.stated(), step(api, rng, lists, names)
        assert answer.status_code == 200, (step, answer.json())
        assert {parent: children(api, parent) for parent in lists} == lists, step
        assert [found for found in findings() if found["kind"] != "unregistered"] == [], step
        if len(set(styles)) == 1:
            wanted = {t for parent, own in lists.items() for t in libraries.STYLES[styles[0]](parent, own)}
            assert set(store.triples()) == wanted, step
        history += [(answer.json()["change"], before)] * answer.json()["changed"]
    libraries.assert_derived_tables_equal_a_rebuild()
    for change, before in reversed(history):
        assert api.post(f"/api/changes/{change}/undo").json()["conflicts"] == []
        assert store.stated() == before
    libraries.assert_derived_tables_equal_a_rebuild()
