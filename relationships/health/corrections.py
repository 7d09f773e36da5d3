"""What an invalid statement was most likely meant to say."""

from datetime import UTC, datetime
from urllib.parse import quote

from rucore.formats import rules
from rucore.formats.identifiers import is_absolute_uri, is_outside, node_of, normal_pid, trimmed, uri_of
from rucore.formats.namespaces import XSD
from rucore.formats.records import timestamp
from rucore.formats.triples import Literal, Target, Triple

_WHOLE_NUMBERS = {XSD + name for name in ("int", "long", "integer", "short", "nonNegativeInteger", "positiveInteger")}
_URI_PUNCTUATION = "%/:?#[]@!$&'()*+,;="


def corrected(triple: Triple, meant_link: str | None) -> Triple | None:
    """The nearest statement that breaks no rule, or None if only a person can tell."""
    subject, predicate = triple.subject, triple.predicate
    target: Target | None = triple.object
    if meant_link:
        target = meant_link
    elif isinstance(target, Literal):
        target = next(literal for literal in _readings(target) if literal is None or not rules.literal_breach(literal))
    elif target and is_outside(target) and not is_absolute_uri(uri_of(target)):
        target = _uri(trimmed(uri_of(target)))
    if target is None:
        return None
    better = Triple(subject, "".join(predicate.split()), target)
    return None if better == triple or rules.breaches(better) else better


def _readings(literal: Literal) -> list[Literal | None]:
    """From the closest to the loosest. None of them changes what the value says."""
    text, datatype, language = literal
    readings = [literal, Literal(text.strip() if datatype else text, datatype, language.replace("_", "-"))]
    if datatype in _WHOLE_NUMBERS:
        readings += [Literal(text.strip(), f"{XSD}int"), Literal(text.strip(), f"{XSD}long")]
    if datatype == f"{XSD}dateTime":
        readings.append(Literal(_in_utc(text.strip()), datatype))
    return [*readings, Literal(text, "", language), Literal(text), None]


def _in_utc(text: str) -> str:
    try:
        moment = datetime.fromisoformat(text)
        # Fedora reads a time with no zone as UTC.
        return timestamp(moment if moment.tzinfo else moment.replace(tzinfo=UTC))
    except (ValueError, OverflowError):
        return text


def _uri(text: str) -> str:
    return normal_pid(text) or node_of(quote(text, safe=_URI_PUNCTUATION))
