from tests.forms import press, words


def test_creates_an_object_and_undo_leaves_its_page(manager, api):
    created = press(manager.get("/objects/new/"), "Create", {"label": "Ledger", "dc-subject": ["Mills", "", "Wages"]})
    assert api.read("/api/objects/rucore:1")["dc"]["subject"] == ["Mills", "Wages"]
    assert press(created, "Undo").request["PATH_INFO"] == "/"


def test_pid_in_use_keeps_what_was_typed(manager, store):
    store.create("a")
    response = press(manager.get("/objects/new/"), "Create", {"label": "Ledger", "pid": "t:a", "dc-title": "Typed"})
    assert response.status_code == 422
    assert "already an object t:a" in words(response)
    assert "Typed" in words(response)


def test_saving_an_untouched_form_changes_nothing(manager, store):
    store.create("a", label=" Spaced\tout ", dc={"description": ["Two\nlines"], "rights": ["One", "Two"]})
    assert "Nothing needed changing" in words(press(manager.get("/objects/t:a/edit/"), "Save"))


def test_asks_before_overwriting_another_s_edit(manager, api, store):
    store.create("a")
    form = manager.get("/objects/t:a/edit/")
    api.send("patch", "/api/objects/t:a", label="Theirs")
    warned = press(form, "Save", {"label": "Mine"})
    assert api.read("/api/objects/t:a")["label"] == "Theirs"
    press(warned, "Save")
    assert api.read("/api/objects/t:a")["label"] == "Mine"


def test_adds_a_value_and_explains_a_bad_one(manager, store):
    store.create("a")
    given = {"relationship": "hasDescription", "kind": "xsd:int", "value": "seven"}
    form = press(manager.get("/objects/t:a/links/add/"), "Add", given)
    assert "not a valid xsd:int" in words(form)
    press(form, "Add", {"value": "7"})
    assert store.stated() == ["a hasDescription '7'"]


def test_saving_again_keeps_a_field_that_only_the_other_person_edited(manager, api, store):
    store.create("a")
    form = manager.get("/objects/t:a/edit/")
    api.send("patch", "/api/objects/t:a", owner="Theirs")
    press(press(form, "Save", {"label": "Mine"}), "Save")
    saved = api.read("/api/objects/t:a")
    assert (saved["label"], saved["owner"]) == ("Mine", "Theirs")
