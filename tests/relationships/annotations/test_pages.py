from django.urls import reverse
from lxml import html

from tests.relationships.annotations.clips import VIDEO, clip, listed, pid_in, post, send, texts

PAGE = reverse("annotations", args=["t:film"])
HOSTILE = "\"'></textarea></title></svg><img id=hostile src=x><script id=hostile>x</script>"


def rows(client, **query):
    found = html.fromstring(client.get(PAGE, query).text).xpath("//ol[contains(@class, 'annotations')]/li")
    return [" ".join(row.text_content().split()) for row in found]


def opened(client, annotation):
    address = reverse("annotation", args=["t:film", pid_in(annotation)])
    [form] = html.fromstring(client.get(address).text).xpath("//form[@aria-labelledby='correct']")
    return address, {name: (value or "").removeprefix("\n") for name, value in form.fields.items()}


def test_they_are_listed_in_time_order_with_ranges_text_and_tags(app, signed_in, monkeypatch):
    post(app, clip("Untimed", time="", tags=()))
    post(app, clip("Late", time="t=600,3700"))
    post(app, clip("Early", time="t=9,20.5", tags=("Mills", "Rivers")))
    viewer = signed_in("viewer")
    assert rows(viewer) == [
        "0:09\u20130:20.5 Early MillsRivers rucore:3",
        "10:00\u20131:01:40 Late Labor unions rucore:2",
        "no time Untimed rucore:1",
    ]
    page = viewer.get(PAGE).text
    assert (page.count("<rect"), "Add an annotation" in page, viewer.post(PAGE).status_code) == (2, False, 403)
    monkeypatch.setenv("RUCORE_PAGE_ROWS", "2")
    assert rows(viewer, cursor=viewer.get(PAGE).context["next"]) == ["no time Untimed rucore:1"]


def test_bodies_and_selectors_are_text(app, manager):
    selectors = [{"type": "SvgSelector", "value": HOSTILE}, {"type": "FragmentSelector", "value": "t=1,2"}]
    sent = clip(HOSTILE, tags=[HOSTILE], label=f"{HOSTILE}!", creator={"name": HOSTILE})
    made = post(app, sent | {"target": {"source": 'javascript:"<hostile>', "selector": selectors}})
    for address in (PAGE, opened(manager, made)[0]):
        page = html.fromstring(manager.get(address).text)
        assert (page.xpath("//*[@id='hostile'] | //hostile | //a[starts-with(@href, 'javascript')]")) == []
        assert f"SvgSelector: {HOSTILE}" in page.text_content()


def test_a_manager_adds_a_clip_to_the_target_that_viewers_use(app, manager):
    post(app)
    assert manager.get(PAGE).context["form"]["target"].value() == VIDEO
    fields = {
        "start": "1:30",
        "end": "95.5",
        "text0": "One\r\ntwo",
        "tags": "Trenton, N.J.\r\n\r\nMills",
        "target": VIDEO,
    }
    assert manager.post(PAGE, fields).status_code == 302
    added = app.read("/api/annotations", target=VIDEO)["items"][1]
    assert [body["value"] for body in added["body"]] == ["One\ntwo", "Trenton, N.J.", "Mills"]
    assert added["target"]["selector"]["value"] == "t=90,95.5"
    for wrong in ({"end": "1:00"}, {"start": "1:75"}, {"target": "film"}):
        answer = manager.post(PAGE, fields | wrong)
        assert (answer.status_code, list(answer.context["form"].errors)) == (422, list(wrong))
    assert manager.post(PAGE, {"target": VIDEO}).status_code == 422


def test_a_correction_changes_only_what_was_edited(app, manager, store):
    concept = {"type": "SpecificResource", "source": "http://id.example.org/mills", "purpose": "classifying"}
    sent = clip("One\ntwo ", time="xywh=1,2,3,4&t=npt:30,60", extra={"a": 1})
    made = post(app, sent | {"body": [sent["body"][0] | {"language": "en"}, sent["body"][1], concept]})
    address, fields = opened(manager, made)
    changes = store.changes()
    manager.post(address, fields | {"text0": "One\r\ntwo "})
    assert store.changes() == changes

    manager.post(address, fields | {"end": "1:10", "text0": "Three", "tags": "http://id.example.org/mills"})
    made["body"] = [made["body"][0] | {"value": "Three"}, concept]
    made["target"]["selector"]["value"] = "t=30,70&xywh=1,2,3,4"
    assert listed(app) == [made]


def test_a_stale_form_saves_nothing_and_keeps_what_was_typed(app, manager):
    made = post(app)
    address, fields = opened(manager, made)
    send(app, "PUT", made["id"], clip("Theirs"))
    assert manager.post(address, fields | {"start": "x"}).context["seen"] == fields["seen"]
    for more in ({"delete": "1"}, {"text0": "Mine"}):
        answer = manager.post(address, fields | more)
        assert (answer.status_code, texts(listed(app))) == (422, ["Theirs"])
    assert "Mine" in answer.text
    manager.post(address, fields | {"seen": answer.context["seen"], "delete": "1"})
    assert listed(app) == []
