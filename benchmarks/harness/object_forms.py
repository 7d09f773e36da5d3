"""A FOXML file in each other form that objects arrive in, laid out as Fedora 3.8 and its migration tool do it.

The tests use these too. They share no code with the readers.
"""

import base64
import hashlib
import io
import json
import zipfile
from typing import Any, NamedTuple
from xml.sax.saxutils import escape, quoteattr

import rdflib
from lxml import etree

_MODEL = "info:fedora/fedora-system:def/model#"
_MODIFIED = "info:fedora/fedora-system:def/view#lastModifiedDate"
_XSD = "http://www.w3.org/2001/XMLSchema#"
_STATES = {"A": "Active", "I": "Inactive", "D": "Deleted"}
_SUFFIXES = {"application/rdf+xml": "rdf", "text/xml": "xml"}

Files = dict[str, bytes]


class Version(NamedTuple):
    # FOXML's attributes, of the datastream and of the version.
    of: dict[str, str]
    said: dict[str, str]
    content: bytes | None
    location: str

    @property
    def is_inline(self) -> bool:
        return self.of["CONTROL_GROUP"] == "X"


class Original:
    def __init__(self, foxml: bytes) -> None:
        root: Any = etree.fromstring(foxml, etree.XMLParser(remove_comments=True))
        self.pid: str = root.get("PID")
        self.properties = {item.get("NAME"): item.get("VALUE") for item in root.iterfind("{*}objectProperties/*")}
        self.label, self.owner, self.created = (
            self.properties.get(_MODEL + n, "") for n in ("label", "ownerId", "createdDate")
        )
        self.modified = self.properties.get(_MODIFIED, "")
        self.state = _STATES[self.properties.get(f"{_MODEL}state", "A")[0]]
        self.datastreams: dict[str, list[Version]] = {}
        for version in root.iterfind("{*}datastream/{*}datastreamVersion"):
            inline, location = version.find("{*}xmlContent/*"), version.find("{*}contentLocation")
            encoded = version.findtext("{*}binaryContent")
            content = base64.b64decode(encoded) if encoded else None
            if inline is not None:
                content = etree.tostring(inline, encoding="utf-8", with_tail=False)
            of = dict(version.getparent().attrib)
            found = Version(of, dict(version.attrib), content, "" if location is None else location.get("REF"))
            self.datastreams.setdefault(of["ID"], []).append(found)


def _attributes(**values: str | None) -> str:
    return "".join(f" {name}={quoteattr(value)}" for name, value in values.items() if value)


def mets(original: Original) -> str:
    inline, files = [], []
    for dsid, versions in original.datastreams.items():
        of = versions[0].of
        holder = _attributes(ID=dsid, STATUS=of.get("STATE"), VERSIONABLE=of.get("VERSIONABLE"))
        if versions[0].is_inline:
            inline.append(f"<METS:amdSec{holder}>{''.join(map(_mets_inline, versions))}</METS:amdSec>")
        else:
            files.append(f"<METS:fileGrp{holder}>{''.join(map(_mets_file, versions))}</METS:fileGrp>")
    header = _attributes(CREATEDATE=original.created, LASTMODDATE=original.modified, RECORDSTATUS=original.state)
    return (
        f'<METS:mets EXT_VERSION="1.1"{_attributes(OBJID=original.pid, LABEL=original.label)} '
        'xmlns:METS="http://www.loc.gov/METS/" xmlns:xlink="http://www.w3.org/1999/xlink">'
        f'<METS:metsHdr{header}><METS:agent ROLE="IPOWNER"><METS:name>{escape(original.owner)}</METS:name>'
        f'</METS:agent></METS:metsHdr>{"".join(inline)}<METS:fileSec><METS:fileGrp ID="DATASTREAMS">'
        f"{''.join(files)}</METS:fileGrp></METS:fileSec></METS:mets>"
    )


def _picked(version: Version, *names: str) -> str:
    return _attributes(**{name: version.said.get(name) for name in names})


def _mets_inline(version: Version) -> str:
    return (
        f"<METS:techMD{_picked(version, 'ID', 'CREATED')}>"
        f"<METS:mdWrap{_picked(version, 'MIMETYPE', 'LABEL', 'FORMAT_URI')}>"
        f"<METS:xmlData>\n{(version.content or b'').decode()}\n</METS:xmlData></METS:mdWrap></METS:techMD>\n"
    )


def _mets_file(version: Version) -> str:
    title = quoteattr(version.said.get("LABEL", ""))
    inner = f"<METS:FLocat xlink:title={title} xlink:href={quoteattr(version.location)}/>"
    if version.content is not None:
        inner = f"<METS:FContent>{base64.encodebytes(version.content).decode()}</METS:FContent>"
    said = _picked(version, "ID", "CREATED", "MIMETYPE", "SIZE", "FORMAT_URI")
    return f'<METS:file{said} OWNERID="{version.of["CONTROL_GROUP"]}">{inner}</METS:file>\n'


def _categories(**terms: str | None) -> str:
    return "".join(f"<category{_attributes(term=term, scheme=_MODEL + name)}/>" for name, term in terms.items() if term)


def atom(original: Original, parts: Files | None = None) -> str:
    """Given `parts`, the content goes there, as it does in an Atom zip."""
    entries, uri = [], f"info:fedora/{original.pid}"
    for dsid, versions in original.datastreams.items():
        of = versions[0].of
        terms = _categories(state=of.get("STATE"), controlGroup=of["CONTROL_GROUP"], versionable=of.get("VERSIONABLE"))
        entries.append(f"<entry><id>{uri}/{dsid}</id><title>{dsid}</title>{terms}</entry>\n")
        for version in versions:
            said = version.said.get
            entries.append(
                f'<entry xmlns:thr="http://purl.org/syndication/thread/1.0"><id>{uri}/{dsid}/{said("CREATED")}</id>'
                f"<title>{said('ID')}</title><updated>{said('CREATED', '')}</updated>"
                f'<thr:in-reply-to ref="{uri}/{dsid}"/>'
                f"{_categories(label=said('LABEL'), formatURI=said('FORMAT_URI'), length=said('SIZE'))}"
                f"{_atom_content(version, parts)}</entry>\n"
            )
    return (
        f'<feed xmlns="http://www.w3.org/2005/Atom"><id>{uri}</id><title>{escape(original.label)}</title>'
        f"<updated>{original.modified}</updated><author><name>{escape(escape(original.owner))}</name></author>"
        f"{_categories(state=original.state, createdDate=original.created)}{''.join(entries)}</feed>"
    )


def _atom_content(version: Version, parts: Files | None) -> str:
    kind, content = version.said.get("MIMETYPE", ""), version.content
    if content is None:
        return f"<content{_attributes(type=kind, src=version.location)}/>"
    if parts is not None:
        name = f"{version.said['ID']}.{'xml' if version.is_inline else _SUFFIXES.get(kind, 'bin')}"
        parts[name] = content
        return f"<content{_attributes(type=kind, src=name)}/>"
    text = content.decode() if version.is_inline else base64.b64encode(content).decode()
    if not version.is_inline and kind.startswith("text/"):
        text = escape(content.decode(errors="replace"))
    return f"<content{_attributes(type=kind)}>{text}</content>"


def atom_zip(original: Original) -> bytes:
    parts: Files = {}
    manifest, data = atom(original, parts), io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in (parts | {"atommanifest.xml": manifest.encode()}).items():
            archive.writestr(name, content)
    return data.getvalue()


def _current(versions: list[Version]) -> Version:
    return max(versions, key=lambda version: version.said.get("CREATED", ""))


def dumped(original: Original) -> Files:
    """The current content of each datastream, named as Islandora's tools name it."""
    current = [_current(versions) for dsid, versions in original.datastreams.items() if dsid != "AUDIT"]
    return {f"{v.of['ID']}.{_SUFFIXES.get(v.said.get('MIMETYPE', ''), 'bin')}": v.content for v in current if v.content}


def _literals(subject: str, values: dict[str, str]) -> str:
    return "".join(f"<{subject}> <{name}> {json.dumps(value)}^^<{_XSD}string> .\n" for name, value in values.items())


def migrated(original: Original, *, with_triples: bool = True) -> list[Files]:
    """The logical files of each OCFL version. Before late 2021 the container had no statements."""
    uri = f"info:fedora/{original.pid}"
    own = _literals(uri, original.properties | {f"{_MODEL}state": original.state})
    state: Files = {".fcrepo/fcr-root.json": json.dumps({"id": uri, "archivalGroup": True}).encode()}
    triples: dict[str, str] = {}
    states: dict[str, Files] = {"": state | {"fcr-container.nt": own.encode()}}
    every = [version for dsid, found in original.datastreams.items() if dsid != "AUDIT" for version in reversed(found)]
    for version in sorted(every, key=lambda version: version.said.get("CREATED", "")):
        dsid, said = version.of["ID"], version.said.get
        headers = {"id": f"{uri}/{dsid}", "mimeType": said("MIMETYPE"), "lastModifiedDate": said("CREATED")}
        facts = {
            "http://purl.org/dc/terms/title": said("LABEL", ""),
            "http://fedora.info/definitions/1/0/access/objState": version.of.get("STATE", "A"),
        }
        state[f".fcrepo/{dsid}.json"] = json.dumps(headers).encode()
        state[f"{dsid}~fcr-desc.nt"] = _literals(f"{uri}/{dsid}", facts).encode()
        state[dsid] = version.content or b"content of " + dsid.encode()
        if with_triples and version.content and dsid in ("DC", "RELS-EXT"):
            triples[dsid] = _triples(uri, dsid, version.content)
        states[said("CREATED", "")] = state | {"fcr-container.nt": (own + "".join(triples.values())).encode()}
    return list(states.values())


def _triples(uri: str, dsid: str, content: bytes) -> str:
    if dsid == "RELS-EXT":
        return rdflib.Graph().parse(data=content, format="xml").serialize(format="nt")
    values = etree.fromstring(content).iter("{http://purl.org/dc/elements/1.1/}*")
    return "".join(_literals(uri, {value.tag[1:].replace("}", ""): value.text or ""}) for value in values)


def ocfl(identifier: str, states: list[Files]) -> Files:
    """The files of an OCFL object's folder. Content is stored once, in the version that first had it."""
    files: Files = {"0=ocfl_object_1.1": b"ocfl_object_1.1\n"}
    manifest: dict[str, list[str]] = {}
    versions: dict[str, Any] = {}
    for number, state in enumerate(states, 1):
        paths: dict[str, list[str]] = {}
        for path, content in state.items():
            digest = hashlib.sha512(content).hexdigest()
            paths.setdefault(digest, []).append(path)
            files[manifest.setdefault(digest, [f"v{number}/content/{path}"])[0]] = content
        versions[f"v{number}"] = {"created": f"{2000 + number}-01-01T00:00:00Z", "state": paths}
        head = {"id": identifier, "type": "https://ocfl.io/1.1/spec/#inventory", "digestAlgorithm": "sha512"}
        inventory = json.dumps(head | {"head": f"v{number}", "manifest": manifest, "versions": versions}).encode()
        for folder in ("", f"v{number}/"):
            files[f"{folder}inventory.json"] = inventory
            files[f"{folder}inventory.json.sha512"] = f"{hashlib.sha512(inventory).hexdigest()} inventory.json".encode()
    return files


def _ocfl_of(original: Original) -> Files:
    return {f"/{name}": data for name, data in ocfl(f"info:fedora/{original.pid}", migrated(original)).items()}


# Each gives files by what follows the object's own name.
FORMS = {
    "METS": lambda original: {".xml": mets(original).encode()},
    "Atom": lambda original: {".xml": atom(original).encode()},
    "Atom zip": lambda original: {".zip": atom_zip(original)},
    "OCFL": _ocfl_of,
    "bag": lambda original: {f"/data/{name}": data for name, data in dumped(original).items()},
}
