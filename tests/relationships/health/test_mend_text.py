"""The editor for an unreadable datastream."""

import pytest

from relationships.models import Change
from rucore.objects import storage
from tests.relationships.health.damage import findings, make_unreadable, page_of, rels, undo_change, words

URL = "/health/objects/t:a/RELS-EXT/"
GOOD = rels("a", '<rel:isPartOf rdf:resource="info:fedora/t:b"/>')
CUT_SHORT = "\n" + GOOD[:-20] + "</textarea>"
LIVE = {"HX-Request": "true", "HX-Target": "checked"}


@pytest.fixture(autouse=True)
def _unreadable(store):
    store.create("a", "b")
    make_unreadable("a", CUT_SHORT)


def test_the_editor_opens_on_the_very_text_and_its_problem(manager):
    page = page_of(manager.get(URL))
    assert page.get_element_by_id("text").value.removeprefix("\n") == CUT_SHORT
    assert "1 problem" in page.get_element_by_id("checked").text_content()


def test_checking_lists_the_statements_and_saves_nothing(store, manager):
    response = manager.post(URL, {"text": GOOD}, headers=LIVE)
    assert "is part of B t:b" in words(response)
    assert "<textarea" not in response.text
    assert store.stated() == []


def test_saving_makes_rows_and_undo_brings_the_text_back(store, manager):
    assert manager.post(URL, {"text": GOOD.replace("\n", "\r\n"), "save": 1}).status_code == 302
    assert (store.stated(), findings("unreadable")) == (["a isPartOf b"], [])
    assert manager.get(URL).status_code == 404
    undo_change(Change.objects.latest("id").pk)
    assert (store.stated(), storage.load_one("t:a").unreadable[0].text) == ([], CUT_SHORT)


@pytest.mark.parametrize(
    "start", ['<?xml version="1.0" encoding="ISO-8859-1"?>', '\ufeff<?xml version="1.0" encoding="UTF-16"?>']
)
def test_typed_letters_are_kept_whatever_encoding_the_text_declares(store, manager, start):
    manager.post(URL, {"text": start + rels("a", "<rel:hasPart>Dvořák</rel:hasPart>"), "save": 1})
    assert store.stated() == ["a hasPart 'Dvořák'"]


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("", "1 problem"),
        (rels("other", ""), "t:other"),
        (rels("a", '<rel:hasPart rdf:resource="info:fedora/t:a"/>'), "Go to line 3"),
        (GOOD.replace("<rel:is", '<rel:hasPart rdf:resource="info:fedora/t:b"/><rel:is'), "below itself"),
    ],
)
def test_text_that_breaks_a_rule_is_kept_in_the_form_and_not_saved(store, manager, written, said):
    changes = store.changes()
    response = manager.post(URL, {"text": written, "save": 1})
    assert (response.status_code, said in words(response), store.changes()) == (422, True, changes)
    assert page_of(response).get_element_by_id("text").value.removeprefix("\n") == written


def test_a_datastream_with_no_content_starts_from_an_empty_document(store, manager):
    make_unreadable("b", "", "RELS-INT")
    shown = words(manager.get("/health/objects/t:b/RELS-INT/"))
    assert "No text came with this datastream" in shown
    assert "The text can be saved" in shown


def test_a_viewer_sees_the_text_but_cannot_save(signed_in):
    viewer = signed_in("viewer")
    assert page_of(viewer.get(URL)).find_class("code")[0].text_content().strip() == CUT_SHORT.strip()
    assert viewer.post(URL, {"text": GOOD, "save": 1}).status_code == 403
