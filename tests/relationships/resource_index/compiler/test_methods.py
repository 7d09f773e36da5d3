"""The triples about services and their methods. The expected ones were worked out from the files."""

from collections import Counter

import pytest

from rucore.formats.namespaces import FEDORA, MODEL
from tests.relationships.resource_index.asking import DECLARED, rows, terms
from tests.relationships.resource_index.compiler.test_graph import load
from tests.relationships.resource_index.oxigraph import Oxigraph

BUCKET = f"{FEDORA}demo:SmileyBucket"
MAKE = f"<{FEDORA}t:photo/t:def/make>"


def old(pid, kind, streams=None, more=""):
    inline = "".join(
        f'<datastream ID="{dsid}"><datastreamVersion><xmlContent>{text}</xmlContent></datastreamVersion></datastream>'
        for dsid, text in (streams or {}).items()
    )
    return f"""<digitalObject xmlns="info:fedora/fedora-system:def/foxml#" PID="{pid}"><objectProperties>
      <property NAME="http://www.w3.org/1999/02/22-rdf-syntax-ns#type" VALUE="{kind}"/>
      <property NAME="{MODEL}createdDate" VALUE="2005-01-01T00:00:00Z"/>
    </objectProperties>{inline}{more}</digitalObject>"""


def parameter(name, values, required="true"):
    listed = "".join(f'<ValidParm value="{value}"/>' for value in values)
    listed = f"<ValidParmValues>{listed}</ValidParmValues>"
    return f'<UserInputParm parmName="{name}" required="{required}">{listed}</UserInputParm>'


DEFINITION = old(
    "t:def",
    "FedoraBDefObject",
    {
        "METHODMAP": f"""<MethodMap>
          <Method operationName="make">{parameter("size", "SL")}{parameter("colour", ["red"], "false")}</Method>
          <Method operationName="crop">{parameter("width", [])}</Method>
          <Method operationName="vast">{"".join(parameter(name, range(100)) for name in "abcdef")}</Method>
        </MethodMap>"""
    },
)
MECHANISM = old(
    "t:mech",
    "FedoraBMechObject",
    {
        "DSINPUTSPEC": '<DSInputSpec bDefPID="t:def"/>',
        "METHODMAP": """<MethodMap>
          <Method operationName="make"><DatastreamInputParm parmName="A"/><DatastreamInputParm parmName="B"/></Method>
          <Method operationName="crop"/><Method operationName="vast"/>
        </MethodMap>""",
        "WSDL": """<definitions><binding><operation name="make">
          <output><content type="image/png"/><content type="image/gif"/></output>
        </operation></binding></definitions>""",
    },
)
PHOTO = old(
    "t:photo",
    "FedoraObject",
    more="""
    <datastream ID="IMG" CONTROL_GROUP="M"><datastreamVersion CREATED="2007-01-01T00:00:00.500Z"/></datastream>
    <datastream ID="FAR" CONTROL_GROUP="R"><datastreamVersion CREATED="2009-01-01T00:00:00Z"/></datastream>
    <disseminator ID="D" BDEF_CONTRACT_PID="t:def" STATE="I">
      <disseminatorVersion BMECH_SERVICE_PID="t:retired" CREATED="2005-01-01T00:00:00Z"/>
      <disseminatorVersion BMECH_SERVICE_PID="t:mech" CREATED="2006-01-01T00:00:00Z"><serviceInputMap>
        <datastreamBinding KEY="A" DATASTREAM_ID="IMG"/><datastreamBinding KEY="B" DATASTREAM_ID="IMG"/>
        <datastreamBinding KEY="A" DATASTREAM_ID="LOST"/><datastreamBinding KEY="UNUSED" DATASTREAM_ID="FAR"/>
      </serviceInputMap></disseminatorVersion>
    </disseminator>""",
)


@pytest.fixture
def photo(db):
    for document in (PHOTO, MECHANISM, DEFINITION):
        load(document)


def load_folder(folder):
    for path in sorted(folder.rglob("*.xml")):
        load(path.read_bytes())


def test_a_fedora_3_definition_has_its_methods_and_a_deployment_none(db, shared, ri):
    load_folder(shared / "corpus/fedora-demo/image-manip-demo")
    names = ("resize", "zoom", "bright", "watermark", "grayscale", "crop", "convert")
    assert sorted(rows("SELECT * { ?s model:definesMethod ?m }")) == sorted(f"{FEDORA}demo:27 {n}Image" for n in names)
    assert ri.itql("$s", "$s <fedora-model:definesMethod> 'zoomImage'") == ["demo:27"]


def test_a_real_fedora_2_object_has_seven_triples_for_each_method(db, shared):
    load_folder(shared / "corpus/fedora2-image-collection")
    for name, dsid in (("fullSize", "FullSize.jpg"), ("mediumSize", "MediumSize.jpg")):
        method = f"{BUCKET}/demo:DualResImage/{name}"
        assert rows(f"SELECT * {{ ?s ?p <{method}> }}") == [f"{BUCKET} disseminates"]
        *others, date = sorted(rows(f"SELECT * {{ <{method}> ?p ?o }}"), key=lambda row: (row[0] == "l", row))
        assert date.startswith("lastModifiedDate 20")
        assert others == [
            f"dependsOn {BUCKET}/{dsid}",
            f"disseminationType {FEDORA}*/demo:DualResImage/{name}",
            "isVolatile true",
            "mimeType image/jpeg",
            "state Active",
        ]


def test_a_method_takes_its_values_from_the_current_version_and_the_streams_that_it_uses(photo):
    assert sorted(rows(f"SELECT * {{ {MAKE} ?p ?o }}")) == [
        "dependsOn photo/IMG",
        f"disseminationType {FEDORA}*/t:def/make",
        "isVolatile false",
        "lastModifiedDate 2007-01-01T00:00:00.5Z",
        "mimeType image/gif",
        "mimeType image/png",
        "state Inactive",
    ]
    assert rows(f"SELECT * {{ <{FEDORA}t:photo/t:def/crop> view:lastModifiedDate ?d }}") == ["2006-01-01T00:00:00Z"]
    assert rows("SELECT * { ?s model:implementsBDef ?d }") == ["mech def"]
    assert sorted(rows("SELECT * { ?s model:definesMethod ?m }")) == ["def crop", "def make", "def vast"]
    assert sorted(rows("SELECT * { t:photo view:hasDatastream ?d }")) == ["photo/DC", "photo/FAR", "photo/IMG"]


def test_methods_appear_once_the_mechanism_is_loaded(db):
    query = f"SELECT ?s {{ ?s view:disseminates {MAKE} }}"
    load(PHOTO)
    assert rows(query) == []
    load(MECHANISM)
    assert rows(query) == ["photo"]


def test_a_setting_adds_permutations(photo, monkeypatch):
    query = "SELECT ?t { t:photo view:disseminates ?m . ?m view:disseminationType ?t FILTER CONTAINS(STR(?t), 'def') }"

    def types():
        return sorted(row.rpartition("/")[2] for row in rows(query))

    assert types() == ["crop", "make", "vast"]
    monkeypatch.setenv("RUCORE_METHOD_PERMUTATIONS", "true")
    assert types() == ["make?colour=red&size=L", "make?colour=red&size=S", "make?size=L", "make?size=S", "vast"]


def test_a_method_s_triple_is_found_from_either_end(photo):
    graph = terms("SELECT * { ?s ?p ?o }")
    peer = Oxigraph(graph)
    for where in (
        "?s view:disseminates ?m . ?m view:mimeType 'image/png' ; view:lastModifiedDate ?v",
        "?m model:dependsOn <info:fedora/t:photo/IMG> ; ?s ?v",
        "?m view:disseminationType <info:fedora/*/t:def/crop> . ?s view:disseminates ?m ; model:label ?v",
        "?s view:disseminates ?m OPTIONAL { ?m model:dependsOn ?v }",
        "?m model:state model:Inactive ; view:isVolatile ?v . ?s ?p ?m",
        "?m view:lastModifiedDate ?v FILTER (?v > '2006-06-01T00:00:00Z'^^xsd:dateTime) ?s view:disseminates ?m",
    ):
        query = f"{DECLARED} SELECT ?s ?m ?v {{ {where} }}"
        assert Counter(terms(query)) == Counter(peer.rows(query, "smv")) != Counter(), where
