"""Telling Fedora's files from others, by their names and first bytes."""

import re
from urllib.parse import unquote

from rucore.formats import atom
from rucore.formats.foxml.versions import READ
from rucore.formats.identifiers import normal_pid
from rucore.formats.ocfl.inventory import INVENTORY, MARKERS
from rucore.formats.xml_encoding import as_text

HEAD_BYTES = 64 * 1024

# Copies kept by version control, and by macOS in the zips that it makes.
SKIPPED_FOLDERS = frozenset({".git", ".hg", ".svn", "__MACOSX"})

_AKUBRA = "info%3afedora%2f"
# Year, month and day, hour, minute, and the PID.
_LEGACY = re.compile(r"\d{4}/\d{4}/\d\d/\d\d/[A-Za-z0-9][A-Za-z0-9.-]*_[^/]+$")
_ARCHIVE_SUFFIXES = (".zip", ".tar", ".gz", ".tgz", ".bz2", ".tbz2", ".xz", ".txz")
_ARCHIVE_SIGNS = {b"PK\3\4": "zip", b"PK\5\6": "zip", b"\x1f\x8b": "gz", b"BZh": "bz2", b"\xfd7zXZ\0": "xz"}
_ROOT = re.compile(
    rb"(?:\s|\xef\xbb\xbf|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^[>]*+(?:\[.*?\]\s*)?>)*+<(?:[\w.-]++:)?([\w.-]++)[\s/>]",
    re.DOTALL,
)
# Plain METS is common as a datastream's content, and has none of these.
_FEDORA_METS = re.compile(
    rb"""EXT_VERSION\s*=|mets-fedora-ext|[<:]dmdSecFedora|\sTYPE=["']Fedora|[<:]amdSec\s[^>]*ID=["']RELS-EXT["']"""
)
_FEDORA_ATOM = re.compile(rb"[<:]id>\s*info:fedora/[^/<]+</|scheme=.info:fedora/fedora-system:def/model#")
_RDF_TEXT = re.compile(rb"^<info:fedora/[^/>]+>\s+(?:<|a\s|\w*:)", re.MULTILINE)
_OCFL_PART = re.compile(r"/content/(?:\.fcrepo/[^/]+\.json|[^/]+\.nt)$")
_READ = tuple(READ)


def content_name(file_name: str) -> str | None:
    """`PID+DSID+VERSIONID`, if an Akubra or legacy store gives this name to a managed datastream's version."""
    if file_name[: len(_AKUBRA)].lower() == _AKUBRA:
        pid, *rest = unquote(file_name[len(_AKUBRA) :]).split("/")
        rest = [unquote(part) for part in rest]
    else:
        pid, *rest = file_name.split("+")
        pid = re.sub("%$", ".", pid.replace("_", ":", 1)) if rest else pid
    return "+".join([pid, *rest]) if len(rest) == 2 and normal_pid(pid) else None


def reading_order(path: str) -> str:
    """Akubra's folders scatter the PIDs. Read in PID order, a batch touches far fewer pages of each index."""
    file_name = path.rpartition("/")[2]
    # These claim files of their folder as their own, so they come first in it.
    if file_name in (INVENTORY, atom.MANIFEST):
        return path.removesuffix(file_name)
    return f"{file_name}/{path}" if file_name.lower().startswith(_AKUBRA) else path


def is_named_as_archive(file_name: str) -> bool:
    return file_name.lower().endswith(_ARCHIVE_SUFFIXES)


def is_named_as_object(path: str) -> bool:
    """Whether a file that is not XML at all was probably meant to be, so that it is damaged and not just other."""
    name = path.rpartition("/")[2].lower()
    if name.startswith("._"):
        return False
    return name.endswith((".xml", ".foxml")) or name.startswith(_AKUBRA) or bool(_LEGACY.search(path))


def may_be_part(path: str) -> bool:
    """Whether an Atom zip or an OCFL object may need this file, whatever it holds."""
    name = path.rpartition("/")[2]
    return name in (INVENTORY, *MARKERS) or name.startswith(_READ) or bool(_OCFL_PART.search(path))


def is_inventory(head: bytes) -> bool:
    return b"ocfl.io/" in head or b'"digestAlgorithm"' in head


def unread_format(name: str, head: bytes) -> str | None:
    """What to say of a file that plainly holds a Fedora object, in a form that is not read."""
    if name.rpartition("/")[2] in MARKERS:
        return f"This marks an OCFL object, but its {INVENTORY} is missing. Copy the object again."
    if archive_kind(head) == "zip" and atom.MANIFEST.encode() in head:
        return "This is an Atom zip. Give it a name that ends in .zip, or name it directly."
    is_rdf = name.lower().endswith((".ttl", ".nt", ".n3", ".jsonld"))
    if is_rdf and b"fedora.info/definitions/v4/repository#" in head:
        return "This is RDF exported from Fedora 4 or later, which is not read. Load Fedora 6's OCFL folder instead."
    if is_rdf and _RDF_TEXT.search(head):
        return "This is Turtle or N-Triples about Fedora objects, which is not read. Load their FOXML or RELS files."
    return None


def archive_kind(head: bytes) -> str | None:
    if head[257:262] == b"ustar":
        return "tar"
    return next((kind for sign, kind in _ARCHIVE_SIGNS.items() if head.startswith(sign)), None)


def kind_of(head: bytes) -> str | None:
    """For what starts as XML does, even if it breaks off later: foxml, mets, atom, rels, dc or other."""
    if b"\0" in head[:4]:
        head = as_text(head[:HEAD_BYTES]).encode()
    root = _ROOT.match(head, 0, HEAD_BYTES)
    if not root:
        return None
    if root[1] == b"digitalObject" and (b"fedora" in head or b"PID" in head):
        return "foxml"
    if root[1] == b"mets" and _FEDORA_METS.search(head, 0, HEAD_BYTES):
        return "mets"
    if root[1] == b"feed" and _FEDORA_ATOM.search(head, 0, HEAD_BYTES):
        return "atom"
    if root[1] == b"dc" and b"purl.org/dc/elements/" in head:
        return "dc"
    return "rels" if root[1].upper() == b"RDF" and b"info:fedora/" in head else "other"
