"""The store in the test's own process is linked, through a proxy, to a second site's /fedora routes."""

import json
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from relationships.fedora.link import calls
from tests.relationships.fedora.link.proxy import Proxy
from tests.relationships.fedora.link.upstream import Upstream
from tests.sites import Site


@pytest.fixture(scope="session")
def running_upstream(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("upstream"))
    try:
        yield Upstream(site)
    finally:
        site.kill()


@pytest.fixture
def fedora(running_upstream):
    running_upstream.empty()
    return running_upstream


@pytest.fixture
def proxy(fedora, settings, monkeypatch):
    proxy = Proxy(fedora.site.url)
    settings.FEDORA_URL, settings.FEDORA_USER, settings.FEDORA_PASSWORD = proxy.url, "link", fedora.key
    monkeypatch.setattr(calls, "RETRY_SECONDS", (0, 0))
    yield proxy
    proxy.close()
    assert not proxy.unreal


class Link:
    """Runs `rucore fedora …`."""

    def run(self, *args, status=0):
        output, exit_status = StringIO(), 0
        try:
            call_command("fedora", *args, stdout=output, stderr=output)
        except CommandError as error:
            output.write(str(error))
            exit_status = error.returncode
        assert status in (None, exit_status), output.getvalue()
        return output.getvalue()

    def pull(self, *args, status=0):
        return self.run("pull", *args, status=status)

    def push(self, *args, status=0):
        return self.run("push", *args, status=status)

    def status(self, status=0):
        return json.loads(self.run("status", "--json", status=status))

    def failures(self):
        return {row["pid"]: row["detail"] for row in self.status()["failed"]}


@pytest.fixture
def link(db, proxy):
    return Link()


@pytest.fixture
def pulled(fedora, link, proxy):
    """Both sides have a, b, c and d, and `a` has one statement."""
    fedora.create("a", "b", "c", "d")
    fedora.add("a hasMetadata d")
    link.pull()
    proxy.reset()


@pytest.fixture
def linked(make_site, proxy, fedora):
    """Makes real installations that are linked through the proxy."""

    def make(**options):
        site = make_site(**options)
        site.env |= {
            "RUCORE_FEDORA_URL": proxy.url,
            "RUCORE_FEDORA_USER": "link",
            "RUCORE_FEDORA_PASSWORD": fedora.key,
            "RUCORE_FEDORA_PULL_SECONDS": "1",
        }
        return site

    return make
