from django.urls import reverse

from relationships.fedora.link import on_demand


def test_an_object_that_we_lack_is_read_once(fedora, link, api, proxy):
    fedora.create("a")
    fedora.add("a hasPart b")
    for _ in range(2):
        assert api.read("/api/relationship/get", pid="info:fedora/t:a")["relationships"][0]["related"] == "t:b"
    assert proxy.reads() == ["t:a"]


def test_both_ends_of_a_new_link_are_read(fedora, link, api):
    fedora.create("a", "b")
    assert api.write("add", "t:a", "hasPart", "t:b").status_code == 201
    link.push()
    assert fedora.stated("a", "b") == ["a hasPart b", "b isPartOf a"]


def test_a_record_page_reads_its_object(fedora, link, manager):
    fedora.create("a")
    assert manager.get(reverse("record", args=["t:a"])).status_code == 200


def test_what_names_no_object_is_not_asked_for(link, proxy):
    on_demand.read_absent([None, "", "not a pid", "http://example.org/a", "<urn:a:b>", "../describe", 7])
    assert proxy.requests == []


def test_an_object_that_neither_side_has_is_unknown(link, api):
    assert api.get("/api/objects/t:nowhere").json()["code"] == "unknown-object"


def test_a_stalled_fedora_is_given_up_on_and_then_left_alone_for_a_while(link, api, proxy, monkeypatch):
    monkeypatch.setattr(on_demand, "SECONDS", 0.2)
    monkeypatch.setattr(on_demand, "_too_slow_at", {})
    proxy.rule = lambda request: "stall"
    assert api.send("post", "/api/objects", label="Mine", pid="t:a").status_code == 201
    assert api.get("/api/objects/t:b").status_code == 404
    assert "t:b" not in proxy.reads()
