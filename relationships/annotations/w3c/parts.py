"""What an annotation says, and of what. Its JSON may come from any program, so nothing here takes a shape on trust."""

from collections.abc import Iterator
from html.parser import HTMLParser
from typing import Any, NamedTuple

Json = dict[str, Any]

_TAGGING = {"tagging", "classifying", "identifying", "oa:tagging"}
_WITHIN_A_LINE = {"a", "b", "code", "em", "i", "mark", "s", "small", "span", "strong", "sub", "sup", "u"}


class Body(NamedTuple):
    # As it stands in the annotation.
    given: Any
    text: str
    is_tag: bool
    # False if `text` is only the address, or the name, of something that is elsewhere.
    is_textual: bool
    language: str = ""

    @property
    def words(self) -> str:
        """The text without its markup. Mirador sends HTML, and does not say so."""
        kind = self.given.get("format") if isinstance(self.given, dict) else None
        is_html = "html" in str(kind) or (not kind and self.text.lstrip().startswith(("<p>", "<p ", "<div")))
        return _Stripper().strip(self.text) if self.is_textual and is_html else self.text


def listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value is None else [value]


def strings(value: Any) -> list[str]:
    return [item for item in listed(value) if isinstance(item, str)]


def leaves(value: Any) -> Iterator[Any]:
    """Bodies or targets, with each choice or set replaced by its items."""
    for item in listed(value):
        yield from leaves(item["items"]) if isinstance(item, dict) and "items" in item else [item]


def address_of(resource: Any) -> str:
    """The URI of a body or target, or of its source."""
    if isinstance(resource, dict):
        return address_of(resource.get("source") or resource.get("id"))
    return resource if isinstance(resource, str) else ""


def name_of(labelled: Any) -> str:
    """A label, whether plain or, as IIIF writes one, by language."""
    label = labelled.get("label") if isinstance(labelled, dict) else None
    texts = [text for value in label.values() for text in strings(value)] if isinstance(label, dict) else strings(label)
    return texts[0] if texts else ""


def bodies(annotation: Json) -> list[Body]:
    motives = set(strings(annotation.get("motivation")))
    all_are_tags = bool(motives) and motives <= _TAGGING
    found = [Body(text, text, all_are_tags, True) for text in strings(annotation.get("bodyValue"))]
    for given in leaves(annotation.get("body")):
        fields = given if isinstance(given, dict) else {}
        purposes = strings(fields.get("purpose"))
        is_tag = not _TAGGING.isdisjoint(purposes) if purposes else all_are_tags
        if isinstance(fields.get("value"), str):
            found.append(Body(given, fields["value"], is_tag, True, "".join(strings(fields.get("language"))[:1])))
        elif text := name_of(given) or name_of(fields.get("source")) or address_of(given):
            found.append(Body(given, text, is_tag, False))
    return found


def targets(annotation: Json) -> list[str]:
    """Each once, and without its fragment. A specific resource has its own URI as well as its source's."""
    found = list(leaves(annotation.get("target")))
    uris = [*map(address_of, found), *(address_of(target.get("id")) for target in found if isinstance(target, dict))]
    return list(dict.fromkeys(filter(None, (uri.partition("#")[0] for uri in uris))))


def selectors(target: Any) -> Iterator[Json]:
    """With those that refine them."""
    for name in ("selector", "refinedBy") if isinstance(target, dict) else ():
        for selector in listed(target.get(name)):
            if isinstance(selector, dict):
                yield selector
                yield from selectors(selector)


def creators(annotation: Json) -> list[str]:
    named = (
        agent.get("name") or agent.get("nickname") if isinstance(agent, dict) else agent
        for agent in listed(annotation.get("creator"))
    )
    return [name for names in named for name in strings(names)]


class _Stripper(HTMLParser):
    def strip(self, html: str) -> str:
        self.pieces: list[str] = []
        try:
            self.feed(html)
            self.close()
        except AssertionError:
            # The parser's answer to a malformed declaration.
            return html
        return " ".join("".join(self.pieces).split())

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self.handle_endtag(tag)

    def handle_endtag(self, tag: str) -> None:
        self.pieces.append("" if tag in _WITHIN_A_LINE else " ")

    def handle_data(self, data: str) -> None:
        self.pieces.append("" if self.cdata_elem else data)
