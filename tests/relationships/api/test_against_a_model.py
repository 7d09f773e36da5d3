"""Random runs of the service, purge and undo, compared with the rules written as plainly as they can be."""

import base64
import itertools
from urllib.parse import urlencode

import hypothesis.strategies as st
from django.db import transaction
from django.test import Client
from hypothesis import settings
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule, run_state_machine_as_test

from ontology_registry import registry
from rucore.objects.models import DigitalObject

PAIRS = {"hasPart": "isPartOf", "hasAnalytic": "isAnalytic", "hasDerivation": "isDerivationOf"}
INVERSE = PAIRS | {lower: upper for upper, lower in PAIRS.items()}
UNSTORED = ["hasDerivation"]
objects, terms = st.sampled_from("abcde"), st.sampled_from(sorted(INVERSE))


def twin(statement):
    return statement[2], INVERSE[statement[1]], statement[0]


class Model:
    def __init__(self, objects, places, unstored=()):
        self.unstored = set(unstored)
        self.objects = set(objects)
        # Each statement, with a number that orders it.
        self.places = dict(places)

    def copy(self):
        return Model(self.objects, self.places, self.unstored)

    def stated(self):
        return [" ".join(s) for s in sorted(self.places, key=lambda s: (s[0], self.places[s]))]

    def links(self):
        """Each link from both its ends, whichever halves hold it."""
        return {*self.places, *map(twin, self.places)}

    def reach(self, starts, names, avoiding=None):
        found = set(starts)
        while more := {o for s, name, o in self.links() if s in found and name in names} - found - {avoiding}:
            found |= more
        return found

    def add(self, link, place):
        subject, name, related = link
        if subject == related:
            return "self-reference"
        if not {subject, related} <= self.objects:
            return "unknown-object"
        lower, _, upper = twin(link) if name in PAIRS else link
        if (
            link not in self.links()
            and "Derivation" not in name
            and lower in self.reach([upper], ["isPartOf", "isAnalytic"])
        ):
            return "loop"
        for half, at in zip((link, twin(link)), place, strict=True):
            if half[1] not in self.unstored:
                self.places.setdefault(half, at)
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
        self.model, self.clock = Model("abcde", {}, UNSTORED), itertools.count()
        # (id, the model before, the model after)
        self.history = []
        self.minted = set()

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
            places = [next(self.clock) if place is None else place for place in places]
            code = after.add((link[0], new, link[2]), places) if new != link[1] else None
            after = self.model.copy() if new == link[1] else after
            self.settle(self.api.write("replace", *named, new_relationship=new), after, code)
        else:
            self.settle(self.api.write("delete", *named), after)

    @precondition(lambda self: self.model.places)
    @rule(data=st.data())
    def take_one_half_as_a_fedora_client_does(self, data):
        half, after = data.draw(st.sampled_from(sorted(self.model.places))), self.model.copy()
        del after.places[half]
        self.through_fedora("DELETE", "relationships", half, after)

    @rule(half=st.tuples(objects, st.sampled_from(["hasDerivation", "isDerivationOf"]), objects))
    def state_one_half_as_a_fedora_client_does(self, half):
        if half[0] != half[2] and {half[0], half[2]} <= self.model.objects:
            after = self.model.copy()
            after.places.setdefault(half, next(self.clock))
            self.through_fedora("POST", "relationships/new", half, after)

    def through_fedora(self, method, route, half, after):
        named = {"predicate": registry.current().term(half[1]).uri, "object": f"info:fedora/t:{half[2]}"}
        basic = base64.b64encode(f"any:{self.api.key}".encode()).decode()
        path = f"/fedora/objects/t:{half[0]}/{route}?{urlencode(named)}"
        assert Client().generic(method, path, headers={"Authorization": f"Basic {basic}"}).status_code == 200
        self.history += [(self.store.changes(), self.model, after)] * (after.places != self.model.places)
        self.model = after

    @rule()
    def mint_and_take_it_back(self):
        """Whatever has been purged or undone, no PID is given out twice."""
        made = self.api.send("post", "/api/objects", label="Minted").json()
        assert made["pid"] not in self.minted
        self.minted.add(made["pid"])
        assert self.api.post(f"/api/changes/{made['change']}/undo").json()["conflicts"] == []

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
        # No link comes back, or goes, by one half while later work has changed its other.
        for half in {*removed, *added}:
            assert (twin(half) in self.model.places) == (twin(half) in then.places)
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
            assert rest.add(statement, (0, 0)) is None


def test_service_purge_and_undo_keep_the_rules(api, store):
    store.create(*"abcde")
    for name in UNSTORED:
        store.flag(name, stored=False)
    # Shrinking a failure through a real database would take minutes.
    quick = settings(max_examples=20, stateful_step_count=30, phases=["generate"])
    run_state_machine_as_test(lambda: Machine(api, store), settings=quick)
