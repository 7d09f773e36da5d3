from concurrent.futures import ThreadPoolExecutor


def test_writes_from_both_ends_at_once_lose_nothing_and_double_nothing(site):
    parts = [f"t:part{number}" for number in range(20)]
    with site.start(workers=2).client() as client, ThreadPoolExecutor(8) as pool:

        def post(path, body):
            return client.post(path, json=body).status_code

        created = pool.map(post, ["/api/objects"] * 21, [{"pid": pid, "label": pid} for pid in ["t:whole", *parts]])
        assert set(created) == {201}
        bodies = [
            {"pid": pid, "relationship": name, "related": related}
            for part in parts
            for pid, name, related in [("t:whole", "hasPart", part), (part, "isPartOf", "t:whole")] * 2
        ]
        statuses = list(pool.map(post, ["/api/relationship/add"] * len(bodies), bodies))
        assert sorted(statuses) == [200] * 60 + [201] * 20
        rows = client.get("/api/relationship/get", params={"pid": "t:whole"}).json()["relationships"]
        assert sorted((row["related"], row["held"]) for row in rows) == [(part, "both") for part in sorted(parts)]
        assert [change["id"] for change in client.get("/api/changes").json()["results"]] == list(range(1, 42))
