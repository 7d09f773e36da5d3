"""Fixtures for every test. `docs/development.md` says which to use when."""

import os
import shutil
from contextlib import contextmanager

import pytest
from django.test import Client
from hypothesis import HealthCheck
from hypothesis import settings as hypothesis_settings
from playwright.sync_api import expect, sync_playwright

from rucore.access import keys, people
from tests.sites import PASSWORD, ROOT, Postgres, Site
from tests.stores import Store

ON_POSTGRES = os.environ.get("RUCORE_TEST_ON") == "postgres"

hypothesis_settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
hypothesis_settings.load_profile("seeded")


def lacking(reason):
    if os.environ.get("CI"):
        pytest.fail(f"CI skips nothing, but {reason}")
    pytest.skip(reason)


def pytest_collection_modifyitems(config, items):
    """The second pass, on PostgreSQL, leaves out what the first already proved for both databases."""
    if not ON_POSTGRES:
        return

    def differs(item):
        fixtures = set(item.fixturenames)
        uses_store = fixtures & {"db", "make_site", "module_site"} or item.get_closest_marker("django_db")
        return uses_store and not fixtures & {"browser", "postgres"} and not item.get_closest_marker("sqlite_only")

    config.hook.pytest_deselected(items=[item for item in items if not differs(item)])
    items[:] = filter(differs, items)


@pytest.fixture(scope="session")
def shared():
    path = ROOT.parent / "shared"
    if not (path / "corpus").is_dir():
        lacking("the shared corpus is not in ../shared")
    return path


# In the test's own process. The database is rolled back afterwards.


@pytest.fixture
def store(db):
    return Store()


class Api(Client):
    """Calls routes with a key, and sends bodies as JSON."""

    def __init__(self, rights="all", name="app"):
        self.key = keys.create_key(name, rights.split(","))
        super().__init__(headers={"Authorization": f"Bearer {self.key}"})

    def send(self, method, path, **body):
        return getattr(self, method)(path, body, content_type="application/json")

    def write(self, action, pid, relationship, related=None, **more):
        body = {"pid": pid, "relationship": relationship} | ({"related": related} if related else {}) | more
        return self.send("post", f"/api/relationship/{action}", **body)

    def read(self, path, **query):
        response = self.get(path, query)
        assert response.status_code == 200, response.content
        return response.json()

    def read_all(self, path, field="results", **query):
        answer = self.read(path, **query)
        rows = answer[field]
        while answer["next"]:
            answer = self.get(answer["next"]).json()
            rows += answer[field]
        return rows


@pytest.fixture
def make_api(db):
    return Api


@pytest.fixture
def api(make_api):
    return make_api()


@pytest.fixture
def signed_in(db):
    """Makes a client that is signed in with a role."""

    def make(role):
        client = Client()
        client.force_login(people.create_person(role, role, PASSWORD), "django.contrib.auth.backends.ModelBackend")
        return client

    return make


@pytest.fixture
def manager(signed_in):
    return signed_in("manager")


@pytest.fixture
def admin(signed_in):
    return signed_in("admin")


# Real processes.


@pytest.fixture(scope="session")
def postgres_server():
    url = os.environ.get("RUCORE_TEST_POSTGRES")
    if not url:
        lacking("RUCORE_TEST_POSTGRES does not name a PostgreSQL server")
    server = Postgres(url)
    yield server
    server.drop_all()


@pytest.fixture
def postgres(postgres_server):
    """For a test that needs PostgreSQL whichever database the pass is on."""
    return postgres_server


@pytest.fixture(scope="session")
def blank_sites():
    """Migrated once for each database, and copied for each test."""
    return {}


@contextmanager
def site_maker(request, folder):
    made, blanks = [], request.getfixturevalue("blank_sites")

    def make(on_postgres=ON_POSTGRES, beside=None):
        directory = folder / f"site{len(made)}"
        server = request.getfixturevalue("postgres_server") if on_postgres else None
        if not beside and on_postgres not in blanks:
            blank = Site(request.getfixturevalue("tmp_path_factory").mktemp("blank"), server and server.create())
            blank.run("migrate")
            blanks[on_postgres] = blank
        if beside:
            site = Site(directory, beside.database_url)
        elif server:
            site = Site(directory, server.create(like=blanks[True].database_url))
        else:
            site = Site(directory)
            site.copy_store(blanks[False])
        made.append(site)
        return site

    yield make
    for site in made:
        site.kill()


@pytest.fixture
def make_site(request, tmp_path):
    """Makes installations with an empty store. Pass `beside` for another node on the same PostgreSQL."""
    with site_maker(request, tmp_path) as make:
        yield make


@pytest.fixture(scope="module")
def module_site(request, tmp_path_factory):
    """One installation for all of a file's tests, which must then not depend on their order."""
    with site_maker(request, tmp_path_factory.mktemp("module")) as make:
        yield make()


@pytest.fixture
def site(make_site):
    return make_site()


@pytest.fixture(scope="session")
def browser():
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not path:
        lacking("Chromium is not on the PATH")
    expect.set_options(timeout=20_000)
    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--no-first-run",
    ]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.fixture
def open_page(browser):
    """Opens a browser page on a running site. A script error or blocked resource fails the test."""
    contexts, faults = [], []

    def opened(site, **options):
        contexts.append(browser.new_context(base_url=site.url, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
        return page

    yield opened
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture
def sign_in(open_page):
    def signed_in(site, name="admin", password=PASSWORD, **options):
        page = open_page(site, **options)
        page.goto("/login/")
        page.fill("[name=username]", name)
        page.fill("[name=password]", password)
        page.click("button[type=submit]")
        page.wait_for_url("/")
        return page

    return signed_in
