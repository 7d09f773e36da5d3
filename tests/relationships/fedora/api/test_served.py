"""What only real server processes show."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlencode

import httpx

from tests.relationships.fedora.api.calls import basic, foxml, inline, rels, texts

RELS = "objects/t:a/datastreams/RELS-EXT"


def connect(site, key):
    return httpx.Client(base_url=f"{site.url}/fedora/", auth=("anyone", key), timeout=60, trust_env=False)


def test_chunked_bodies_refused_uploads_and_stale_writers(site):
    site.env["RUCORE_MAX_UPLOAD_BYTES"] = "20000000"
    key = site.key()
    with connect(site.start(workers=2), key) as client:
        document = foxml(inline("RELS-EXT", rels("hasPart b"))).encode()
        assert client.post("objects/new", content=iter([document[:50], document[50:]])).text == "t:a"
        refused = client.post("objects/t:a/datastreams/OBJ", content=b"x" * 19_000_000)
        assert (refused.status_code, "holds no content" in refused.text) == (501, True)
        assert client.put(RELS, content=iter([b" " * 20_000_001])).status_code == 413

        lock = {"lastModifiedDate": texts(client.get(RELS).text, "dsCreateDate")[0]}
        with ThreadPoolExecutor(6) as pool:
            answers = list(pool.map(lambda n: client.put(RELS, params=lock, content=rels(f"hasPart p{n}")), range(6)))
        statuses = [answer.status_code for answer in answers]
        assert sorted(statuses) == [200, *[409] * 5]
        assert f"t:p{statuses.index(200)}" in client.get(f"{RELS}/content").text

    with closing(HTTPConnection(site.url.removeprefix("http://"), timeout=60)) as bodiless:
        headers = {"Authorization": basic(key), "Content-Length": "700"}
        bodiless.request("PUT", f"/fedora/{RELS}?{urlencode(lock)}", headers=headers)
        assert bodiless.getresponse().status == 409


def test_a_token_from_one_node_works_once_on_any(postgres, make_site):
    first = make_site(on_postgres=True)
    key, second = first.key(), make_site(on_postgres=True, beside=first)
    with connect(first.start(), key) as one, connect(second.start(), key) as other:
        for name in "ab":
            one.post(f"objects/t:{name}")
        [token] = texts(one.get("objects?pid=true&maxResults=1").text, "token")
        with ThreadPoolExecutor(6) as pool:
            answers = list(pool.map(lambda node: node.get(f"objects?sessionToken={token}"), [other, one] * 3))
        assert sorted(answer.status_code for answer in answers) == [200, *[500] * 5]
        assert [texts(answer.text, "pid") for answer in answers if answer.is_success] == [["t:b"]]
        [token] = texts(one.get("objects?pid=true&maxResults=1").text, "token")
        assert texts(other.get(f"objects?sessionToken={token}").text, "pid") == ["t:b"]
