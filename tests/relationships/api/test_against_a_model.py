"""Random runs of the service, purge and undo, compared with the rules written as plainly as they can be."""

import itertools

import hypothesis.strategies as st
from django.db import transaction
from hypothesis import settings
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

from rucore.objects.models import DigitalObject

PAIRS = {"hasPart": "isPartOf", "hasAnalytic": "isAnalytic", "hasDerivation": "isDerivationOf"}
INVERSE = PAIRS | {lower: upper for upper, lower in PAIRS.items()}
objects, terms = st.sampled_from("abcde"), st.sampled_from(sorted(INVERSE))


def twin(statement):
    return statement[2], INVERSE[statement[1]], statement[0]


class Model:
    def __init__(self, objects, places):
        self.objects = set(objects)
        # Each statement, with a number that orders it.
        self.places = dict(places)

    def copy(self):
        return Model(self.objects, self.places)

    def stated(self):
        return [" ".join(s) for s in sorted(self.places, key=lambda s: (s[0], self.places[s]))]

    def reach(self, starts, names, avoiding=None):
        found = set(starts)
        while more := {o for s, name, o in self.places if s in found and name in names} - found - {avoiding}:
            found |= more
        return found

    def add(self, link, place):
        subject, name, related = link
        if subject == related:
            return "self-reference"
        if not {subject, related} <= self.objects:
            return "unknown-object"
        lower, _, upper = twin(link) if name in PAIRS else link
        if "Derivation" not in name and lower in self.reach([upper], ["isPartOf", "isAnalytic"]):
            return "loop"
        self.places.setdefault(link, place[0])
        self.places.setdefault(twin(link), place[1])
        return None

    def delete(self, link):
        return self.places.pop(link, None), self.places.pop(twin(link), None)

    def purge(self, root):
        reached = self.reach([root], ["hasAnalytic"])
        kept = self.reach(self.objects - reached, ["hasAnalytic"], avoiding=root)
        self.objects -= reached - kept
        self.places = {s: place for s, place in self.places.items() if {s[0], s[2]} <= self.objects}
        return reached - kept


class Machine(RuleBasedStateMachine):
    def __init__(self, api, store):
        super().__init__()
        self.api, self.store = api, store
        self.savepoint = transaction.savepoint()
        self.model, self.clock = Model("abcde", {}), itertools.count()
        # (id, the model before, the model after)
        self.history = []

    def teardown(self):
        transaction.savepoint_rollback(self.savepoint)

    def settle(self, response, after, code=None):
        answer = response.json()
        assert answer.get("code") == code
        if not code:
            changed = (after.objects, after.places) != (self.model.objects, self.model.places)
            assert (answer["change"] is not None) == changed
            self.history += [(answer["change"], self.model, after)] * changed
            self.model = after

    @rule(links=st.lists(st.tuples(objects, terms, objects), min_size=1, max_size=4))
    def add(self, links):
        for link in links:
            after = self.model.copy()
            code = after.add(link, (next(self.clock), next(self.clock)))
            self.settle(self.api.write("add", f"t:{link[0]}", link[1], f"t:{link[2]}"), after, code)

    @precondition(lambda self: self.model.places)
    @rule(data=st.data(), new=st.none() | terms)
    def delete_or_replace(self, data, new):
        link, after = data.draw(st.sampled_from(sorted(self.model.places))), self.model.copy()
        named, places = (f"t:{link[0]}", link[1], f"t:{link[2]}"), after.delete(link)
        if new:
            code = after.add((link[0], new, link[2]), places)
            self.settle(self.api.write("replace", *named, new_relationship=new), after, code)
        else:
            self.settle(self.api.write("delete", *named), after)

    @rule(name=objects)
    def purge_or_create(self, name):
        after = self.model.copy()
        if name in after.objects:
            response = self.api.delete(f"/api/objects/t:{name}")
            assert {row["pid"][2:] for row in response.json()["purged"]} == after.purge(name)
        else:
            response = self.api.send("post", "/api/objects", pid=f"t:{name}", label=name)
            after.objects.add(name)
        self.settle(response, after)

    @precondition(lambda self: self.history)
    @rule()
    def undo_the_last(self):
        change, before, _ = self.history[-1]
        response = self.api.post(f"/api/changes/{change}/undo")
        assert response.json()["conflicts"] == []
        self.settle(response, before)

    @precondition(lambda self: self.history)
    @rule(data=st.data())
    def undo_any(self, data):
        """What the answer reports is all that happens, and only ever reverses the change."""
        change, before, then = data.draw(st.sampled_from(self.history))
        response, after = self.api.post(f"/api/changes/{change}/undo"), self.model.copy()
        removed, added = (
            [(s["subject"][-1], s["predicate"].partition("#")[2], s["object"][-1]) for s in response.json()[field]]
            for field in ("removed", "added")
        )
        for statement in removed:
            assert after.places.pop(statement) == then.places[statement] != before.places.get(statement)
        taken = {(statement[0], place) for statement, place in after.places.items()}
        for statement in added:
            place = before.places[statement]
            after.places[statement] = next(self.clock) if (statement[0], place) in taken else place
        after.objects = {pid[2:] for pid in DigitalObject.objects.values_list("pid", flat=True)}
        assert after.objects ^ self.model.objects <= before.objects ^ then.objects
        if not response.json()["conflicts"]:
            assert before.places.keys() - then.places.keys() <= after.places.keys()
            assert not (then.places.keys() - before.places.keys()) & after.places.keys()
        self.settle(response, after)

    @invariant()
    def store_is_the_model(self):
        model = self.model
        assert self.store.stated() == model.stated()
        assert {pid[2:] for pid in DigitalObject.objects.values_list("pid", flat=True)} == model.objects
        for statement in model.places:
            rest = model.copy()
            rest.delete(statement)
            assert twin(statement) in model.places
            assert rest.add(statement, (0, 0)) is None


def test_service_purge_and_undo_keep_the_rules(api, store):
    store.create(*"abcde")
    # Shrinking a failure through a real database would take minutes.
    quick = settings(max_examples=25, stateful_step_count=30, phases=["generate"])
    run_state_machine_as_test(lambda: Machine(api, store), settings=quick)
