import json

import pytest
from django.core.management import call_command

from relationships.models import Change
from rucore.objects import storage
from tests.relationships.annotations.clips import CONTEXT, FILM, VIDEO, clip, listed, pid_in, post, send
from tests.relationships.api.answers import refused

UUID = "0b9f1c1e-6a52-4a1f-8d3e-2f6c7a9b1d40"


def test_the_object_and_its_pair_are_one_change_and_what_was_sent_comes_back(app, store):
    sent = clip(canonical=f"urn:uuid:{UUID}", **{"x:rating": [1.5, None, {"deep": "é🙂\0"}]})
    changes = store.changes()
    response = send(app, "POST", f"{FILM}?note=why", sent)

    address = "http://testserver/api/annotations/t:film/rucore:1"
    assert (response.status_code, response["Location"]) == (201, address)
    assert response.json() == app.get(address).json() == listed(app)[0] == sent | {"id": address}
    assert response["ETag"] == app.get(address)["ETag"]
    assert {"film hasAnalytic rucore:1", "rucore:1 isAnalytic film"} < set(store.stated())
    change = Change.objects.get(id__gt=changes)
    assert (change.actor, change.note) == ("clipper", "why")
    assert change.summary == "Added the annotation “The strike begins” on “FILM”."
    assert f"/api/changes/{change.id}>" in response["Link"]


def test_it_is_searched_as_its_resource_and_counts_in_its_collections(app):
    pid = pid_in(post(app, clip("<p>The <b>stri</b>ke</p><p>begins&nbsp;now</p>", creator={"name": "Ada Quill"})))
    assert app.read(f"/api/objects/{pid}")["collections"] == ["t:shelf"]
    assert storage.load_one(pid).dc_lists() == {
        "title": ["The strike begins now"],
        "creator": ["Ada Quill"],
        "subject": ["Labor unions"],
        "description": ["The strike begins now"],
        "identifier": [pid],
    }
    [hit] = app.read("/api/search", q="strike unions")["results"]
    assert (hit["pid"], hit["matched"]) == ("t:film", [pid])


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ({"id": UUID}, {"via": f"urn:uuid:{UUID}", "dcterms:identifier": UUID}),
        ({"id": "note-7"}, {"dcterms:identifier": "note-7"}),
        ({"id": "https://e.org/1", "via": "https://e.org/0"}, {"via": ["https://e.org/0", "https://e.org/1"]}),
        ({"@context": "http://iiif.io/api/presentation/3/context.json"}, None),
    ],
)
def test_a_viewers_annotation_with_no_context_and_its_own_id(app, given, kept):
    canvas = {"id": "https://e.org/canvas/1", "type": "Canvas", "partOf": {"id": "https://e.org/m", "type": "Manifest"}}
    selectors = [{"type": "FragmentSelector", "value": "xywh=1,2,3,4"}, {"type": "SvgSelector", "value": "<svg/>"}]
    sent = {"type": "Annotation", "body": [{"value": "Here"}], "target": {"source": canvas, "selector": selectors}}
    made = post(app, sent | given)
    kept = kept or {"@context": [CONTEXT, given["@context"]]}
    assert made == sent | {"@context": CONTEXT, "id": "http://testserver/api/annotations/t:film/rucore:1"} | kept


@pytest.mark.parametrize(
    ("body", "fault"),
    [
        ("", "not valid JSON"),
        ([clip()], "one JSON object"),
        (clip(type="Squirrel"), "not “Squirrel”"),
        ({"@type": "oa:Annotation", "on": VIDEO}, "not “oa:Annotation”"),
        (clip(target=[]), "target is missing"),
        (clip(target=9), "target must be an absolute URI"),
        (clip(target="film.mp4"), "target must be an absolute URI"),
        (clip(target=[VIDEO, {"selector": {}}]), "target[1] needs a source"),
        (clip(target={"source": VIDEO, "selector": {"type": "FragmentSelector"}}), "target.selector is a Fragment"),
        (clip(body="Just words"), "use bodyValue"),
        (clip(body={"type": "TextualBody", "value": 7}), "body.value must be one string"),
        (clip(body={"type": "Choice", "items": []}), "body.items"),
        (clip(bodyValue="Both"), "only one"),
        (clip(created="yesterday"), "created must be one date"),
        (clip(id=["a", "b"]), "id must be one string"),
        (clip(**{"@context": "http://127.0.0.1:9/context"}), "No other context is fetched"),
        (clip("\ud83d"), "surrogate"),
        (clip(size=float("nan")), "NaN"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_an_annotation_is_refused_with_its_fault(app, store, body, fault):
    changes = store.changes()
    assert fault in refused(send(app, "POST", FILM, body), 400, "invalid")["detail"]
    assert store.changes() == changes


def test_limits_and_absent_resources(app, store):
    assert (
        "RUCORE_MAX_ANNOTATION_BYTES" in refused(send(app, "POST", FILM, clip("x" * 263_000)), 413, "limit")["detail"]
    )
    refused(send(app, "POST", FILM, clip(deep=json.loads("[" * 50 + "]" * 50))), 400, "limit")
    refused(send(app, "POST", "/api/annotations/t:absent/", clip()), 404, "unknown-object")
    store.break_document("film")
    refused(send(app, "POST", FILM, clip()), 409, "unreadable")
    assert storage.labels(["rucore:1"]) == {}


@pytest.mark.parametrize("text", ["🙂" * 900, "a\0b\x0b" + " word" * 900], ids=["emoji", "controls"])
def test_any_text_gives_a_description_that_fedora_takes(app, text):
    made = post(app, clip(text))
    record = storage.load_one(pid_in(made))
    assert made["body"][0]["value"] == text
    assert (len(record.label.encode("utf-16-le")) <= 510, record.label.isprintable()) == (True, True)


def test_a_dry_run_saves_nothing_and_a_key_in_the_body_is_not_kept(app, client, store):
    changes = store.changes()
    assert (send(app, "POST", f"{FILM}?dry_run=true", clip()).status_code, store.changes()) == (200, changes)
    assert app.key not in json.dumps([post(client, clip(key=app.key)), listed(app)])


def test_it_goes_with_a_purge_and_returns_with_its_undo(app, make_api):
    api, made = make_api(), post(app)
    purged = api.delete("/api/objects/t:film").json()
    assert (len(purged["purged"]), app.read("/api/annotations", target=VIDEO)["items"]) == (2, [])
    api.post(f"/api/changes/{purged['change']}/undo")
    assert listed(app) == app.read("/api/annotations", target=VIDEO)["items"] == [made]
    assert app.delete(made["id"]).status_code == 204


def test_export_and_ingest_carry_it(app, make_api, tmp_path):
    made = post(app)
    call_command("export", tmp_path / "out", "--format", "foxml")
    make_api().delete("/api/objects/t:film")
    call_command("ingest", tmp_path / "out")
    assert listed(app) == [made]
