"""The manual's nginx, with the site under a path and the campus sign-in in front of it."""

import re
from urllib.parse import urldefrag, urljoin, urlsplit

import httpx
import pytest
from lxml import html

from tests.clusters import free_port
from tests.proxies import from_the_manual, nginx
from tests.sites import PASSWORD, Site

SECRET = "s" * 32
FORGED = {"X-Remote-User": "mallory", "X-Remote-Groups": "staff", "X-Proxy-Secret": "a guess"}
# Stands for the campus: it knows people by a cookie.
CAMPUS = """server { listen 127.0.0.1:%d; location / {
    if ($cookie_campus = zoe) { add_header X-Remote-User Zoë; add_header X-Remote-Groups "all;staff"; return 200; }
    if ($cookie_campus = guest) { add_header X-Remote-User guest; return 200; }
    return 401;
} }"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("prefixed"))
    (site.directory / "settings").write_text(
        "RUCORE_TLS_PROXY=true\nRUCORE_PATH_PREFIX=/dlr/edit/\nRUCORE_CAMPUS_MANAGERS=staff\n"
        f"RUCORE_PROXY_USER_HEADER=X-Remote-User\nRUCORE_PROXY_GROUPS_HEADER=X-Remote-Groups\nRUCORE_PROXY_SECRET={SECRET}"
    )
    site.env["RUCORE_SETTINGS_FILE"] = str(site.directory / "settings")
    site.start("--demo").person(name="local")
    yield site
    site.kill()


@pytest.fixture(scope="module")
def visit(site):
    port = free_port()
    campus = from_the_manual("campus.md").replace("THE-SECRET", SECRET).replace(":9000", f":{port}")
    server = from_the_manual("deployment.md").replace("location / {", campus + "location /dlr/edit/ {")
    with nginx(site.directory, site, server.replace("= /login/", "= /dlr/edit/login/"), CAMPUS % port) as client:
        yield client


def submit(client, page, **fields):
    form = html.fromstring(page.text).xpath("//main//form[@method='post']")[0]
    headers = {"Origin": str(client.base_url).rstrip("/")}
    url = urljoin(str(page.url), form.get("action", ""))
    return client.post(url, data=dict(form.form_values()) | fields, headers=headers, follow_redirects=True)


def signed_in(visit, path="/dlr/edit/", **query):
    client = visit(follow_redirects=True)
    return client, submit(client, client.get(path, params=query), username="local", password=PASSWORD)


@pytest.mark.parametrize("filler", ["words ", "é{?"])
def test_a_long_bookmarked_query_survives_signing_in(visit, filler):
    query = f"SELECT * WHERE {{ ?s ?p ?o }} LIMIT 1 # {filler * 2000}"[:4999] + "."
    client, page = signed_in(visit, "/dlr/edit/query/", query=query)
    assert (page.status_code, page.url.path, page.url.params["query"]) == (200, "/dlr/edit/query/", query)
    assert client.get("/dlr/edit/query/", headers={"HX-Current-URL": str(page.url)}).status_code == 200


def test_no_page_leads_outside_the_prefix(visit):
    client, home = signed_in(visit)
    assert {cookie.path for cookie in client.cookies.jar} == {"/dlr/edit/"}
    waiting, seen, astray = [str(home.url)], set(), set()
    while waiting:
        page = client.get(waiting.pop())
        assert page.status_code < 500, page.url
        if not (page.text.strip() and page.headers["Content-Type"].startswith("text/html")):
            continue
        for link in html.fromstring(page.text).xpath(
            "//@href | //@src | //@action | //@formaction | //@hx-get | //@hx-post"
        ):
            url = urldefrag(urljoin(str(page.url), link)).url
            # One page of each shape is enough.
            shape = re.sub(r"[^/]*(:|%3A|\d)[^/]*|(?<=terms/).+", "*", urlsplit(url).path)
            if urlsplit(url).netloc != urlsplit(str(home.url)).netloc or shape in seen:
                continue
            seen.add(shape)
            if shape.startswith("/dlr/edit/"):
                waiting.append(url)
            else:
                astray.add(f"{link} on {page.url.path}")
    assert (astray, len(seen) > 25) == (set(), True)


def test_routes_answer_with_addresses_under_the_prefix(site, visit):
    api = visit(headers={"X-API-Key": re.search(r"key: (\S+)", site.log)[1]})
    assert api.get(api.get("/dlr/edit/api/terms?limit=1").json()["next"]).status_code == 200
    assert api.get(api.post("/dlr/edit/api/objects", json={"label": "New"}).headers["Location"]).status_code == 200
    assert api.get("/dlr/edit/api/nothing").json()["code"] == "not-found"
    assert api.get("/dlr/edit/api/schema").json()["servers"] == [{"url": "/dlr/edit"}]
    assert api.get("/dlr/edit/static/rucore/site.css").status_code == 200


def test_the_campus_signs_in_a_member_of_a_mapped_group(visit):
    client = visit(cookies={"campus": "zoe"}, follow_redirects=True)
    [button] = html.fromstring(client.get("/dlr/edit/history/").text).xpath("//a[contains(., 'Sign in with')]/@href")
    page = client.get(button)
    assert (page.url.path, ">Zoë</a>" in page.text) == ("/dlr/edit/history/", True)
    assert [client.get(f"/dlr/edit/{path}").status_code for path in ("objects/new/", "people/")] == [200, 403]


@pytest.mark.parametrize(("cookies", "status"), [({}, 401), ({"campus": "guest"}, 403)])
def test_a_client_cannot_send_the_headers_itself(visit, cookies, status):
    client = visit(cookies=cookies, headers=FORGED)
    assert client.get("/dlr/edit/login/campus/").status_code == status
    assert client.get("/dlr/edit/").status_code == 302


def test_nor_can_one_that_reaches_the_site_without_the_proxy(site):
    headers = FORGED | {"X-Forwarded-Proto": "https"}
    answer = httpx.get(f"{site.url}/dlr/edit/login/campus/", headers=headers, trust_env=False)
    assert (answer.status_code, "sessionid" in answer.cookies) == (403, False)
