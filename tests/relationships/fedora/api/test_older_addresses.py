import pytest

from tests.relationships.fedora.api.calls import rels

RELS = "objects/t:a/datastreams/RELS-EXT"


def test_get_gives_what_the_rest_calls_give(fedora, store):
    store.state("a hasPart b")
    [first], before = fedora.values(RELS, "dsCreateDate"), fedora.ok(f"GET {RELS}/content")
    fedora.ok(f"PUT {RELS}", rels("hasPart c"))
    assert fedora.ok("GET get/t:a", xml="true") == fedora.ok("GET objects/t:a")
    assert fedora.ok("GET get/t%3Aa/RELS-EXT") == fedora.ok(f"GET {RELS}/content") != before
    assert fedora.ok(f"GET get/t:a/RELS-EXT/{first}") == before
    assert fedora.call("GET get/t:a/RELS-EXT/yesterday").status_code == 400
    assert fedora.call("DELETE get/t:a").status_code == 405


@pytest.mark.parametrize(
    "line", ["GET get/t:a/t:sdef/view", "POST services/management", "GET oai", "GET search", "GET user"]
)
def test_the_other_parts_of_fedora_are_refused_by_name(fedora, line):
    response = fedora.call(line)
    assert (response.status_code, "It has no" in response.text) == (501, True)
