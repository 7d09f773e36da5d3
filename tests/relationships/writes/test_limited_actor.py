"""Someone who is limited to one collection tries every door at random, and nothing outside it changes."""

import base64
import json
import random
from collections import Counter
from urllib.parse import urlencode

import pytest
from django.test import Client

from relationships.models import Change
from relationships.transfer.ingest.run import ingest
from relationships.transfer.sheets.applying import apply_sheet
from relationships.transfer.sheets.loading import load_sheet
from rucore.access import keys, people
from rucore.errors import Refusal
from rucore.objects import storage
from rucore.objects.models import DigitalObject
from tests.forms import document
from tests.libraries import REL
from tests.sites import PASSWORD

TERMS = ["isMemberOf", "hasMember", "hasPart", "hasAnalytic", "hasDerivation"]
DOWN, UP = {"hasMember", "hasPart", "hasAnalytic"}, {"isMemberOf", "isPartOf", "isAnalytic"}
RELS = """<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><r:Description r:about="info:fedora/{}">
<isMemberOf xmlns="{}" r:resource="info:fedora/{}"/></r:Description></r:RDF>"""


class Doors:
    """Each public method makes one attempt, with objects `a`, `b` and `c`, a relationship and a link that exists."""

    def __init__(self, folder):
        key = keys.create_key("limited", ["all"], within=["t:mine"])
        self._app = Client(headers={"Authorization": f"Bearer {key}"})
        self._fedora = Client(headers={"Authorization": f"Basic {base64.b64encode(f'x:{key}'.encode()).decode()}"})
        self._person, self._pages = people.create_person("ann", "manager", PASSWORD, ["t:mine"]), Client()
        self._pages.force_login(self._person, "django.contrib.auth.backends.ModelBackend")
        self._folder = folder

    def _post(self, path, **body):
        return self._app.post(f"/api/{path}", body, "application/json")

    def _confirm(self, path, form=None, field="previewed"):
        """With a preview's fingerprint if one is given, or else as if it had been."""
        preview = self._pages.post(path, form) if form else self._pages.get(path)
        given = document(preview).xpath(f"//input[@name='{field}']/@value") if preview.content else []
        return self._pages.post(path, (form or {}) | {field: given or "guessed"})

    def add(self, a, b, term, **_):
        return self._post("relationship/add", pid=a, relationship=term, related=b)

    def batch(self, a, b, link, **_):
        gone = dict(zip(("pid", "relationship", "related"), link, strict=True))
        new = {"action": "add", "pid": a, "relationship": "hasPart", "related": b}
        return self._post("relationship/batch", operations=[{"action": "delete", **gone}, new])

    def replace(self, link, term, **_):
        return self._post(
            "relationship/replace", pid=link[0], relationship=link[1], related=link[2], new_relationship=term
        )

    def create(self, a, term, **_):
        return self._post("objects", label="New", relationships=[{"relationship": term, "related": a}])

    def describe(self, a, b, **_):
        return self._app.patch(f"/api/objects/{a}", {"label": b}, "application/json")

    def purge(self, a, **_):
        return self._app.delete(f"/api/objects/{a}?include_shared=true")

    def move(self, link, a, **_):
        return self._post(f"objects/{a}/children", pids=[link[0]], **{"from": link[2]})

    def order(self, link, **_):
        return self._post(f"objects/{link[2]}/children/order", sort=random.choice(["pid", "-pid"]))

    def merge(self, a, b, **_):
        return self._post(f"objects/{a}/merge", duplicate=b)

    def undo(self, change, **_):
        return self._post(f"changes/{change}/undo")

    def annotate(self, a, **_):
        return self._post(f"annotations/{a}/", type="Annotation", target="https://example.org/film", bodyValue="Note")

    def fedora_add(self, a, b, **_):
        stated = {"subject": f"info:fedora/{a}", "predicate": f"{REL}hasPart", "object": f"info:fedora/{b}"}
        return self._fedora.post(f"/fedora/objects/{a}/relationships/new?{urlencode(stated)}")

    def fedora_document(self, a, b, **_):
        return self._fedora.put(f"/fedora/objects/{a}/datastreams/RELS-EXT", RELS.format(a, REL, b), "text/xml")

    def fedora_describe(self, a, b, **_):
        return self._fedora.put(f"/fedora/objects/{a}?label=F{b}")

    def fedora_purge(self, a, **_):
        return self._fedora.delete(f"/fedora/objects/{a}")

    def page_relate(self, a, b, term, **_):
        return self._pages.post(f"/relate/?a={a}&b={b}", {"term": term})

    def page_unlink(self, link, **_):
        return self._pages.post("/links/remove/", {"link": json.dumps(link)})

    def page_place(self, a, b, c, **_):
        return self._confirm("/selection/?search=1", {"action": "place", "pid": [a, b], "target": c})

    def page_purge(self, a, **_):
        return self._confirm(f"/objects/{a}/purge/")

    def page_undo(self, change, **_):
        return self._pages.post(f"/history/{change}/undo/")

    def page_repair(self, a, **_):
        return self._confirm(f"/health/missing-inverse/complete/?collection={a}", field="confirm")

    def sheet(self, a, b, term, **_):
        apply_sheet(load_sheet(f"pid,relationship,related\n{a},{term},{b}".encode()), self._person.actor)

    def load(self, a, b, **_):
        (path := self._folder / "RELS-EXT.xml").write_text(RELS.format(a, REL, b))
        ingest([path], self._person.actor, update=True)


def within_mine(triples, present):
    steps = {(s, o) for s, p, o in triples if p.rpartition("#")[2] in DOWN}
    steps |= {(o, s) for s, p, o in triples if p.rpartition("#")[2] in UP}
    found = {"t:mine"}
    while more := {child for parent, child in steps if parent in found} - found:
        found |= more
    return found & present


def fill(store, round_):
    for side in ("mine", "theirs"):
        shelf, book, film = (f"{side}-{name}{round_}" for name in ("shelf", "book", "film"))
        store.link(f"{shelf} isMemberOf {side}", f"{book} isMemberOf {shelf}", f"{film} hasAnalytic {film}-clip")
        store.link(f"{book} hasPart {book}-1", f"{book} hasPart {book}-2")
        store.state(f"{film} isMemberOf {shelf}")
    store.link(f"mine-film{round_} hasDerivation theirs-film{round_}", f"theirs-book{round_}-1 isMemberOf mine")


@pytest.mark.parametrize("seed", range(2))
def test_nothing_outside_changes(store, tmp_path, seed):
    random.seed(seed)
    fill(store, 0)
    doors, saved, names = Doors(tmp_path), Counter(), [name for name in vars(Doors) if name[0] != "_"]
    for round_ in range(1, 7):
        fill(store, round_)
        for name in random.sample(names, len(names)):
            pids = sorted(DigitalObject.objects.values_list("pid", flat=True))
            triples, records, changes = store.triples(), storage.load(pids), store.changes()
            mine = within_mine(triples, set(pids))
            # Mostly objects within reach, so that some attempts succeed and others only just fail.
            a, b, c = (random.choice(sorted(mine) if mine and random.random() < 0.8 else pids) for _ in range(3))
            link = random.choice([t for t in triples if t.subject == a and t.predicate.startswith(REL)] or triples)
            change = random.choice(Change.objects.order_by("-id").values_list("id", flat=True)[:12])
            try:
                answer = getattr(doors, name)(a=a, b=b, c=c, term=random.choice(TERMS), link=link, change=change)
                assert answer is None or answer.status_code < 500, name
            except Refusal:
                pass
            theirs = set(pids) - mine
            assert not [t for t in set(triples) ^ set(store.triples()) if {t.pid, t.related_pid} & theirs], name
            assert storage.load(theirs) == {pid: records[pid] for pid in theirs}, name
            saved[name] += store.changes() > changes
    assert len(+saved) > len(names) * 0.7, f"Too few doors let anything through: {saved}"
