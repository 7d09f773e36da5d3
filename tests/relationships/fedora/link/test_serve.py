"""The link in real processes."""

import subprocess
import time

from tests.sites import wait_for


def add(client, pid, related):
    body = {"pid": pid, "relationship": "hasPart", "related": related}
    assert client.post("/api/relationship/add", json=body).status_code == 201


def targets(fedora, name):
    return [triple.object for triple in fedora.triples(name)]


def test_serve_sends_and_pulls_by_itself_and_a_kill_in_mid_send_loses_nothing(linked, fedora, proxy):
    fedora.create("a", "b")
    site = linked().start()
    client = site.client()
    wait_for(lambda: "t:b" in client.get("/api/changes").text)

    def write_then_die(request):
        if request.writes and request.pid == "t:a":
            proxy.forward(request)
            return "stall"
        return None

    proxy.rule = write_then_die
    add(client, "t:a", "t:b")
    wait_for(lambda: proxy.stalled)
    site.kill()
    proxy.reset()

    site.run("fedora", "push")
    assert (targets(fedora, "a"), targets(fedora, "b"), proxy.writes("t:a")) == (["t:b"], ["t:a"], [])
    assert site.report("fedora", "status")["pending"] == 0
    assert fedora.key not in site.log


def test_two_nodes_never_send_one_object_at_once(postgres, linked, fedora, proxy, tmp_path):
    first = linked(on_postgres=True)
    second = linked(on_postgres=True, beside=first)
    names = [f"t:n{number}" for number in range(12)]
    for number, name in enumerate(names):
        (tmp_path / f"{number}.xml").write_text(
            f'<digitalObject xmlns="info:fedora/fedora-system:def/foxml#" VERSION="1.1" PID="{name}"/>'
        )
    first.run("ingest", *tmp_path.glob("*.xml"))
    # Slow enough that the second node starts while the first is at work.
    proxy.rule = lambda request: time.sleep(0.5) if request.writes else None

    pushes = [subprocess.Popen(site.command("fedora", "push"), env=site.env) for site in (first, second)]
    assert [push.wait(120) for push in pushes] == [0, 0]
    assert sorted(request.pid for request in proxy.writes()) == fedora.pids() == sorted(names)
