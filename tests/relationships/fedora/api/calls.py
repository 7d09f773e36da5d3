"""A client of Fedora's routes, and the documents that tests send to them."""

import base64
from urllib.parse import urlencode

from django.test import Client
from lxml import etree

from rucore.access import keys
from rucore.formats.namespaces import DC, FOXML, OAI_DC, RDF, REL

EX = "http://example.org/terms#"


def basic(key):
    return "Basic " + base64.b64encode(f"anyone:{key}".encode()).decode()


class Fedora(Client):
    def __init__(self, rights="all"):
        self.key = keys.create_key(rights, rights.split(","))
        super().__init__(headers={"Authorization": basic(self.key)})

    def call(self, line, body="", content_type="text/xml", **query):
        """`call("PUT objects/t:a", label="A")`"""
        method, path = line.split()
        return self.generic(method, f"/fedora/{path}?{urlencode(query)}", body, content_type)

    def ok(self, line, body="", **query):
        response = self.call(line, body, **query)
        assert response.status_code in (200, 201), response.text
        return response.text

    def values(self, path, name, **query):
        """The text of each element of this name in an XML answer."""
        return texts(self.ok(f"GET {path}", **query), name)


def texts(document, name):
    return [element.text or "" for element in etree.fromstring(document.encode()).iter(f"{{*}}{name}")]


def rels(*statements, about="t:a"):
    """`hasPart b` is a link to t:b; anything else is taken as XML."""
    lines = [
        text if text.startswith("<") else '<rel:{} rdf:resource="info:fedora/t:{}"/>'.format(*text.split())
        for text in statements
    ]
    return (
        f'<rdf:RDF xmlns:rdf="{RDF}" xmlns:rel="{REL}" xmlns:ex="{EX}">'
        f'<rdf:Description rdf:about="info:fedora/{about}">{"".join(lines)}</rdf:Description></rdf:RDF>'
    )


def dc(**values):
    elements = "".join(f"<dc:{name}>{value}</dc:{name}>" for name, value in values.items())
    return f'<oai_dc:dc xmlns:oai_dc="{OAI_DC}" xmlns:dc="{DC}">{elements}</oai_dc:dc>'


def inline(dsid, content):
    return stream(dsid, "X", f'<f:xmlContent xmlns:f="{FOXML}" xmlns="">{content}</f:xmlContent>')


def stream(dsid, group, content):
    version = f'<datastreamVersion ID="{dsid}.0" MIMETYPE="text/xml">{content}</datastreamVersion>'
    return f'<datastream ID="{dsid}" CONTROL_GROUP="{group}">{version}</datastream>'


def foxml(*streams, pid="t:a", **properties):
    named = "".join(
        f'<property NAME="info:fedora/fedora-system:def/model#{name}" VALUE="{value}"/>'
        for name, value in properties.items()
    )
    identified = f' PID="{pid}"' if pid else ""
    return (
        f'<digitalObject xmlns="{FOXML}" VERSION="1.1"{identified}>'
        f"<objectProperties>{named}</objectProperties>{''.join(streams)}</digitalObject>"
    )
