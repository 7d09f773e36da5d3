import pytest

from tests.forms import document, press, words

PAGE = "/relate/?a=t:a&b=t:b"


@pytest.fixture(autouse=True)
def objects(store):
    store.create("a", label="Atlas")
    store.create("b", label="Map of the bay")


def marked(response):
    return [mark.text.split()[0] for mark in document(response).iter("mark")]


def test_adds_several_as_one_change_and_shows_both_documents_marked(manager, store):
    response = press(manager.get(PAGE), "Save", {"term": ["hasPart", "hasDerivation"], "note": "From the binding"})
    assert store.stated() == ["a hasPart b", "a hasDerivation b", "b isPartOf a", "b isDerivationOf a"]
    assert marked(response) == ["<rel:hasPart", "<rel:hasDerivation", "<rel:isPartOf", "<rel:isDerivationOf"]
    press(response, "Undo")
    assert store.stated() == []


def test_preview_reads_in_both_directions_and_saves_nothing(manager, store):
    preview = manager.get("/relate/preview/?a=t:a&b=t:b&term=hasAnalytic&term=isPartOf")
    text = " ".join(document(preview).text_content().split())
    assert "Atlas t:a has analytic Map of the bay t:b Map of the bay t:b is analytic of Atlas t:a" in text
    assert "Purging t:a will also purge t:b" in text
    assert "below itself" in text
    assert store.stated() == []


def test_replaces_and_deletes_from_the_other_end(manager, store):
    store.link("b hasPart a")
    response = press(manager.get(PAGE), "Replace", {"term": "isAnalytic"})
    assert store.stated() == ["a isAnalytic b", "b hasAnalytic a"]
    assert "not linked" in words(press(response, "Delete"))
    assert store.stated() == []


def test_completes_half_a_pair(manager, store):
    store.state("b isPartOf a")
    assert "recorded on both" in words(press(manager.get(PAGE), "Complete the pair"))


def test_refusal_keeps_the_ticks_and_writes_none_of_them(manager, store):
    response = press(manager.get(PAGE), "Save", {"term": ["hasPart", "isPartOf"]})
    assert (response.status_code, store.stated()) == (422, [])
    assert "t:a → t:b → t:a" in words(response)
    assert sorted(document(response).xpath("//input[@name='term'][@checked]/@value")) == ["hasPart", "isPartOf"]


@pytest.mark.parametrize("query", ["a=atlas&b=map bay", "a= info:fedora/t:a&b=t:b"])
def test_objects_are_chosen_by_words_or_pid(manager, query):
    assert "First objectAtlas t:a Second objectMap of the bay t:b" in words(manager.get(f"/relate/?{query}"))


@pytest.mark.parametrize(
    ("query", "told"),
    [
        ("a=t:a&b=t:gone", "There is no object t:gone"),
        ("a=t:a&b=t:a", "cannot be related to itself"),
        ("a=t:a&b=zebra", "Nothing matches"),
        ("a=t:a&b=t", "Several objects match"),
    ],
)
def test_bad_choice_is_explained(manager, query, told):
    assert told in words(manager.get(f"/relate/?{query}"))


@pytest.mark.parametrize("link", ["", "{}", "[1,2,3]", '["a","b",[1]]', '["a","b","\\u0000"]', '["a","b","\\ud800"]'])
def test_tampered_form_is_refused(manager, link):
    assert manager.post("/links/remove/", {"link": link}).status_code == 400


def test_viewer_sees_the_links_but_no_way_to_change_them(signed_in, store):
    store.link("a hasPart b")
    response = signed_in("viewer").get(PAGE)
    assert len(marked(response)) == 2
    assert document(response).xpath("//main//form") == []
