"""What makes JSON an annotation. The W3C's musts are kept, but for those that real clients break to no harm."""

import json
import re
from collections.abc import Callable
from datetime import datetime
from typing import Any, NoReturn

from relationships.annotations.w3c.parts import Json, listed, strings
from rucore.errors import Refusal, quoted

CONTEXT = "http://www.w3.org/ns/anno.jsonld"
MOST_LEVELS = 40

# The second is the first with a slip, and the others include it.
_CONTEXTS = {
    CONTEXT,
    "https://www.w3.org/ns/anno.jsonld",
    *(f"{scheme}://iiif.io/api/presentation/3/context.json" for scheme in ("http", "https")),
}
_IRI = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:[^\s\x00-\x1f]+")
_SETS = {"Choice", "Composite", "List", "Independents"}

_Rule = tuple[Callable[[Any], bool], str]


def is_iri(value: Any) -> bool:
    return isinstance(value, str) and bool(_IRI.fullmatch(value))


def _is_time(value: Any) -> bool:
    try:
        return "T" in value and bool(datetime.fromisoformat(value))
    except (TypeError, ValueError):
        return False


def _each(test: Callable[[Any], bool]) -> Callable[[Any], bool]:
    return lambda value: all(map(test, listed(value)))


_TEXT: _Rule = (lambda value: isinstance(value, str), "one string")
_TEXTS: _Rule = (_each(_TEXT[0]), "a string, or a list of strings")
_TIME: _Rule = (_is_time, "one date and time, like 2020-01-02T03:04:05Z")
_IRIS: _Rule = (_each(is_iri), "an absolute URI, or a list of them")
_THINGS: _Rule = (_each(lambda value: isinstance(value, str | dict)), "a URI or an object, or a list of them")
_OBJECT: _Rule = (lambda value: isinstance(value, dict), "one selector")
_POSITION: _Rule = (lambda value: type(value) is int and value >= 0, "a whole number, 0 or more")

_ANYWHERE: dict[str, _Rule] = {
    **dict.fromkeys(("created", "modified", "generated"), _TIME),
    **dict.fromkeys(("rights", "via"), _IRIS),
    **dict.fromkeys(("creator", "generator", "selector", "state", "refinedBy"), _THINGS),
    **dict.fromkeys(("type", "motivation", "purpose", "language", "format"), _TEXTS),
    **dict.fromkeys(("id", "value", "bodyValue"), _TEXT),
    "canonical": (is_iri, "one absolute URI"),
    "textDirection": (lambda value: value in ("ltr", "rtl", "auto"), "ltr, rtl or auto"),
}
# What each kind of selector or state cannot do without.
_NEEDED: dict[str, dict[str, _Rule]] = {
    **{kind: {"value": _TEXT} for kind in ("FragmentSelector", "CssSelector", "XPathSelector", "HttpRequestState")},
    **{kind: {"start": _POSITION, "end": _POSITION} for kind in ("TextPositionSelector", "DataPositionSelector")},
    "TextQuoteSelector": {"exact": _TEXT},
    "RangeSelector": {"startSelector": _OBJECT, "endSelector": _OBJECT},
}


def check(sent: Any) -> Json:
    if not isinstance(sent, dict):
        _refuse("it must be one JSON object")
    _check_writable(sent)
    contexts = listed(sent.get("@context"))
    if contexts and _CONTEXTS.isdisjoint(strings(contexts)):
        _refuse(f"@context must include {CONTEXT}, or be left out. No other context is fetched")
    if "Annotation" not in listed(sent.get("type")):
        found = sent.get("type") or sent.get("@type")
        _refuse('type must be "Annotation"' + (f", not {quoted(str(found))}" if found else ", and is missing"))
    if not listed(sent.get("target")):
        _refuse("target is missing. Give the URI of what is annotated")
    if listed(sent.get("body")) and sent.get("bodyValue") is not None:
        _refuse("it has both body and bodyValue, and may have only one")
    _check_fields(sent, "")
    for role in ("target", "body"):
        _check_resources(sent.get(role), role)
    return sent


def _check_writable(sent: Json) -> None:
    level: list[Any] = [sent]
    for _ in range(MOST_LEVELS):
        holders = [value for value in level if isinstance(value, dict | list)]
        level = [inner for value in holders for inner in (value.values() if isinstance(value, dict) else value)]
    if level:
        raise Refusal("limit", f"An annotation's JSON is nested at most {MOST_LEVELS} levels deep.")
    try:
        json.dumps(sent, allow_nan=False, ensure_ascii=False).encode()
    except UnicodeError:
        _refuse("it holds half of a surrogate pair, which is no character")
    except ValueError:
        _refuse("it holds NaN, or a number too large to keep")


def _check_fields(given: Json, path: str) -> None:
    for name, value in given.items():
        if name in _ANYWHERE and value is not None and not _ANYWHERE[name][0](value):
            _refuse(f"{path}{name} must be {_ANYWHERE[name][1]}")


def _check_resources(value: Any, path: str) -> None:
    for number, resource in enumerate(listed(value)):
        _check_resource(resource, f"{path}[{number}]" if isinstance(value, list) else path)


def _check_resource(resource: Any, path: str) -> None:
    if not isinstance(resource, dict):
        if not is_iri(resource):
            hint = ". For plain text, use bodyValue" if path.startswith("body") and isinstance(resource, str) else ""
            _refuse(f"{path} must be an absolute URI or an object, not {quoted(json.dumps(resource))}{hint}")
        return
    _check_fields(resource, f"{path}.")
    kinds, is_body = set(strings(resource.get("type"))), path.startswith("body")
    if "items" in resource or kinds & _SETS:
        if not isinstance(resource.get("items"), list) or not resource["items"]:
            _refuse(f"{path}.items must be a list, and not an empty one")
        _check_resources(resource["items"], f"{path}.items")
    elif resource.get("source") is not None:
        _check_resource(resource["source"], f"{path}.source")
    elif "TextualBody" in kinds and resource.get("value") is None:
        _refuse(f"{path} is a TextualBody, and so needs a value")
    elif not is_iri(resource.get("id")) and not (is_body and resource.get("value") is not None):
        _refuse(f"{path} needs a source{', a value' * is_body} or an id that is an absolute URI")
    _check_selectors(resource, path)


def _check_selectors(holder: Json, path: str) -> None:
    for name in ("selector", "state", "refinedBy", "startSelector", "endSelector"):
        for selector in listed(holder.get(name)):
            if not isinstance(selector, dict):
                continue
            _check_fields(selector, f"{path}.{name}.")
            kind = "".join(strings(selector.get("type"))[:1])
            for field, (test, wanted) in _NEEDED.get(kind, {}).items():
                if not test(selector.get(field)):
                    _refuse(f"{path}.{name} is a {kind}, so its {field} must be {wanted}")
            if kind == "SvgSelector" and not (selector.get("value") or selector.get("id")):
                _refuse(f"{path}.{name} is an SvgSelector, and so needs a value or an id")
            _check_selectors(selector, f"{path}.{name}")


def _refuse(fault: str) -> NoReturn:
    raise Refusal("invalid", f"This is not a W3C annotation: {fault}.")
