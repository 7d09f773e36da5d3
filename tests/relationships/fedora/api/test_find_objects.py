import fnmatch

import pytest
from django.contrib.sessions.models import Session
from django.utils import timezone
from hypothesis import given, settings
from hypothesis import strategies as st

from relationships.fedora.api import conditions, search
from tests.relationships.fedora.api.calls import texts


@pytest.fixture
def charts(store):
    store.create("a", label="Star chart", owner="Ada", dc={"title": ["Night sky", "Étoiles"], "date": ["1850-03-01"]})
    store.create("b", label="ЗВЁЗДЫ 100%", state="I", dc={"creator": ["Bea [sic] a=b"], "date": ["spring"]})
    store.create("T:c", label="Tide_chart", dc={"subject": ["Skylight"], "date": ["1901-01-01"]})


def found(fedora, **query):
    return "".join(pid[-1] for pid in fedora.values("objects", "pid", pid="true", **query))


def test_conditions_mean_what_they_do_in_fedora(fedora, charts):
    expected = {
        "": "cab",
        "pid~t:*": "ab",
        "pid~?:c": "c",
        "pid=t:a": "a",
        "pid=t:": "",
        "label~chart": "",
        "label~*CHART": "ca",
        "label='star chart'": "a",
        "label~*_chart": "c",
        "label~'звёзды 100%'": "b",
        "label~%": "",
        "state=i": "b",
        "ownerId~ada pid~t:*": "a",
        "ownerId=": "cb",
        "title~sky": "a",
        "title~sk": "",
        "title~'sky étoiles'": "a",
        "title~etoiles": "",
        "subject~sky*": "c",
        "creator~[sic]": "b",
        "creator~a\\=b": "b",
        "date~spring": "b",
        "date>1800-01-01 date<1900-01-01": "a",
        "cDate>=2001-01-01 mDate<2999-01-01T00:00:00Z dcmDate>2001-01-01": "cab",
        "mDate<2001-01-01": "",
    }
    assert {query: found(fedora, query=query) for query in expected} == expected


def test_dates_compare_to_the_millisecond(fedora, charts):
    [date] = fedora.values("objects/t:b", "objLastModDate")
    assert [found(fedora, query=f"mDate{sign}{date}") for sign in ("<", "=", ">", ">=")] == ["a", "b", "c", "cb"]


def test_terms_look_in_every_field_and_win_over_a_query(fedora, charts):
    expected = {"*": "cab", "sky": "a", "*sky*": "ca", "ada": "a", "t:b": "b", "o'clock": "", "i": "b"}
    assert {terms: found(fedora, terms=terms, query="pid=t:none") for terms in expected} == expected


def test_wildcards_agree_with_fnmatch(fedora, store):
    labels = ["aé", "É a", "a.é", "[a]", "^a-", "a$", "é\na"]
    for number, label in enumerate(labels):
        store.create(f"n{number}", label=label)

    @settings(max_examples=120)
    @given(st.text("aAéÉ*? .[]^-$", min_size=1, max_size=4))
    def check(pattern):
        spelled = pattern.lower().replace("[", "[[]")
        hits = [str(n) for n, label in enumerate(labels) if fnmatch.fnmatchcase(label.lower(), spelled)]
        assert found(fedora, query=f"label~'{pattern}'") == "".join(hits)

    check()


@pytest.mark.parametrize(
    "query",
    [
        "pid",
        "pid ~a",
        "title=x",
        "pid=t:*",
        "label>a",
        "cDate~2*",
        "mDate>soon",
        "label~'open",
        "label~it's",
        "pid~a=b",
        "pid~* " * 21,
        "label~" + "a" * 1001,
    ],
    ids=lambda query: query[:12],
)
def test_a_bad_query_is_refused_with_a_reason(fedora, query):
    response = fedora.call("GET objects", query=query, pid="true")
    assert (response.status_code, response["Content-Type"]) == (500, "text/plain")


def test_with_no_field_the_list_is_empty(fedora, charts):
    assert fedora.values("objects", "objectFields", pid="True") == []


@pytest.mark.parametrize("query", ["label~'even *'", "label~*ven*", "title~even"])
def test_pages_skip_and_repeat_nothing_while_objects_change(fedora, store, monkeypatch, query):
    monkeypatch.setattr(search, "_WINDOW", 3)
    monkeypatch.setattr(conditions, "_FEW_HITS", 5 if "title" in query else 50)
    for number in range(10, 30):
        store.create(f"n{number}", label=f"{'odd' if number % 2 else 'even'} one")
    pages = [fedora.ok("GET objects", query=query, pid="true", maxResults=3)]
    while token := texts(pages[-1], "token"):
        fedora.ok(f"PUT objects/{texts(pages[-1], 'pid')[0]}", ownerId="bea")
        pages.append(fedora.ok("GET objects", sessionToken=token[0]))
    assert [pid for page in pages for pid in texts(page, "pid")] == [f"t:n{number}" for number in range(10, 30, 2)]
    assert [texts(page, "cursor") for page in pages] == [["0"], ["3"], ["6"], []]


def test_a_token_expires_and_is_cleared_away(fedora, charts):
    [token] = fedora.values("objects", "token", pid="true", maxResults=1)
    Session.objects.update(expire_date=timezone.now())
    assert fedora.call("GET objects", sessionToken=token).status_code == 500
    fedora.ok("GET objects", pid="true", maxResults=1)
    assert Session.objects.count() == 1


def test_a_page_is_capped(fedora, charts, monkeypatch):
    monkeypatch.setenv("RUCORE_PAGE_ROWS", "2")
    assert found(fedora, maxResults=2**31 - 1) == "ca"
