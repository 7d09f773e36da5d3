import random
from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection
from django.test.utils import CaptureQueriesContext

from relationships.annotations.models import Container
from relationships.models import Change
from relationships.writes.edit import editing
from rucore.formats import kept
from tests.relationships.annotations.clips import CONTEXT, FILM, VIDEO, clip, listed, pid_in, post, send, texts
from tests.relationships.api.answers import refused
from tests.relationships.fedora.api.calls import Fedora
from tests.stores import TESTER

OA, LDP = "http://www.w3.org/ns/oa#", "http://www.w3.org/ns/ldp#"


def prefer(*kinds):
    return {"Prefer": f'return=representation;include="{" ".join(kinds)}"'}


def test_the_container_says_what_the_protocol_requires(app):
    empty = app.get(FILM)
    assert (empty.json()["total"], "first" in empty.json(), listed(app)) == (0, False, [])
    post(app)
    for response in (app.get(FILM), app.get(FILM[:-1]), app.get("/api/annotations/info:fedora/t:film/")):
        container = response.json()
        assert container["id"] == response["Content-Location"] == f"http://testserver{FILM}"
        assert (container["type"], container["total"]) == (["BasicContainer", "AnnotationCollection"], 1)
        assert container["first"] == container["last"] == f"http://testserver{FILM}?page=0"
    for response in (app.get(FILM), app.head(FILM), app.options(FILM)):
        assert response["Content-Type"] == response["Accept-Post"] == f'application/ld+json; profile="{CONTEXT}"'
        assert set(response["Allow"].split(", ")) == {"GET", "HEAD", "OPTIONS", "POST"}
        assert {"Accept", "Prefer"} <= set(response["Vary"].split(", "))
        assert all(part in response["Link"] for part in (f'<{LDP}BasicContainer>; rel="type"', f"{LDP}constrainedBy"))
    assert app.get(FILM)["ETag"] != empty["ETag"]
    refused(app.get("/api/annotations/t:absent/"), 404, "unknown-object")


def test_preferences_choose_what_is_embedded(app):
    made = post(app)

    def first(*kinds):
        return app.get(FILM, headers=prefer(*kinds)).json()["first"]

    assert first(f"{OA}PreferContainedDescriptions")["items"] == [made]
    assert first(f"{OA}PreferContainedIRIs")["items"] == [made["id"]]
    assert app.get(first(f"{LDP}PreferMinimalContainer", f"{OA}PreferContainedIRIs")).json()["items"] == [made["id"]]


@pytest.mark.parametrize("count", [6, 7])
def test_pages_lead_forwards_and_back_through_each_annotation_once(app, count):
    for number in range(count):
        post(app, clip(f"n{number}", time=f"t={99 - number}"))
    container = app.read(FILM, limit=2)

    def walk(address, way):
        page = app.get(address).json()
        assert (page["id"], page["partOf"]["total"]) == (address, count)
        return [page, *(walk(page[way], way) if way in page else ())]

    pages = walk(container["first"], "next")
    assert pages == walk(container["last"], "prev")[::-1]
    assert [text for page in pages for text in texts(page["items"])] == [f"n{number}" for number in range(count)]
    assert [page["startIndex"] for page in pages] == list(range(0, count, 2))
    assert texts(app.read(FILM, page=1, limit=2)["items"]) == ["n2", "n3"]
    app.delete(pages[0]["items"][0]["id"])
    assert texts(app.get(pages[0]["next"]).json()["items"]) == ["n2", "n3"]
    refused(app.get(FILM, {"page": 9}), 404, "not-found")
    refused(app.get(FILM, {"cursor": "WyJ4IiwieSJd"}), 400, "invalid")


def test_the_look_up_by_target_goes_across_containers_whatever_the_fragment(app, store):
    store.create("copy")
    long = f"https://e.org/é{'x' * 3000}"
    post(app, clip("source"))
    post(app, clip("plain", target=f"{VIDEO}#t=1,2"), "/api/annotations/t:copy/")
    post(app, clip("listed", target=[long, {"source": {"id": VIDEO, "type": "Video"}}, f"{VIDEO}#t=9"]))
    post(app, clip("longer", target=f"{VIDEO}x"))

    page = app.read("/api/annotations", target=f"{VIDEO}#xywh=1,1,1,1", limit=2)
    assert (page["type"], texts(page["items"])) == ("AnnotationPage", ["source", "plain"])
    assert "/t:copy/" in page["items"][1]["id"]
    assert (
        texts(app.get(page["next"]).json()["items"])
        == texts(app.read("/api/annotations", target=long)["items"])
        == ["listed"]
    )
    refused(app.get("/api/annotations"), 400, "invalid")


@pytest.mark.parametrize("half", ["film hasAnalytic old", "old isAnalytic film"])
@pytest.mark.parametrize("text", [None, '{"id":"info:fedora/t:old","type"', "[]"])
def test_one_made_another_way_is_worked_out_from_its_description(app, store, half, text):
    store.create("old", label="Clip 1", dc={"description": ["About the mill"], "subject": ["Mills"]})
    store.state(half)
    with editing(TESTER, "ingest") as edit:
        record = edit.record("t:old")
        edit.put(record, kept.with_text(record, "ANNOTATION", text, edit.time) if text else record)

    [found] = listed(app)
    assert (found["label"], found["target"], found["@context"]) == ("Clip 1", "info:fedora/t:film", CONTEXT)
    assert [(body["purpose"], body["value"]) for body in found["body"]] == [
        ("describing", "About the mill"),
        ("tagging", "Mills"),
    ]
    assert (
        app.read("/api/annotations", target="info:fedora/t:film")["items"] == [found] == [app.get(found["id"]).json()]
    )


def test_they_stay_when_the_terms_move_to_a_sites_own_namespace(app, api):
    made = post(app)
    assert api.send("patch", "/api/ontologies/rucore", namespace="https://e.org/terms#").status_code == 200
    assert listed(app) == [made]
    assert texts([post(app, clip("Later")), *listed(app)]) == ["Later", "The strike begins", "Later"]


def test_the_queries_do_not_grow_with_the_container(app):
    def queries():
        with CaptureQueriesContext(connection) as made:
            post(app)
            app.get(FILM, {"page": 0})
        return len(made)

    counts = [queries() for _ in range(12)]
    assert counts[2] == counts[-1]


@pytest.mark.parametrize("seed", range(3))
def test_containers_agree_with_the_statements_whichever_door_changes_them(film, api, store, seed):
    dice, fedora, resources, pids = random.Random(seed), Fedora(), ["t:film", "t:copy"], ["t:late"]
    store.create("copy")

    def half():
        pid, resource = dice.choice(pids), dice.choice(resources)
        subject, name, target = dice.choice([(pid, "isAnalytic", resource), (resource, "hasAnalytic", pid)])
        named = {"predicate": f"info:rucore/relations#{name}", "object": f"info:fedora/{target}"}
        fedora.call(
            dice.choice(["POST objects/{}/relationships/new", "DELETE objects/{}/relationships"]).format(subject),
            **named,
        )

    steps = [
        lambda: pids.append(pid_in(post(api, container=f"/api/annotations/{dice.choice(resources)}/"))),
        lambda: send(api, "PUT", f"{FILM}{dice.choice(pids)}", clip(f"{dice.random()}")),
        lambda: api.delete(f"{FILM}{dice.choice(pids)}"),
        lambda: fedora.call(f"{dice.choice(['POST', 'DELETE'])} objects/{dice.choice(pids)}"),
        lambda: api.send("patch", f"/api/objects/{dice.choice(pids)}", state=dice.choice("AD")),
        lambda: api.post(f"/api/changes/{max(3, Change.objects.count() - dice.randrange(3))}/undo"),
        half,
        half,
    ]
    for _ in range(40):
        dice.choice(steps)()
        for resource in resources:
            links = api.read("/api/relationship/get", pid=resource, relationship="hasAnalytic")["relationships"]
            expected = {link["related"] for link in links if link["object"] and link["object"]["state"] != "Deleted"}
            page = api.read(f"/api/annotations/{resource}/", page=0)
            assert (set(map(pid_in, page["items"])), page["partOf"]["total"]) == (expected, len(expected))
    assert not Container.objects.filter(total__lte=0).exists()


def test_a_store_from_before_the_index_gets_its_annotations_listed(app, store):
    store.link("film hasAnalytic both")
    store.create("there")
    store.create("deleted", state="D")
    store.state("here isAnalytic film", "film hasAnalytic there", "film hasAnalytic absent", "film hasAnalytic deleted")
    upgrade = import_module("relationships.annotations.migrations.0002_older_annotations")
    upgrade.empty(apps, None)
    upgrade.fill(apps, SimpleNamespace(connection=connection))
    assert list(map(pid_in, listed(app))) == ["t:both", "t:there", "t:here"]
    assert (app.read(FILM)["total"], app.read("/api/annotations", target="info:fedora/t:film")["items"]) == (
        3,
        listed(app),
    )
