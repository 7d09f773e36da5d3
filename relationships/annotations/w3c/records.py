"""An annotation as an object: its JSON is the datastream ANNOTATION, and its words are the Dublin Core."""

import hashlib
import json
import re
from typing import Any

from relationships.annotations.w3c import parts, times
from relationships.annotations.w3c.checking import CONTEXT, check, is_iri
from relationships.annotations.w3c.parts import Json, listed
from rucore.errors import Refusal
from rucore.formats import rules
from rucore.formats.identifiers import uri_of
from rucore.formats.kept import ANNOTATION
from rucore.formats.namespaces import FEDORA
from rucore.formats.records import DcValue, Record, timestamp
from rucore.formats.triples import Literal

# Where a client's own id goes if it is no URI, as `via` must be.
CLIENT_ID = "dcterms:identifier"
# Even if every letter is an emoji, this is within Fedora's limit.
_LONGEST_LABEL = 120
_AROUND_PID = len(f'{{"id":"{FEDORA}"')
_UUID = re.compile("#?([0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12})")


def dumps(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def settled(sent: Json, pid: str) -> Json:
    """As it is kept: all that was sent, with the W3C's context, and first an id that is the same on any host."""
    annotation = {"id": uri_of(pid), "@context": CONTEXT} | {name: sent[name] for name in sent if name != "id"}
    if CONTEXT not in (contexts := listed(annotation["@context"])):
        annotation["@context"] = [CONTEXT, *contexts] if contexts else CONTEXT
    if (own := sent.get("id")) and own != annotation["id"]:
        if not is_iri(own):
            annotation.setdefault(CLIENT_ID, own)
        uuid = _UUID.fullmatch(own)
        add_origins(annotation, [f"urn:uuid:{uuid[1]}"] if uuid else [own] * is_iri(own))
    return annotation


def add_origins(annotation: Json, uris: list[str]) -> None:
    had = listed(annotation.get("via"))
    if more := [uri for uri in uris if uri not in had]:
        annotation["via"] = [*had, *more] if had or len(more) > 1 else more[0]


def served(text: str, pid: str, address: str) -> str:
    """A settled annotation's text, with its address here as its id."""
    return f'{{"id":"{address}"{text[_AROUND_PID + len(pid) :]}'


def kept_in(text: str | None, pid: str) -> Json | None:
    """None if the datastream holds no annotation: a file or Fedora may have brought anything under that ID."""
    try:
        return settled(check(json.loads(text.removeprefix("\ufeff"))), pid) if text else None
    except (Refusal, ValueError, RecursionError):
        return None


def annotation_of(record: Record, resource: str) -> Json:
    return kept_in(record.text_of(ANNOTATION), record.pid) or _worked_out(record, resource)


def entity_tag(annotation: Json) -> str:
    return tag_of(dumps(annotation))


def tag_of(text: str) -> str:
    return f'"{hashlib.blake2b(text.encode(), digest_size=12).hexdigest()}"'


def _worked_out(record: Record, resource: str) -> Json:
    def textual(element: str, purpose: str) -> list[Json]:
        return [
            {"type": "TextualBody", "value": text, "format": "text/plain", "purpose": purpose}
            | ({"language": language} if language else {})
            for name, text, language in record.dc
            if name == element and text
        ]

    lists = record.dc_lists()
    label = record.label or "".join(lists.get("title", [])[:1])
    named = [{"type": "TextualBody", "value": label, "format": "text/plain", "purpose": "describing"}] if label else []
    annotation = {
        "id": uri_of(record.pid),
        "@context": CONTEXT,
        "type": "Annotation",
        "label": label,
        "created": timestamp(record.created),
        "creator": [{"name": name} for name in lists.get("creator", []) if name],
        "body": [*(textual("description", "describing") or named), *textual("subject", "tagging")],
        "target": uri_of(resource),
    }
    return {name: value for name, value in annotation.items() if value}


def described(record: Record, annotation: Json, before: Json | None) -> Record:
    """The record with the annotation's words. What has not changed since `before` stays as a cataloguer left it."""
    label, values = _description(annotation)
    old_label, old_values = _description(before) if before else (None, {})
    changed = {element: new for element, new in values.items() if new != old_values.get(element)}
    staying = [value for value in record.dc if value.element not in changed]
    dc = (*(value for new in changed.values() for value in new), *staying)
    return record._replace(label=record.label if label == old_label else label, dc=dc)


def _description(annotation: Json) -> tuple[str, dict[str, list[DcValue]]]:
    said = [(body, words) for body in parts.bodies(annotation) if (words := _storable(body.words))]
    texts = [DcValue("description", words, _language(b)) for b, words in said if b.is_textual and not b.is_tag]
    tags = [DcValue("subject", words, _language(body)) for body, words in said if body.is_tag]
    names = [
        _storable(parts.name_of(annotation)),
        *(text.value for text in texts),
        ", ".join(tag.value for tag in tags),
        *map(str, times.ranges(annotation)),
    ]
    name = " ".join(next(filter(None, names), "").split())
    label = name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1].rsplit(' ', 1)[0]}…"
    return label, {
        "title": [DcValue("title", names[0] or label)] * bool(label),
        "creator": [DcValue("creator", _storable(name)) for name in parts.creators(annotation) if not is_iri(name)],
        "subject": list(dict.fromkeys(tags)),
        "description": texts,
    }


def _storable(text: str) -> str:
    """XML cannot carry every character that JSON can. The JSON keeps them."""
    return rules.NOT_XML.sub(" ", text).strip()


def _language(body: parts.Body) -> str:
    return "" if rules.literal_breach(Literal("", "", body.language)) else body.language
