from django.urls import reverse

from tests.forms import press, words
from tests.relationships.profiles import sites
from tests.relationships.profiles.sites import LOCAL, findings


def offer(client):
    return " ".join(client.get(reverse("profile-offer")).text.split())


def test_a_site_is_offered_its_profile_once(admin, manager, store):
    assert offer(admin) == ""
    sites.islandora(store)
    assert "This looks like an Islandora site." in offer(admin)
    assert "An admin can take it." in offer(manager)
    assert "An admin can apply this." in words(manager.get(reverse("profiles")))

    preview = admin.get(reverse("profiles"))
    assert "Purging “BOOK” would take “PAGE1”." in words(preview)
    assert "Applied the Islandora profile." in words(press(preview, "Apply"))
    assert (offer(admin), findings()) == ("", [])
    assert "already knows all" in words(admin.get(reverse("profiles")))


def test_an_unticked_proposal_becomes_a_plain_link(admin, store, api):
    store.state(*(f"c{n} {LOCAL}{name} p" for n in range(4) for name in ("inBox", "inCollection")))
    store.state(*(f"c{n} isPartOf q" for n in range(12)))
    press(admin.get(reverse("profiles")), "Apply", {"accepted": f"{LOCAL}inBox"})
    assert [api.read(f"/api/terms/{name}")["hierarchical"] for name in ("inBox", "inCollection")] == [True, False]
    assert (api.read("/api/terms/hasPart")["stored"], offer(admin)) == (True, "")


def test_only_what_was_previewed_is_applied(admin, store, api):
    sites.islandora(store, pages=1)
    preview = admin.get(reverse("profiles"))
    sites.kramerius(store)
    again = press(preview, "Apply")
    assert (again.status_code, api.get("/api/terms/isPageOf").status_code) == (409, 404)
    assert "would take “V1”" in words(again)
    assert "Applied the Islandora and Kramerius profiles." in words(press(again, "Apply"))


def test_a_profile_can_be_chosen_before_any_object_is_loaded(admin, api):
    press(admin.get(reverse("profiles"), {"name": "pcdm"}), "Apply")
    assert api.read("/api/terms/fileOf")["hierarchical"]
    assert '[terms."pcdm:fileOf"]' in admin.get(reverse("profile-download")).text
    assert admin.get(reverse("profiles"), {"name": "other"}).status_code == 404
