"""What a running Fedora was seen to do that our own routes, which stand in for it, do not."""

import base64
import re

import httpx
from lxml import etree

POOL = 100
FOXML = "{info:fedora/fedora-system:def/foxml#}"


def units(text):
    return len(text.encode("utf-16-le")) // 2


def not_in_storage(name):
    return httpx.Response(
        404, headers={"Content-Type": "text/plain"}, text=f"Object not found in low-level storage: {name}"
    )


class Habits:
    def __init__(self, http):
        self.http = http
        # Each damaged object, with "lost" (its file), "corrupt" (its file) or "lost-dc" (its managed DC).
        self.damaged = {}
        # Each failed search keeps one of the pool's connections.
        self.leaked = 0
        # Objects whose owner is too long for the search index. Every write to one answers 500.
        self.poisoned = set()
        # The date in the future of an object's RELS-EXT, and the versions written since, none of which is current.
        self.dated_ahead, self.futile_versions = {}, 0
        # Managed DC is kept as it was sent.
        self.managed_dc = {}
        # If API-A is open, the password with which its calls are passed on, whatever they came with.
        self.open_with = None

    def answer(self, request):
        if self.leaked >= POOL and (request.method != "GET" or request.kind == "GET /objects"):
            return httpx.Response(504)
        if request.kind == "GET /objects":
            return self._search(request)
        harm = self.damaged.get(request.pid)
        if harm == "lost":
            return not_in_storage(request.pid)
        if harm == "corrupt" or (harm and request.path.endswith("DC/content")):
            return httpx.Response(500)
        if request.writes:
            return self._write(request)
        if request.pid in self.managed_dc and request.path.endswith("DC/content"):
            return httpx.Response(200, text=self.managed_dc[request.pid])
        answer = self._forward(request)
        return self._stored(request.pid, answer) if request.path.endswith("objectXML") else answer

    def _forward(self, request):
        headers = dict(request.headers)
        if self.open_with and (request.kind in ("GET /describe", "GET /objects") or request.path.endswith("content")):
            headers["Authorization"] = "Basic " + base64.b64encode(f"open:{self.open_with}".encode()).decode()
        return self.http.request(request.method, request.target, headers=headers, content=request.body)

    def _search(self, request):
        if re.search("pid[<>]", request.params.get("query", [""])[0]):
            return httpx.Response(500)
        answer = self._forward(request)
        met = [pid for pid in re.findall("<pid>(.*?)</pid>", answer.text) if pid in self.damaged]
        if not met:
            return answer
        self.leaked += 1
        return not_in_storage(met[0]) if self.damaged[met[0]] == "lost" else httpx.Response(500)

    def _write(self, request):
        sent = {name: values[0] for name, values in request.params.items()}
        if request.kind == "POST /objects/PID":
            properties = etree.fromstring(request.body).iter(f"{FOXML}property")
            sent = {element.get("NAME").partition("#")[2]: element.get("VALUE") for element in properties}
        if units(sent.get("label", "")) > 255 or request.pid in self.poisoned:
            return httpx.Response(500)
        if request.pid in self.dated_ahead and request.path.endswith("RELS-EXT"):
            self.futile_versions += 1
            return httpx.Response(200)
        answer = self._forward(request)
        if answer.is_success and units(sent.get("ownerId", "")) > 64:
            self.poisoned.add(request.pid)
            return httpx.Response(500)
        if answer.is_success and request.pid in self.managed_dc and request.path.endswith("/DC"):
            self.managed_dc[request.pid] = request.body.decode()
        return answer

    def _stored(self, pid, answer):
        is_managed = pid in self.managed_dc or pid in self.damaged
        if not answer.is_success or not (is_managed or pid in self.dated_ahead):
            return answer
        root = etree.fromstring(answer.content)
        if is_managed:
            stream = root.find(f"{FOXML}datastream[@ID='DC']")
            stream.set("CONTROL_GROUP", "M")
            stream[0][:] = [
                etree.Element(f"{FOXML}contentLocation", TYPE="INTERNAL_ID", REF=f"{pid}+DC+{stream[0].get('ID')}")
            ]
        if pid in self.dated_ahead and (stream := root.find(f"{FOXML}datastream[@ID='RELS-EXT']")) is not None:
            stream.set("VERSIONABLE", "true")
            stream[0].set("CREATED", self.dated_ahead[pid].isoformat(timespec="milliseconds").replace("+00:00", "Z"))
        return httpx.Response(200, content=etree.tostring(root))
