"""Small RELS and FOXML documents, built from parts."""

import base64

from rucore.formats.namespaces import DC, FOXML, MODEL, OAI_DC, RDF, REL, VIEW

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
EX = "http://example.org/terms#"
DAY = "2020-01-02T03:04:05.000Z"
LATER = "2021-01-02T03:04:05.000Z"


def link(name, target):
    return f'<rel:{name} rdf:resource="info:fedora/{target}"/>'


def rdf(body):
    return f'<rdf:RDF xmlns:rdf="{RDF}" xmlns:rel="{REL}" xmlns:ex="{EX}" xmlns:dc="{DC}">\n{body}\n</rdf:RDF>\n'


def rels(subject, *properties):
    """A property is XML, or `hasPart t:b`."""
    lines = "\n".join(text if text.startswith("<") else link(*text.split()) for text in properties)
    return rdf(f'<rdf:Description rdf:about="info:fedora/{subject}">\n{lines}\n</rdf:Description>')


def dc(title):
    return f'<oai_dc:dc xmlns:oai_dc="{OAI_DC}" xmlns:dc="{DC}"><dc:title>{title}</dc:title></oai_dc:dc>'


def inline(text):
    return f"<foxml:xmlContent>{text}</foxml:xmlContent>"


def binary(text):
    return f"<foxml:binaryContent>\n{base64.encodebytes(text.encode()).decode()}</foxml:binaryContent>"


def located(reference):
    return f'<foxml:contentLocation TYPE="INTERNAL_ID" REF="{reference}"/>'


def datastream(dsid, *versions, group="X", state="A"):
    """A version is its content, or that with its date, which may be None."""
    lines = [f'<foxml:datastream ID="{dsid}" STATE="{state}" CONTROL_GROUP="{group}">']
    for number, version in enumerate(versions):
        content, date = (version, DAY) if isinstance(version, str) else version
        dated = f' CREATED="{date}"' if date else ""
        lines.append(f'<foxml:datastreamVersion ID="{dsid}.{number}" MIMETYPE="text/xml"{dated}>{content}')
        lines.append("</foxml:datastreamVersion>")
    return "\n".join([*lines, "</foxml:datastream>\n"])


def foxml(pid, *datastreams, label="", state="Active"):
    properties = {f"{MODEL}state": state, f"{MODEL}label": label, f"{MODEL}createdDate": DAY}
    listed = "".join(
        f'<foxml:property NAME="{name}" VALUE="{value}"/>\n'
        for name, value in (properties | {f"{VIEW}lastModifiedDate": LATER}).items()
    )
    return (
        f'{DECLARATION}<foxml:digitalObject VERSION="1.1" PID="{pid}" xmlns:foxml="{FOXML}">\n'
        f"<foxml:objectProperties>\n{listed}</foxml:objectProperties>\n{''.join(datastreams)}</foxml:digitalObject>\n"
    )


def linked(pid, *properties, label="", more=""):
    """An object with these statements in an inline RELS-EXT."""
    return foxml(pid, datastream("RELS-EXT", inline(rels(pid, *properties))), more, label=label)
