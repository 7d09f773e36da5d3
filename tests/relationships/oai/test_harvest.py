"""What the feed lists, and how it tells of changes."""

import pytest
from django.core.management import CommandError, call_command
from sickle import Sickle

from relationships.oai import catching_up
from relationships.writes.edit import editing
from rucore.formats.foxml import read_foxml
from rucore.formats.namespaces import ISLANDORA
from rucore.formats.records import DcValue
from rucore.formats.triples import Triple
from tests.relationships.resource_index.risearch import says
from tests.stores import TESTER, triple

OAI, KRAMERIUS = "http://www.openarchives.org/OAI/2.0/", "http://www.nsdl.org/ontologies/relationships#"
ALL = ["book", "loose", "map", "maps", "page"]


@pytest.fixture
def library(store):
    store.link("maps isMemberOfCollection top", "map hasAnalytic clip", "other isMemberOf elsewhere")
    store.state("map isMemberOf maps", "top hasCollectionMember loose", "book isMemberOf maps", "page isPartOf book")
    store.create("loose")
    return store


def change(name, **fields):
    with editing(TESTER, "update") as edit:
        record = edit.record(f"t:{name}")
        edit.put(record, record._replace(**fields))


def remove(*triples):
    with editing(TESTER, "delete") as edit:
        for statement in triples:
            assert edit.remove(statement) is not None


def test_it_is_off_until_collections_are_named(library, client):
    assert client.get("/oai", {"verb": "Identify"}).status_code == 404
    with pytest.raises(CommandError, match="RUCORE_OAI_COLLECTIONS"):
        call_command("oai")


def test_collections_are_nested_sets_of_everything_below_them(library, oai):
    inner = ["t_top:t_maps"]
    assert oai.placed() == {"maps": ["t_top"], "loose": ["t_top"], "map": inner, "book": inner, "page": inner}
    assert oai.sets() == {"t_top": "TOP", "t_top:t_maps": "MAPS"}
    assert (oai.names(set="t_top"), oai.names(set=inner[0])) == (ALL, ["book", "map", "page"])
    for name in ("clip", "other", "top"):
        assert oai.error("GetRecord", identifier=f"info:fedora/t:{name}", metadataPrefix="oai_dc") == "idDoesNotExist"


def test_a_book_is_no_set_and_a_set_may_name_itself(library, oai):
    library.state("leaf isMemberOf book", Triple("t:leaf", f"{ISLANDORA}isPageOf", "t:book"))
    library.state(says("maps", f"{OAI}setSpec", "charts"), says("maps", f"{OAI}setName", "Sea & land"))
    library.link("t:50%25 isMemberOf top", "x isMemberOf t:50%25")
    assert oai.sets() == {"t_top": "TOP", "t_top:charts": "Sea & land", "t_top:t_50!25": "50%25"}


@pytest.mark.parametrize(
    ("marks", "hidden"),
    [
        ([says("book", f"{ISLANDORA}isViewableByRole", "staff")], ["book", "page"]),
        ([says("maps", f"{ISLANDORA}isViewableByUser", "me")], ["book", "map", "maps", "page"]),
        ([says("book", f"{KRAMERIUS}policy", "policy:private")], ["book", "page"]),
        ([says("book", f"{KRAMERIUS}policy", "policy:public")], []),
        ([says("book/DC", f"{ISLANDORA}isViewableByRole", "staff")], ["book"]),
        ([says("book/OBJ", f"{ISLANDORA}isViewableByRole", "staff")], []),
        ([says("elsewhere", f"{ISLANDORA}isViewableByRole", "staff")], ["book", "page"]),
        ([says("title", f"{KRAMERIUS}policy", "policy:private")], ["map"]),
    ],
)
def test_a_restriction_withdraws_what_is_below_it_until_it_is_lifted(library, oai, marks, hidden):
    library.state("book isMemberOf elsewhere", Triple("t:title", f"{KRAMERIUS}hasVolume", "t:map"))
    assert oai.names() == ALL
    library.state(*marks)
    assert oai.names() == sorted("-" * (name in hidden) + name for name in ALL)
    remove(*marks)
    assert oai.names() == ALL


def test_what_was_never_published_is_not_even_named_as_deleted(library, oai):
    library.state(says("map", f"{ISLANDORA}isViewableByRole", "staff"))
    library.break_document("loose")
    change("book", state="Inactive")
    assert oai.names() == ["maps"]


def test_a_harvester_that_asks_from_its_last_visit_misses_nothing(library, oai, clock, api, monkeypatch):
    def news(**arguments):
        return oai.names(from_=visit, **arguments)

    def settle():
        oai.names()
        clock()
        oai.names()
        return oai.last_visit

    visit = settle()
    assert news() == []
    library.state("elsewhere isMemberOf top")
    assert news() == ["elsewhere", "other"]

    visit = settle()
    old = """<digitalObject xmlns="info:fedora/fedora-system:def/foxml#" PID="t:old"><objectProperties><property
        NAME="info:fedora/fedora-system:def/model#createdDate" VALUE="1999-01-01T00:00:00Z"/></objectProperties>
        </digitalObject>"""
    with editing(TESTER, "ingest") as edit:
        edit.load(read_foxml(old).record, [triple("old isMemberOf maps")])
    change("loose", dc=(DcValue("title", "New"),))
    assert news() == ["loose", "old"]

    visit = settle()
    remove(triple("book isMemberOf maps"))
    assert api.delete("/api/objects/t:map").status_code == 200
    assert news() == news(set="t_top:t_maps") == ["-book", "-map", "-page"]

    visit = settle()
    remove(triple("old isMemberOf maps"))
    library.state("old isMemberOf elsewhere")
    assert (news(set="t_top:t_maps"), news(set="t_top:t_elsewhere"), news()) == (["-old"], ["old"], ["old"])

    visit = settle()
    monkeypatch.setenv("RUCORE_OAI_COLLECTIONS", "t:elsewhere")
    assert news() == ["-elsewhere", "-loose", "-maps", "old", "other"]

    visit = settle()
    library.flag("isMemberOf", membership=False, hierarchical=False)
    assert news() == ["-old", "-other"]


def test_at_first_a_record_has_its_object_s_date(library, oai):
    record = read_foxml('<digitalObject xmlns="info:fedora/fedora-system:def/foxml#" PID="t:old"/>').record
    long_ago = record.created.replace(2001, 2, 3, 4, 5, 6)
    with editing(TESTER, "ingest") as edit:
        edit.load(record._replace(modified=long_ago), [triple("old isMemberOf top")])
    assert oai.ask("Identify").findtext("*/{*}earliestDatestamp") == "2001-02-03T04:05:06Z"
    assert oai.names(from_="2001-02-03", until="2001-02-03") == ["old"]
    assert oai.names(from_="2001-02-03T04:05:06Z", until="2001-02-03T04:05:06Z") == ["old"]
    assert (oai.names(until="2001-02-03T04:05:05Z"), oai.names(from_="2001-02-04")) == ([], ALL)


def test_an_item_id_is_the_identifier_of_the_first_that_has_it(library, oai, api, monkeypatch):
    monkeypatch.setenv("RUCORE_OAI_DOMAIN", "example.org")
    library.state(says("map", f"{OAI}itemID", " uuid:1\n"), says("book", f"{OAI}itemID", "no URI"))
    library.state(says("page", f"{OAI}itemID", "oai:example.org:t:book"))
    named = [f"oai:example.org:t:{name}" for name in ("book", "loose", "maps", "page")]
    assert oai.names() == [*named, "uuid:1"]
    library.state(Triple("t:loose", f"{OAI}itemID", "<uuid:1>"))
    assert oai.names() == [*named, "uuid:1"]
    api.delete("/api/objects/t:map")
    assert oai.names() == [f"-{named.pop(1)}", *named, "uuid:1"]
    assert oai.ask("GetRecord", identifier="uuid:1", metadataPrefix="oai_dc").findtext(".//{*}title") == "LOOSE"


def test_a_record_has_the_dublin_core_as_text(library, oai):
    change("map", dc=(DcValue("title", "<b> & \u00e9", "fr"), DcValue("subject", "x", "not a tag")))
    answer = oai.ask("GetRecord", identifier="info:fedora/t:map", metadataPrefix="oai_dc")
    assert [(value.text, value.values()) for value in answer.find(".//{*}dc")] == [("<b> & \u00e9", ["fr"]), ("x", [])]


def test_a_list_comes_in_parts_and_skips_nothing_that_changes_meanwhile(library, oai, clock, monkeypatch):
    monkeypatch.setenv("RUCORE_PAGE_ROWS", "1")
    assert (oai.names(), len(oai.sets())) == (ALL, 2)
    monkeypatch.setenv("RUCORE_PAGE_ROWS", "3")
    first = oai.ask("ListRecords", metadataPrefix="oai_dc")
    clock()
    for name in ALL[:4]:
        change(name, dc=(DcValue("title", "Changed"),))
    rest = oai.all_of("ListRecords", "record", resumptionToken=first.findtext("*/{*}resumptionToken"))
    assert [record.findtext(".//{*}title") for record in rest].count("Changed") == 4
    last = rest[-1].getnext()
    assert (last.text, last.get("cursor")) == (None, "6")


def test_a_feed_that_is_behind_asks_the_harvester_to_come_back(library, oai, monkeypatch, capsys):
    monkeypatch.setattr("relationships.oai.api.harvest.catch_up", lambda feed, _: catching_up.catch_up(feed, 0))
    response = oai.get("/oai", {"verb": "ListSets"})
    assert (response.status_code, response["Retry-After"]) == (503, "10")
    monkeypatch.setenv("RUCORE_OAI_COLLECTIONS", "t:top, t:typo")
    call_command("oai")
    assert capsys.readouterr() == ("Records: 5 published, 0 deleted. Sets: 3.\n", "t:typo is not in the store.\n")
    assert oai.names() == ALL


def test_a_page_takes_few_queries_and_no_write(library, oai, django_assert_max_num_queries):
    oai.names()
    with django_assert_max_num_queries(12) as made:
        oai.ask("ListRecords", metadataPrefix="oai_dc")
    assert all(query["sql"].startswith("SELECT") for query in made)


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("", "badVerb"),
        ("verb=identify", "badVerb"),
        ("verb=Identify&verb=Identify", "badVerb"),
        ("verb=Identify&set=a", "badArgument"),
        ("verb=ListRecords", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc", "badArgument"),
        ("verb=GetRecord&metadataPrefix=oai_dc&identifier=%00", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&metadataPrefix=oai_dc", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&from=2020-02-30", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&from=2020-01-01T00:00:00.0Z", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&from=2020-01-02&until=2020-01-01", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&from=2020-01-01&until=2021-01-01T00:00:00Z", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&resumptionToken=a", "badArgument"),
        ("verb=ListRecords&metadataPrefix=oai_dc&set=%3Cb%3E", "badArgument"),
        ("verb=ListRecords&resumptionToken=%C3%A9junk", "badResumptionToken"),
        ("verb=ListSets&resumptionToken=a", "badResumptionToken"),
        ("verb=ListIdentifiers&metadataPrefix=mods", "cannotDisseminateFormat"),
        ("verb=GetRecord&metadataPrefix=mods&identifier=info:fedora/t:map", "cannotDisseminateFormat"),
        ("verb=ListMetadataFormats&identifier=invalid%22id", "idDoesNotExist"),
        ("verb=ListRecords&metadataPrefix=oai_dc&set=t_elsewhere", "noRecordsMatch"),
        ("verb=ListRecords&metadataPrefix=oai_dc&until=0001-01-01", "noRecordsMatch"),
    ],
)
def test_a_faulty_request_gets_the_protocol_s_error(library, oai, query, code):
    for response in (oai.get(f"/oai?{query}"), oai.post("/oai", query, "application/x-www-form-urlencoded")):
        assert (response.status_code, f'<error code="{code}">' in response.text) == (200, True)
        assert ("<request>" in response.text) == (code in ("badVerb", "badArgument"))


def test_sickle_harvests_a_running_site(site):
    site.env |= {"RUCORE_OAI_COLLECTIONS": "t:top", "RUCORE_PAGE_ROWS": "2", "RUCORE_OAI_EMAIL": "desk@example.org"}
    client = site.start().client()
    client.post("/api/objects", json={"pid": "t:top", "label": "Top"})
    member = {"relationship": "isMemberOfCollection", "related": "t:top"}
    for name in "abcde":
        client.post("/api/objects", json={"pid": f"t:{name}", "label": name.upper(), "relationships": [member]})
    getting, posting = (Sickle(f"{site.url}/oai", http_method=method) for method in ("GET", "POST"))
    assert (getting.Identify().adminEmail, getting.Identify().baseURL) == ("desk@example.org", f"{site.url}/oai")
    assert [(found.setSpec, found.setName) for found in getting.ListSets()] == [("t_top", "Top")]
    assert [found.metadataPrefix for found in getting.ListMetadataFormats()] == ["oai_dc"]
    records = posting.ListRecords(metadataPrefix="oai_dc", set="t_top")
    assert sorted(record.metadata["title"][0] for record in records) == list("ABCDE")
    client.delete("/api/objects/t:c")
    headers = getting.ListIdentifiers(metadataPrefix="oai_dc")
    assert [header.identifier for header in headers if header.deleted] == ["info:fedora/t:c"]
