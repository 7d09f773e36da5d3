import pytest

from relationships.demo.setup import set_up
from rucore.errors import Refusal


def test_loads_once_and_prints_a_working_sign_in_and_key(client, store):
    lines = set_up()
    assert (set_up(), store.changes()) == (lines, 1)
    password, key = (line.split()[-1] for line in lines)
    assert client.post("/login/", {"username": "demo", "password": password}).url == "/"
    assert client.get("/api/objects/alder:voices", headers={"X-API-Key": key}).status_code == 200


def test_is_never_mixed_into_other_data(store):
    store.create("a")
    with pytest.raises(Refusal, match="never mixed"):
        set_up()
    assert store.changes() == 1
