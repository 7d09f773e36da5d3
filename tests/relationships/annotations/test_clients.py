"""Real clients against a running site: a page on another origin, and a client generated from the schema."""

import functools
import json
import os
import re
import subprocess
import sys
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import httpx
import pytest
from playwright.sync_api import Error, expect

from tests.accessibility import check_accessible
from tests.relationships.annotations.clips import clip
from tests.sites import ROOT

pytestmark = pytest.mark.sqlite_only
GUIDE = (ROOT / "docs" / "annotations.md").read_text()


@pytest.fixture(scope="module")
def origin(tmp_path_factory):
    """Another site, which serves the module that the guide prints."""
    folder = tmp_path_factory.mktemp("origin")
    (folder / "index.html").write_text("<!doctype html><title>Clips</title>")
    (folder / "annotations.js").write_text(re.search(r"```js\n(// annotations.js.*?)```", GUIDE, re.DOTALL)[1])
    server = ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(SimpleHTTPRequestHandler, directory=folder))
    threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
    yield f"http://127.0.0.1:{server.server_port}"
    server.shutdown()
    server.server_close()


@pytest.fixture(scope="module")
def served(module_site, origin):
    module_site.env["RUCORE_CORS_ORIGINS"] = origin
    module_site.secret = module_site.key()
    module_site.start()
    for name in ("film", "talk", "reel"):
        module_site.client(module_site.secret).post("/api/objects", json={"pid": f"t:{name}", "label": name.title()})
    return module_site


def test_a_page_on_another_origin_creates_lists_edits_and_deletes_a_clip(served, origin, browser):
    script = """async ([container, key, clip]) => {
        const { annotationStore } = await import("/annotations.js");
        const [store, other] = [annotationStore(container, key), annotationStore(container, key)];
        const said = async () => (await store.list()).map((item) => item.body[0].value);
        const made = await store.create(clip);
        const [stale] = await other.list();
        made.body[0].value = "Corrected";
        await store.update(made);
        const refusal = await other.update(stale).catch((error) => error.message);
        const edited = await said();
        await store.remove(made);
        return [stale.body[0].value, edited, refusal, await said()];
    }"""
    given = [f"{served.url}/api/annotations/t:film/", served.key("annotate,get"), clip()]
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(origin)
        answer = page.evaluate(script, given)
        assert answer == ["The strike begins", ["Corrected"], "Somebody has changed this annotation.", []]
        for call in (f"fetch('{served.url}/login/')", f"fetch('{given[0]}', {{credentials: 'include'}})"):
            with pytest.raises(Error, match="Failed to fetch"):
                page.evaluate(call)
        page.goto(origin.replace("127.0.0.1", "localhost"))
        with pytest.raises(Error, match="Failed to fetch"):
            page.evaluate(script, given)


def test_a_manager_adds_and_corrects_a_clip_on_a_phone(served, sign_in):
    served.person("manager")
    page = sign_in(served, "manager", viewport={"width": 375, "height": 700})
    page.goto("/objects/t:talk/annotations/")
    for label, text in {"Start": "0:30", "End": "1:00", "Text": "The mill " * 30, "Tags": "Mills"}.items():
        page.get_by_label(label, exact=True).fill(text)
    page.get_by_role("button", name="Add", exact=True).click()
    expect(page.locator(".timeline rect")).to_have_count(1)
    check_accessible(page)
    page.get_by_role("link", name="Correct").click()
    check_accessible(page)
    page.get_by_label("End", exact=True).fill("2:00")
    page.get_by_role("button", name="Save").click()
    expect(page.locator(".when")).to_have_text("0:30\u20132:00")


def test_the_guides_example_works(served):
    example = re.search(r"```sh\n(curl .*?)```", GUIDE, re.DOTALL)[1]
    env = os.environ | {"SITE": served.url, "KEY": served.secret, "PID": "t:reel", "no_proxy": "127.0.0.1"}
    made = json.loads(subprocess.run(["sh", "-c", example], env=env, capture_output=True, check=True).stdout)
    assert made["id"].startswith(f"{served.url}/api/annotations/t:reel/")


def test_sparql_takes_a_key_as_the_password_and_no_write_does(served):
    with httpx.Client(base_url=served.url, auth=("anyone", served.secret), trust_env=False) as client:
        assert client.get("/api/sparql", params={"query": "ASK {}"}).json()["boolean"] is True
        assert client.post("/api/sparql", data={"query": "ASK {}"}).status_code == 200
        assert "Basic realm=" in client.get("/api/sparql", auth=("anyone", "wrong")).headers["WWW-Authenticate"]
        assert client.post("/api/objects", json={"label": "No"}).status_code == 401


def test_a_generated_client_makes_every_kind_of_write(served, tmp_path):
    schema = httpx.get(f"{served.url}/api/schema", trust_env=False).json()
    (tmp_path / "schema.json").write_text(json.dumps(schema))
    config = json.loads(re.search(r"```json\n(.*?)```", GUIDE, re.DOTALL)[1])
    (tmp_path / "config.json").write_text(json.dumps(config | {"post_hooks": []}))
    generate = (
        "-m openapi_python_client generate --path schema.json --config config.json --meta none --output-path made"
    )
    subprocess.run(
        [sys.executable, *generate.split(), "--fail-on-warning"], cwd=tmp_path, check=True, capture_output=True
    )

    script = [sys.executable, Path(__file__).with_name("generated_session.py"), served.url, served.secret]
    done = subprocess.run(
        script, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path)}, capture_output=True, text=True
    )

    assert done.returncode == 0, done.stderr
    writes = {call["operationId"] for path in schema["paths"].values() for verb, call in path.items() if verb != "get"}
    assert writes <= set(done.stdout.split())
