from tests.relationships.api.answers import refused


def pairs(api, collection="t:shelf", **query):
    rows = api.read_all(f"/api/collections/{collection}/pairs", **query)
    return sorted((row["pid"], row["relationship"], row["related"], row["held"]) for row in rows)


def test_pair_shows_once_turned_to_read_by_the_chosen_name(api, store):
    store.link("book isMemberOfCollection shelf", "book hasPart p1", "outside hasPart other")
    store.state("p2 isPartOf book")
    assert pairs(api, relationship="hasPart") == [
        ("t:book", "hasPart", "t:p1", "both"),
        ("t:book", "hasPart", "t:p2", "there"),
    ]
    assert pairs(api, relationship="isPartOf") == [
        ("t:p1", "isPartOf", "t:book", "both"),
        ("t:p2", "isPartOf", "t:book", "here"),
    ]
    assert api.read("/api/collections/t:shelf/pairs", count=True, limit=1)["count"] == 3


def test_deep_reaches_below_the_members(api, store):
    store.link("book isMemberOf shelf", "page isPartOf book", "page hasAnalytic gloss")
    assert pairs(api, relationship="hasAnalytic") == []
    assert pairs(api, relationship="hasAnalytic", deep=True) == [("t:page", "hasAnalytic", "t:gloss", "both")]


def test_unknown_collection_and_term(api, store):
    store.create("shelf")
    refused(api.get("/api/collections/t:gone/pairs"), 404, "unknown-object")
    refused(api.get("/api/collections/t:shelf/pairs?relationship=nonsense"), 400, "unknown-term")
