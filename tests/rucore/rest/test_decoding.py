"""Text arrives as it was meant, or is refused. It is never stored garbled."""

import pytest

from rucore.objects import storage
from tests.relationships.api.answers import refused
from tests.relationships.fedora.api.calls import Fedora, dc

FORM = "application/x-www-form-urlencoded"
PARTS = "multipart/form-data; boundary=cut"


def parts(label, header=b""):
    field = b'--cut\r\nContent-Disposition: form-data; name="%s"\r\n%s\r\n%s\r\n'
    return field % (b"pid", b"", b"t:a") + field % (b"label", header, label) + b"--cut--\r\n"


def create(api, body, content_type, query=""):
    return api.generic("POST", f"/api/objects{query}", body, content_type)


@pytest.mark.parametrize(
    ("body", "content_type", "label"),
    [
        (b"pid=t:a&label=Caf%E9", f"{FORM}; charset=ISO-8859-1", "Café"),
        (b"pid=t:a&label=Caf\xe9+%93x%94", f"{FORM}; charset=ISO-8859-1", "Café “x”"),
        (b"pid=t:a&label=Caf%E9&_charset_=windows-1252", FORM, "Café"),
        (b"pid=t:a&label=Caf%C3%A9", FORM, "Café"),
        ("pid=t:a&label=Café".encode(), FORM, "Café"),
        (b"pid=t:a&label=%93%FA%96%7B", f"{FORM}; charset=Shift_JIS", "日本"),
        (parts(b"Caf\xe9"), f"{PARTS}; charset=ISO-8859-1", "Café"),
        (parts(b"Caf\xe9", b"Content-Type: text/plain; charset=ISO-8859-1\r\n"), PARTS, "Café"),
        (parts("Café".encode()), PARTS, "Café"),
        (b'{"pid": "t:a", "label": "Caf\xe9"}', "application/json; charset=ISO-8859-1", "Café"),
        ('{"pid": "t:a", "label": "Café"}'.encode("utf-16"), "application/json", "Café"),
    ],
    ids=range(11),
)
def test_a_body_is_read_in_its_own_character_set(api, body, content_type, label):
    assert create(api, body, content_type).status_code == 201
    assert storage.label_of("t:a") == label


@pytest.mark.parametrize(
    ("body", "content_type", "query", "status", "cause"),
    [
        (b"label=Caf%E9", FORM, "", 400, "“label” is not UTF-8"),
        (parts(b"Caf\xe9"), PARTS, "", 400, "“label” is not UTF-8"),
        (b'{"label": "Caf\xe9"}', "application/json", "", 400, "is not UTF-8"),
        (b"{}", "application/json", "?label=Caf%E9", 400, "“label” is not UTF-8"),
        (b"label=x", f"{FORM}; charset=klingon", "", 415, "“klingon”"),
        (b"label=x", f"{FORM}; charset=hex", "", 415, "“hex”"),
        (b'{"label": "One", "label": "Two"}', "application/json", "", 400, "more than once"),
    ],
    ids=range(7),
)
def test_text_that_cannot_be_read_is_refused(api, store, body, content_type, query, status, cause):
    assert cause in refused(create(api, body, content_type, query), status, "invalid")["detail"]
    assert store.changes() == 0


def test_the_bodys_character_set_does_not_garble_the_url(api):
    create(api, b"pid=t:a", f"{FORM}; charset=ISO-8859-1", "?label=Caf%C3%A9")
    assert storage.label_of("t:a") == "Café"


def test_fedoras_routes_do_the_same(store):
    store.create("a")
    fedora, latin = Fedora(), "text/xml; charset=ISO-8859-1"
    fedora.ok("PUT objects/t:a", "x", content_type=latin, label="Café")
    fedora.ok("PUT objects/t:a/datastreams/DC", dc(title="Été").encode("latin-1"), content_type=latin)
    assert fedora.put("/fedora/objects/t:a?label=Th%E9").status_code == 400
    record = storage.load_one("t:a")
    assert (record.label, record.dc_lists()["title"]) == ("Café", ["Été"])
