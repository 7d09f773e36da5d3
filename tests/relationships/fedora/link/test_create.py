import re

from django.core.management import call_command

from relationships.fedora.link import pids
from rucore.objects import storage
from tests.relationships.fedora.link.actions import describe, purge


def created(api, **body):
    response = api.send("post", "/api/objects", label="Clip", **body)
    assert response.status_code == 201, response.content
    return response.json()["pid"]


def test_a_new_object_gets_a_reserved_pid_and_is_ingested_in_one_write(pulled, fedora, link, api, proxy):
    pid = created(api, dc={"creator": ["Ada"]}, relationships=[{"relationship": "isAnalytic", "related": "t:a"}])
    assert proxy.requests == []
    assert re.fullmatch(r"rucore:\d+", pid)
    assert pid not in re.findall(r"rucore:\d+", fedora.call("POST", "objects/nextPID", numPIDs=5, format="xml").text)

    link.push()
    assert len(proxy.writes(pid)) == 1
    assert fedora.stated(pid) == [f"{pid} isAnalytic a"]
    assert (fedora.profile(pid, "Label"), fedora.dc(pid)[0].value) == ("Clip", "Ada")


def test_the_reserve_is_filled_again_before_it_runs_out(pulled, link):
    minted = pids.mint(pids.STOCK - 10)
    link.push()
    assert link.status()["reserved_pids"] == pids.STOCK + 10
    assert len({*minted, *pids.mint(pids.STOCK)}) == 2 * pids.STOCK - 10


def test_a_reserved_pid_that_somebody_chose_is_not_given_out(pulled, store):
    number = int(pids.mint()[0].partition(":")[2])
    store.create(f"rucore:{number + 1}")
    assert pids.mint() == [f"rucore:{number + 2}"]


def test_with_no_reserve_and_no_fedora_a_pid_that_fedora_never_mints_is_made(fedora, link, api, proxy):
    proxy.rule = lambda request: 503
    pid = created(api)
    assert re.fullmatch("rucore:r[0-9a-f]{20}", pid)
    proxy.reset()
    link.push()
    assert fedora.pids() == [pid]


def test_an_ingest_whose_answer_is_lost_is_known_again_and_later_edits_follow(fedora, link, store, proxy):
    store.create("new")
    proxy.rule = lambda request: "drop" if request.writes else 503 if proxy.writes() else None
    link.push(status=1)
    proxy.reset()
    fedora.change("new", label="Theirs")
    describe("new", owner="ada")
    link.push()
    assert [request.method for request in proxy.writes()] == ["PUT"]
    assert (fedora.profile("new", "Label"), fedora.profile("new", "OwnerId")) == ("Theirs", "ada")


def test_another_object_with_the_same_pid_is_never_written_to(fedora, link, store, proxy):
    store.create("twin", label="Ours")
    fedora.create("twin")
    link.pull()
    link.push(status=1)
    assert "already has another object" in link.failures()["t:twin"]
    assert storage.label_of("t:twin") == "Ours"

    purge("twin")
    link.push()
    link.pull()
    assert (proxy.writes(), storage.label_of("t:twin")) == ([], "TWIN")


def test_a_pid_that_fedora_has_is_refused_at_once(fedora, link, api):
    fedora.create("taken")
    assert api.send("post", "/api/objects", label="Mine", pid="t:taken").json()["code"] == "exists"


def test_an_object_purged_before_it_was_sent_never_reaches_fedora(link, store, proxy):
    store.create("brief")
    purge("brief")
    link.push()
    assert (proxy.writes(), link.status()["pending"]) == ([], 0)


def test_a_loaded_file_goes_without_its_content_and_says_so(fedora, link, caplog, tmp_path):
    (tmp_path / "scan.xml").write_text(
        '<digitalObject xmlns="info:fedora/fedora-system:def/foxml#" VERSION="1.1" PID="t:scan">'
        '<datastream ID="TIFF" CONTROL_GROUP="M"><datastreamVersion ID="TIFF.0" MIMETYPE="image/tiff">'
        '<contentLocation TYPE="INTERNAL_ID" REF="t:scan+TIFF+TIFF.0"/></datastreamVersion></datastream>'
        '<datastream ID="HOME" CONTROL_GROUP="R"><datastreamVersion ID="HOME.0" MIMETYPE="text/html">'
        '<contentLocation TYPE="URL" REF="http://example.org/"/></datastreamVersion></datastream>'
        "</digitalObject>"
    )
    call_command("ingest", tmp_path / "scan.xml")
    link.push()
    assert fedora.pids() == ["t:scan"]
    assert "http://example.org/" in fedora.call("GET", "objects/t:scan/datastreams/HOME").text
    assert "t:scan went to Fedora without TIFF, whose" in caplog.text
