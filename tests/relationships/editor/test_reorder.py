import pytest

from rucore.formats.namespaces import ISLANDORA
from rucore.formats.triples import Literal, Triple
from tests.forms import document, press, words

PAGE = "/objects/t:book/order/"


def listed(response):
    return "".join(pid[2:] for pid in document(response).xpath("//input[@name='part']/@value"))


def save(response, order):
    return press(response, "Save order", {"part": [f"t:{name}" for name in order]})


@pytest.mark.parametrize("number", ["isSequenceNumber", "isSequenceNumberOft_book"])
@pytest.mark.parametrize("link", ["isPartOf", f"{ISLANDORA}isPageOf"])
def test_sequence_numbers_decide_and_are_rewritten(manager, store, number, link):
    store.create("book")
    for name, place in {"a": "10", "b": "2", "c": "2", "d": "1"}.items():
        store.state(f"{name} {link} book", Triple(f"t:{name}", ISLANDORA + number, Literal(place)))
    [address] = document(manager.get("/objects/t:book/")).xpath("//a[starts-with(., 'Reorder')]/@href")
    assert listed(manager.get(address)) == "dbca"
    record = save(manager.get(address), "adbc")
    assert listed(manager.get(address)) == "adbc"
    assert document(record).xpath("//tbody//*[@class='pid']/text()") == ["t:a", "t:d", "t:b", "t:c"]
    assert [triple.object.text for triple in store.triples() if triple.related_pid is None] == ["1", "3", "4", "2"]


def test_otherwise_the_statements_keep_the_order_and_undo_restores_it(manager, store):
    store.link("book hasPart a", "book hasModel m", "book hasPart b")
    store.state("c isPartOf book")
    before = store.stated()
    done = save(manager.get(PAGE), "cba")
    assert [s for s in store.stated() if s.startswith("book")] == [
        *("book hasPart c", "book hasModel m", "book hasPart b", "book hasPart a")
    ]
    press(done, "Undo")
    assert store.stated() == before


def test_stale_list_is_refused_and_the_person_s_order_is_kept(manager, store):
    store.link("book hasPart a", "book hasPart b")
    form = manager.get(PAGE)
    store.link("book hasPart c")
    again = save(form, "ba")
    assert "nothing was saved" in words(again)
    assert (listed(again), listed(manager.get(PAGE))) == ("bac", "abc")


def test_earlier_order_is_never_half_undone(manager, api, store):
    for place, name in enumerate("abcd", 1):
        store.link(f"book hasPart {name}")
        store.state(Triple(f"t:{name}", f"{ISLANDORA}isSequenceNumber", Literal(str(place))))
    save(manager.get(PAGE), "badc")
    first = store.changes()
    save(manager.get(PAGE), "bdac")
    answer = api.post(f"/api/changes/{first}/undo").json()
    assert (answer["changed"], len(answer["conflicts"]), listed(manager.get(PAGE))) == (False, 1, "bdac")
