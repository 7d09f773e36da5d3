"""Makes each kind of write through the generated package `made`, and prints the ID of each operation that worked."""

import importlib
import json
import sys
from pathlib import Path

from made import AuthenticatedClient, models

url, key = sys.argv[1:]
client = AuthenticatedClient(url, key, raise_on_unexpected_status=True, httpx_args={"trust_env": False})
paths = json.loads(Path("schema.json").read_text())["paths"]


def call(line, *in_path, expect=200, in_url=None, **body):
    verb, path = line.split()
    operation = paths[path][verb.lower()]
    module = importlib.import_module(f"made.api.{operation['tags'][0]}.{operation['operationId']}")
    given = dict(in_url or {})
    if "requestBody" in operation:
        shape = next(iter(operation["requestBody"]["content"].values()))["schema"]["$ref"].rpartition("/")[2]
        given["body"] = getattr(models, shape).from_dict(body)
    answer = module.sync_detailed(*in_path, client=client, **given)
    assert answer.status_code == expect, (line, answer.content)
    print(operation["operationId"])
    return answer.parsed


for name in "abcd":
    call("POST /api/objects", expect=201, pid=f"g:{name}", label=name, dc={"title": ["Été"]})
assert call("PATCH /api/objects/{pid}", "g:a", label="A").changed

link = {"pid": "g:a", "relationship": "hasPart", "related": "g:b"}
assert len(call("POST /api/relationship/add", expect=201, **link).added) == 2
assert call("POST /api/relationship/add", expect=404, **link | {"related": "g:none"}).code == "unknown-object"
replaced = call("POST /api/relationship/replace", **link, new_relationship="hasMember")
assert call("POST /api/changes/{change_id}/undo", replaced.change).conflicts == []
assert len(call("POST /api/relationship/delete", **link).removed) == 2
assert call("POST /api/relationship/batch", operations=[{"action": "add", **link}]).changed

assert call("POST /api/objects/{pid}/children", "g:a", pids=["g:c", "g:d"]).changed
assert call("POST /api/objects/{pid}/children/order", "g:a", pids=["g:d", "g:c", "g:b"]).changed
assert call("POST /api/objects/{pid}/children/remove", "g:a", pids=["g:d"]).changed
assert call("POST /api/objects/{pid}/merge", "g:c", duplicate="g:d").changed

note = {"type": "Annotation", "target": "https://e.org/a", "bodyValue": "One"}
pid = call("POST /api/annotations/{pid}/", "g:a", expect=201, **note).id.rpartition("/")[2]
assert call("PUT /api/annotations/{pid}/{annotation}", "g:a", pid, **note | {"bodyValue": "Two"})["bodyValue"] == "Two"
assert len(call("GET /api/annotations/{pid}/", "g:a", in_url={"page": 0}).items) == 1
call("DELETE /api/annotations/{pid}/{annotation}", "g:a", pid, expect=204)

call("POST /api/ontologies", expect=201, alias="gen", namespace="https://e.org/gen#")
assert call("PATCH /api/ontologies/{alias}", "gen", title="Generated").title == "Generated"
call("POST /api/terms", expect=201, ontology="gen", prefix="has", term="Echo", follow_get=True)
changed = call("PATCH /api/terms/{name}", "hasEcho", definition="Repeats it.")
assert (changed.definition, changed.follow_get) == ("Repeats it.", True)
call("DELETE /api/terms/{name}", "hasEcho", expect=204)
call("DELETE /api/ontologies/{alias}", "gen", expect=204)

assert call("POST /api/sparql", query="ASK {}")["boolean"] is True
assert "hasPart" in call("GET /api/objects/{pid}/rels-ext", "g:a")
assert [gone.pid for gone in call("DELETE /api/objects/{pid}", "g:a").purged] == ["g:a"]
