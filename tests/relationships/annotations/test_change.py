import pytest

from relationships.models import Change
from rucore.access import keys
from rucore.objects import storage
from tests.relationships.annotations.clips import FILM, VIDEO, clip, listed, pid_in, post, send, texts
from tests.relationships.api.answers import refused


def undo_last(api):
    assert api.post(f"/api/changes/{Change.objects.latest('id').id}/undo").json()["conflicts"] == []


def test_a_put_replaces_it_and_its_words_and_can_be_undone(app, api):
    made = post(app, clip(id="https://e.org/mine", canonical="urn:x:1"))
    api.send("patch", f"/api/objects/{pid_in(made)}", dc={"rights": ["Open"], "subject": ["Catalogued"]})
    answer = send(app, "PUT", made["id"], clip("The strike ends", id=made["id"], target="https://e.org/other#t=5"))

    kept = {"id": made["id"], "via": "https://e.org/mine", "canonical": "urn:x:1"}
    assert answer.json() == clip("The strike ends", target="https://e.org/other#t=5") | kept
    record = storage.load_one(pid_in(made))
    assert (record.label, record.dc_lists()["subject"], record.dc_lists()["rights"]) == (
        "The strike ends",
        ["Catalogued"],
        ["Open"],
    )
    assert [len(app.read("/api/search", q=word)["results"]) for word in ("begins", "ends")] == [0, 1]
    assert app.read("/api/annotations", target=VIDEO)["items"] == []
    undo_last(api)
    assert app.read("/api/annotations", target=VIDEO)["items"] == [made]


def test_putting_back_what_was_read_is_no_change(app, api, store):
    store.link("film hasAnalytic plain")
    post(app)
    changes = store.changes()
    for annotation in listed(app):
        assert send(api, "PUT", annotation["id"], annotation).json() == annotation
    assert store.changes() == changes


def test_a_stale_tag_is_refused(app):
    address = post(app)["id"]
    first = app.get(address)["ETag"]
    assert app.get(address, headers={"If-None-Match": first}).status_code == 304
    second = send(app, "PUT", address, clip("Second"), **{"If-Match": f"W/{first}"})["ETag"]
    refused(send(app, "PUT", address, clip("Third"), **{"If-Match": first}), 412, "stale")
    refused(app.delete(address, headers={"If-Match": first}), 412, "stale")
    assert texts(listed(app)) == ["Second"]
    assert app.delete(address, headers={"If-Match": second}).status_code == 204


def test_a_put_cannot_make_it_another_annotation(app):
    one, other = post(app, clip(canonical="urn:x:1")), post(app)
    assert "canonical" in refused(send(app, "PUT", one["id"], clip(canonical="urn:x:2")), 400, "invalid")["detail"]
    assert "another" in refused(send(app, "PUT", one["id"], other), 400, "invalid")["detail"]


def test_deleting_takes_the_statement_off_the_resource_and_can_be_undone(app, api, store):
    before, made = store.stated(), post(app)
    assert app.delete(made["id"]).status_code == 204
    assert (store.stated(), storage.labels([pid_in(made)]), app.read(FILM)["total"]) == (before, {}, 0)
    refused(app.get(made["id"]), 404, "not-found")
    refused(app.delete(made["id"]), 404, "not-found")
    undo_last(api)
    assert listed(app) == [made]


def test_one_that_another_resource_has_too_only_leaves_this_one(app, store):
    made = post(app)
    store.link(f"copy hasAnalytic {pid_in(made)}")
    app.delete(made["id"])
    assert (listed(app), texts(listed(app, "/api/annotations/t:copy/"))) == ([], ["The strike begins"])


@pytest.mark.parametrize(
    ("rights", "creates", "changes_others"),
    [
        ("annotate", True, False),
        ("annotate,ingest,add,delete", True, False),
        ("ingest,add,delete,purge", True, True),
        ("get,ingest,add,delete,replace,query,registry", False, False),
    ],
)
def test_who_may_create_and_who_may_change_anothers(app, make_api, rights, creates, changes_others):
    theirs, other = post(app)["id"], make_api(rights, "other")
    assert send(other, "POST", FILM, clip()).status_code == (201 if creates else 403)
    statuses = [send(other, "PUT", theirs, clip("Mine")).status_code, other.delete(theirs).status_code]
    assert statuses == ([200, 204] if changes_others else [403, 403])


def test_the_right_reaches_nothing_but_its_own_annotations(film, make_api, api, store):
    app = make_api("annotate", "clipper")
    made = post(app)
    store.link("film hasAnalytic plain", "film hasPart reel")
    api.send("patch", "/api/objects/t:plain", owner="clipper")
    post(api, container=f"/api/annotations/{pid_in(made)}/")
    changes = store.changes()

    answers = [
        app.get(FILM),
        app.get(made["id"]),
        app.delete(f"{FILM}t:plain"),
        app.delete(f"/api/objects/{pid_in(made)}"),
    ]
    assert [answer.status_code for answer in answers] == [403] * 4
    assert (
        app.delete(f"{FILM}t:reel").status_code
        == app.delete(f"/api/annotations/t:shelf/{pid_in(made)}").status_code
        == 404
    )
    assert "somebody else made" in refused(app.delete(made["id"]), 403, "forbidden")["detail"]
    assert store.changes() == changes


def test_a_key_limited_to_a_collection_annotates_only_there(film, store, client):
    store.create("elsewhere")
    client.defaults["HTTP_AUTHORIZATION"] = f"Bearer {keys.create_key('limited', ['annotate'], within=['t:shelf'])}"
    refused(send(client, "POST", "/api/annotations/t:elsewhere/", clip()), 403, "forbidden")
    assert client.delete(post(client)["id"]).status_code == 204
