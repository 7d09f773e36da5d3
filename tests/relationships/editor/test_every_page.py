"""What holds of every page, new ones included."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from rucore.formats.triples import Literal, Triple
from tests.forms import document
from tests.routes import routes

HOSTILE = "\"'><img src=x id=hostile></textarea></title></svg><script id=hostile>x</script>"
QUERY_COUNTS = {
    "/": 6,
    "/loose/": 9,
    "/collections/t:a/": 20,
    "/collections/t:a/?relationship=hasAnalytic": 25,
    "/tree/?parent=t:a": 5,
    "/relate/?a=t:a&b=t:part0": 16,
    "/objects/t:a/": 26,
    "/objects/t:a/links/?relationship=hasMember": 11,
    "/objects/t:a/order/": 10,
    "/objects/t:a/edit/": 11,
    "/objects/t:a/xml/": 10,
    "/objects/t:a/purge/": 26,
    "/objects/t:a/history/": 8,
    "/search/?q=part": 14,
    "/search/suggest/?name=a&a=part": 10,
    "/history/": 4,
    "/history/1/": 8,
    "/api/relationship/get?pid=t:a": 9,
}
# A record reads a short group of links in one more query than a long one.
RECORD, MOST_IN_A_RECORD = "/objects/t:a/record/", 44


def test_users_text_stays_text(admin, api, store):
    store.create("a", "b", label=HOSTILE, owner=HOSTILE, dc={"description": [HOSTILE]})
    store.link("b isMemberOf a", "a hasAnalytic c", "a isMemberOf root")
    store.state(Triple("t:a", f"urn:x:{HOSTILE}", Literal(HOSTILE, HOSTILE)), "a hasPart gone")
    store.state(*(Triple("t:a", "urn:x:p", f"<{scheme}:{HOSTILE}>") for scheme in ("http", "javascript")))
    api.write("add", "t:b", "hasDerivation", "t:a", note=HOSTILE)
    queries = [{}, {"a": "t:a", "b": "t:b", "term": "hasPart", "relationship": "hasMember", "q": "hostile"}]
    queries += [dict.fromkeys(["a", "q", "actor", "query", "relationship", "cursor"], HOSTILE)]
    queries += [{name: HOSTILE} for name in ("objects", "duplicate", "at", "sort", "since", "model", "collection")]
    shown = 0
    for route in routes():
        for query in queries if route.is_page and "GET" in (route.rights or {}) else []:
            response = admin.get(route.path, query)
            assert response.status_code < 500, route.path
            if response["Content-Type"].startswith("text/html") and response.text.strip():
                tree = document(response)
                assert not tree.xpath("//*[@id='hostile'] | //a[starts-with(@href, 'javascript')]"), route.path
                assert "unsafe" not in response["Content-Security-Policy"]
                shown += HOSTILE in tree.text_content()
    assert shown > 30


@pytest.mark.parametrize("size", [10, 30])
def test_queries_do_not_grow_with_the_store(manager, api, store, size):
    links = [(f"part{n} isMemberOf a", f"part{n} hasAnalytic clip{n}", f"a hasAnalytic note{n}") for n in range(size)]
    store.link(*(link for some in links for link in some))
    for number in range(size):
        store.link(f"a hasDerivation copy{number}")
    api.read("/api/objects/t:a")
    counts = {}
    for address in [*QUERY_COUNTS, RECORD]:
        with CaptureQueriesContext(connection) as queries:
            assert (api if address.startswith("/api/") else manager).get(address).status_code == 200
        counts[address] = len(queries)
    assert counts.pop(RECORD) <= MOST_IN_A_RECORD
    assert counts == QUERY_COUNTS
