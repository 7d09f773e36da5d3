"""One object with two versions of its statements, to be written in other forms."""

DC = (
    '<oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/">'
    "<dc:title>Harbour map</dc:title><dc:identifier>lib:7</dc:identifier></oai_dc:dc>"
)


def rels(*collections):
    links = "".join(f'<rel:isMemberOf rdf:resource="info:fedora/lib:{name}"/>' for name in collections)
    return (
        '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" '
        'xmlns:rel="info:fedora/fedora-system:def/relations-external#">'
        f'<rdf:Description rdf:about="info:fedora/lib:7">{links}</rdf:Description></rdf:RDF>'
    )


OLD, NEW = rels("drafts"), rels("maps", "atlas")
FOXML = f"""<digitalObject xmlns="info:fedora/fedora-system:def/foxml#" VERSION="1.1" PID="lib:7"><objectProperties>
<property NAME="info:fedora/fedora-system:def/model#state" VALUE="Inactive"/>
<property NAME="info:fedora/fedora-system:def/model#label" VALUE="Map &amp; &lt;key>"/>
<property NAME="info:fedora/fedora-system:def/model#ownerId" VALUE="R&amp;D"/></objectProperties>
<datastream ID="DC" STATE="A" CONTROL_GROUP="X">
<datastreamVersion ID="DC1.0" CREATED="2015-01-01T00:00:00.000Z" MIMETYPE="text/xml">
<xmlContent>{DC}</xmlContent></datastreamVersion></datastream>
<datastream ID="OBJ" STATE="A" CONTROL_GROUP="M">
<datastreamVersion ID="OBJ.0" CREATED="2015-01-01T00:00:00.000Z" MIMETYPE="image/png">
<binaryContent>QUJD</binaryContent></datastreamVersion></datastream>
<datastream ID="RELS-EXT" STATE="A" CONTROL_GROUP="X">
<datastreamVersion ID="RELS-EXT.1" CREATED="2018-01-01T00:00:00.000Z" MIMETYPE="application/rdf+xml">
<xmlContent>{NEW}</xmlContent></datastreamVersion>
<datastreamVersion ID="RELS-EXT.0" CREATED="2015-01-01T00:00:00.000Z" MIMETYPE="application/rdf+xml">
<xmlContent>{OLD}</xmlContent></datastreamVersion></datastream></digitalObject>""".encode()


def essentials(found):
    record = found.record
    return record.label, record.state, [value.value for value in record.dc], [triple.object for triple in found.triples]
