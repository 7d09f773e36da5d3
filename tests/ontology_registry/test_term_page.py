from ontology_registry.pages import confirming
from relationships.jobs import worker
from tests.forms import press, words

TRANSCRIPT = {"term": "Transcript", "inverse-term": "TranscriptOf"}


def page_of(admin, api, name, action=""):
    return admin.get(f"/registry/terms/{api.read(f'/api/terms/{name}')['id']}/{action}")


def test_a_new_pair_works_at_once_is_renamed_after_a_preview_and_cannot_be_deleted_in_use(admin, api, store):
    store.create("a", *"bcdef")
    press(admin.get("/registry/terms/new/"), "Create", TRANSCRIPT)
    assert {api.write("add", "t:a", "hasTranscript", f"t:{name}").status_code for name in "bcdef"} == {201}
    before = store.stated()

    preview = press(page_of(admin, api, "hasTranscript"), "Save", {"term": "Text"})
    assert "5 statements will be rewritten" in words(preview)
    assert store.stated() == before
    assert "Rewrote 5 statements." in words(press(preview, "Confirm and save"))
    assert store.stated() == [line.replace("hasTranscript", "hasText") for line in before]

    refused = page_of(admin, api, "hasText", "delete/")
    assert "hasText is used by 5 statements" in words(refused)
    assert admin.post(refused.wsgi_request.path).status_code == 409


def test_a_new_definition_needs_no_preview_and_saving_it_again_is_no_change(admin, api, store):
    saved = press(page_of(admin, api, "hasPart"), "Save", {"definition": "One.\r\nTwo.", "note": "Plainer"})
    assert api.read("/api/terms/hasPart")["definition"] == "One.\nTwo."
    assert "Nothing needed changing." in words(press(saved, "Save"))
    assert [(change["actor"], change["note"]) for change in api.read_all("/api/changes")] == [("admin", "Plainer")]


def test_turning_on_follow_delete_waits_for_a_yes(admin, api, store):
    store.link("a hasPart b", "a hasPart c")
    preview = press(page_of(admin, api, "hasPart"), "Save", {"follow_delete": "on"})
    assert "where A “has part” B, purging A will purge B too" in words(preview)
    assert "2 statements already stored" in words(preview)
    assert not api.read("/api/terms/hasPart")["follow_delete"]
    press(preview, "Confirm and save")
    assert len(api.delete("/api/objects/t:a?dry_run=true").json()["purged"]) == 3


def test_a_yes_counts_only_for_what_was_previewed(admin, api, store):
    preview = press(page_of(admin, api, "hasPart"), "Save", {"term": "Piece"})
    assert "#hasPortion" in words(press(preview, "Confirm and save", {"term": "Portion"}))
    assert store.changes() == 0


def test_an_old_form_saves_only_what_was_edited(admin, api, store):
    old = page_of(admin, api, "hasPart")
    store.flag("hasPart", follow_get=True, term="Piece", at_most=3)
    press(old, "Save", {"definition": "A piece."})
    saved = api.read("/api/terms/hasPiece")
    assert (saved["definition"], saved["follow_get"], saved["at_most"]) == ("A piece.", True, 3)


def test_an_old_form_asks_before_it_replaces_anothers_words(admin, api, store):
    old = page_of(admin, api, "hasPart")
    store.flag("hasPart", definition="Theirs.")
    asked = press(old, "Save", {"definition": "Mine."})
    assert "Someone changed its definition after you opened it" in words(asked)
    assert api.read("/api/terms/hasPart")["definition"] == "Theirs."
    press(asked, "Confirm and save")
    assert api.read("/api/terms/hasPart")["definition"] == "Mine."


def test_rules_are_set_shown_and_cleared(admin, manager, api):
    rules = {"subject_models": "lib:book, info:fedora/lib:issue", "object_models": "lib:page", "at_most": "0"}
    saved = press(page_of(admin, api, "hasPart"), "Save", rules)
    term = api.read("/api/terms/hasPart")
    assert [term[name] for name in (*rules, "at_least")] == [["lib:book", "lib:issue"], ["lib:page"], 0, None]
    assert "lib:book lib:issue" in words(page_of(manager, api, "hasPart"))
    assert "is not a PID" in words(press(saved, "Save", {"object_models": "page"}))
    assert "at least 2 and at most 0" in words(press(saved, "Save", {"at_least": "2"}))

    press(saved, "Save", dict.fromkeys(rules, ""))
    assert [api.read("/api/terms/hasPart")[name] for name in rules] == [[], [], None]


def test_a_large_rename_is_a_job_that_checks_its_preview_again(admin, api, store, monkeypatch):
    monkeypatch.setattr(confirming, "MOST_REWRITTEN_AT_ONCE", 1)
    store.link("a hasPart b", "a hasPart c", "a hasMember b", "a hasMember c")
    pages = [
        press(press(page_of(admin, api, name), "Save", {"term": new}), "Confirm and save")
        for name, new in (("hasPart", "Piece"), ("hasMember", "Fellow"))
    ]
    assert store.stated()[0] == "a hasPart b"
    store.flag("hasMember", term="Peer")
    while worker.work_once():
        pass
    done, stale = (words(admin.get(page.wsgi_request.path)) for page in pages)
    assert "Rewrote 2 statements." in done
    assert "changed since the preview" in stale
    assert store.stated()[:4] == ["a hasPiece b", "a hasPiece c", "a hasPeer b", "a hasPeer c"]


def test_a_symmetric_term_stays_so_when_it_is_saved(admin, api):
    press(page_of(admin, api, "hasEquivalent"), "Save", {"follow_get": "on"})
    saved = api.read("/api/terms/hasEquivalent")
    assert (saved["inverse"], saved["follow_get"]) == ("hasEquivalent", True)


def test_deleting_asks_first_and_checks_again(admin, api, store):
    asked = {name: page_of(admin, api, name, "delete/") for name in ("hasPart", "hasMember")}
    store.link("a hasPart b")
    assert "used by 1 statement" in words(press(asked["hasPart"], "Delete"))
    assert "Deleted the term rel:hasMember." in words(press(asked["hasMember"], "Delete"))
    assert [api.get(f"/api/terms/{name}").status_code for name in asked] == [200, 404]
