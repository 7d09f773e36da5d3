"""A small store with something of every kind in it, filled and read as users would."""

import json

_FOXML = """<foxml:digitalObject VERSION="1.1" PID="kept:damaged" xmlns:foxml="info:fedora/fedora-system:def/foxml#">
  <foxml:objectProperties>
    <foxml:property NAME="info:fedora/fedora-system:def/model#label" VALUE="Loaded with a fault"/>
    <foxml:property NAME="info:fedora/fedora-system:def/model#createdDate" VALUE="2009-04-01T10:20:30.456Z"/>
    <foxml:extproperty NAME="http://example.org/shelf" VALUE="B 12"/>
  </foxml:objectProperties>
  <foxml:datastream ID="RELS-EXT" CONTROL_GROUP="X">
    <foxml:datastreamVersion ID="RELS-EXT.0" MIMETYPE="application/rdf+xml">
      <foxml:xmlContent><notRdf/></foxml:xmlContent>
    </foxml:datastreamVersion>
  </foxml:datastream>
</foxml:digitalObject>"""
AWKWARD = "Zoë’s “口述” 🎞 \\N\ttab\nline, 'quote' %s"
PIDS = ["kept:collection", "kept:film", "kept:clip", "kept:damaged", "rucore:1"]


def fill(site, key):
    (site.directory / "damaged.xml").write_text(_FOXML)
    site.run("ingest", "damaged.xml", status=1)
    api = site.client(key)

    def post(path, **body):
        return api.post(f"/api/{path}", json=body).raise_for_status().json()

    def add(pid, relationship, **value):
        return post("relationship/add", pid=pid, relationship=relationship, **value)

    post("ontologies", alias="local", namespace="http://example.org/local#", title="Our own terms")
    post("terms", ontology="local", term="remark", definition="A remark on the object.")
    for name in ("collection", "film", "clip", "gone"):
        post("objects", pid=f"kept:{name}", label=f"The {name} of Zoë", dc={"description": [AWKWARD]})
    post("objects", label="Minted")
    add("kept:film", "isMemberOfCollection", related="kept:collection", note=AWKWARD)
    add("kept:film", "hasAnalytic", related="kept:clip")
    add("kept:film", "hasPart", related="kept:gone")
    add("kept:film", "remark", literal=AWKWARD, language="en")
    add("kept:film/OBJ", "remark", literal="1080", datatype="xsd:int")
    add("kept:film", "hasEquivalent", related="https://example.org/film?cut=1")
    post(f"changes/{add('rucore:1', 'hasPart', related='kept:film')['change']}/undo")
    target = {"source": "https://example.org/film", "selector": {"type": "FragmentSelector", "value": "t=5,9"}}
    post("annotations/kept:film/", type="Annotation", target=target, bodyValue="The ferry", extra={"kept": AWKWARD})
    post("objects/kept:collection/children", pids=["rucore:1"], position=1)
    api.patch("/api/terms/remark", json={"at_most": 3}).raise_for_status()
    site.run("key", "create", "limited", "--allow", "annotate", "--within", "kept:collection")
    api.delete("/api/objects/kept:gone").raise_for_status()


def as_users_see_it(site, key):
    """What the routes answer, once it is known that the admin can sign in."""
    site.signed_in().close()
    paths = ["changes", "terms/remark", "ontologies", "collections", "collections/kept:collection/pairs"]
    paths += ["search?q=zoe", "search?q=clip", "objects/kept:film/rels-ext", "objects/kept:film/rels-int"]
    paths += ["objects/kept:collection/children", "annotations/kept:film/?page=0"]
    paths += [path for pid in PIDS for path in (f"objects/{pid}", f"relationship/get?pid={pid}")]
    with site.client(key) as api:
        answers = {path: api.get(f"/api/{path}").raise_for_status() for path in paths}
    texts = {path: answer.text.replace(site.url, "") for path, answer in answers.items()}
    return {path: text if "/rels-" in path else json.loads(text) for path, text in texts.items()}
