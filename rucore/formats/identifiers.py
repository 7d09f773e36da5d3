"""PIDs, datastreams and outside targets.

Inside the program each is a *node*, a string in one of three forms: `demo:1`, `demo:1/THUMB` or `<uri>`.
"""

import re
from functools import lru_cache

from rucore.errors import Refusal, quoted
from rucore.formats.namespaces import FEDORA

RELS_EXT = "RELS-EXT"
RELS_INT = "RELS-INT"
MAX_ID_LENGTH = 64

# XML 1.0's NCName, kept to the letters that its older editions, and so Fedora's parser, also allow.
_NAME_START = r"A-Za-z_\xc0-\xd6\xd8-\xf6\xf8-\u02c1\u0386-\u1fff\u3041-\u30fa\u4e00-\u9fa5\uac00-\ud7a3"
NAME_START = re.compile(f"[{_NAME_START}]")
NAME_CHARACTERS = re.compile(rf"[{_NAME_START}0-9.\-\xb7\u0300-\u0345\u30fc]*")

_PID = re.compile(r"([A-Za-z0-9.-]+)(?::|%3[Aa])((?:[A-Za-z0-9.~_-]|%[0-9A-Fa-f]{2})+)")
_ESCAPE = re.compile("%..")
_URI_CHARACTER = r"""(?:[^\x00-\x20\x7f-\xa0\s<>"{}|\\^`%#\[\]\ud800-\udfff\ufffe\uffff]|%[0-9A-Fa-f]{2})"""
# As java.net.URI reads it: brackets belong only around an IPv6 host, or after the path.
_ABSOLUTE_URI = re.compile(
    rf"[A-Za-z][A-Za-z0-9+.-]*:(?!(?://)?(?:#|\Z))(?://\[[0-9A-Fa-f:.]+\])?(?:(?!\?){_URI_CHARACTER})*+"
    rf"(?:\?(?:{_URI_CHARACTER}|[\[\]])*+)?(?:#(?:{_URI_CHARACTER}|[\[\]])*+)?"
)
_BARE_SCHEMES = ("http:", "https:", "urn:")
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"


def is_name(text: str) -> bool:
    return bool(NAME_START.match(text) and NAME_CHARACTERS.fullmatch(text))


def is_datastream_id(text: str) -> bool:
    return len(text) <= MAX_ID_LENGTH and is_name(text)


def is_absolute_uri(text: str) -> bool:
    return bool(_ABSOLUTE_URI.fullmatch(text))


def trimmed(text: str) -> str:
    """Without the spaces and invisible marks that pasting leaves around an identifier."""
    return text.strip().strip(_INVISIBLE).strip()


def normal_pid(text: str) -> str | None:
    """The PID as Fedora normalises it, or None if the text is not one."""
    match = _PID.fullmatch(text.removeprefix(FEDORA))
    if not match:
        return None
    namespace, name = match.groups()
    if "%" in name:
        name = _ESCAPE.sub(lambda escape: escape[0].upper(), name)
    pid = f"{namespace}:{name}"
    return pid if len(pid) <= MAX_ID_LENGTH else None


def parse_pid(text: str) -> str:
    if pid := normal_pid(trimmed(text)):
        return pid
    raise Refusal(
        "invalid",
        f"{quoted(text)} is not a PID. A PID looks like demo:1, has no spaces, "
        f"and is at most {MAX_ID_LENGTH} characters long.",
    )


def parse_datastream_id(text: str) -> str:
    if is_datastream_id(dsid := trimmed(text)):
        return dsid
    raise Refusal(
        "invalid",
        f"{quoted(text)} is not a datastream ID. One starts with a letter, has no spaces or colons, "
        f"and is at most {MAX_ID_LENGTH} characters long.",
    )


def parse_subject(text: str) -> str:
    """An object or one of its datastreams, as a user writes it."""
    pid, slash, dsid = trimmed(text).removeprefix(FEDORA).partition("/")
    if not slash or not normal_pid(pid):
        return parse_pid(text)
    return f"{parse_pid(pid)}/{parse_datastream_id(dsid)}"


def parse_target(text: str, *, as_stored: bool = False) -> str:
    """An object, a datastream or an outside target, as a user writes it.

    `as_stored` lets a malformed URI through, so that one that was ingested can be named and removed.
    """
    text = trimmed(text)
    bracketed = text.startswith("<") and text.endswith(">")
    if not bracketed and not text.lower().startswith(_BARE_SCHEMES):
        return parse_subject(text)
    uri = text[1:-1] if bracketed else text
    if not as_stored and not is_absolute_uri(uri):
        raise Refusal(
            "invalid",
            f"{quoted(uri)} is not an absolute URI. Write any space or odd character as %20 and so on.",
        )
    return node_of(uri)


@lru_cache(maxsize=4096)
def node_of(uri: str) -> str:
    """The node for a URI. `uri_of` gives the very same URI back, so only a normal PID counts as one."""
    if uri.startswith(FEDORA):
        node = uri[len(FEDORA) :]
        pid, slash, dsid = node.partition("/")
        if normal_pid(pid) == pid and (not slash or is_datastream_id(dsid)):
            return node
    return f"<{uri}>"


def uri_of(node: str) -> str:
    return node[1:-1] if is_outside(node) else FEDORA + node


def written(node: str) -> str:
    """The node as answers and sheets write it, which `parse_target` reads back."""
    if is_outside(node):
        uri = node[1:-1]
        return uri if uri.lower().startswith(_BARE_SCHEMES) and uri == trimmed(uri) else node
    return FEDORA + node if node.lower().startswith(_BARE_SCHEMES) else node


def is_outside(node: str) -> bool:
    return node.startswith("<")


def is_object(node: str) -> bool:
    return "/" not in node and not is_outside(node)


def pid_of(node: str) -> str:
    """The PID of an object or datastream node."""
    return node.partition("/")[0]


def document_of(subject: str) -> str:
    """The datastream that holds a subject's statements."""
    return RELS_INT if "/" in subject else RELS_EXT
