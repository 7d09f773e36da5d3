"""/fedora/risearch"""

import re

from django.http.response import HttpResponseBase
from django.shortcuts import redirect

from relationships.fedora.api.auth import FedoraRequest
from relationships.fedora.api.calls import call
from relationships.resource_index.languages import choosing
from relationships.resource_index.languages.queries import Query
from relationships.resource_index.languages.spo import as_triples, with_template
from relationships.resource_index.results import streaming
from relationships.resource_index.results.fedora import format_named
from rucore import limits
from rucore.errors import Refusal, quoted
from rucore.rest.decoding import form_of

Parameters = dict[str, str]


@call(GET="query", POST="query")
def risearch(request: FedoraRequest) -> HttpResponseBase:
    """Fedora's `flush` and `stream` need nothing done: no write is ever pending, and a long answer always streams."""
    # As in a servlet, the first of several values counts, and the URL's come first.
    given = {name: values[0] for source in (form_of(request), request.GET) for name, values in source.lists()}
    if not given:
        return redirect("query")
    query = _query(given).narrowed(distinct=_is_on(given, "distinct"), limit=_limit(given))
    format = format_named(given.get("format"), query.form)
    media_type = format.media_type
    if _is_on(given, "dt"):
        media_type = "text/xml" if media_type.endswith("xml") else "text/plain"
    with streaming.while_client_waits(request):
        answer = format.answer(query, inverses=_is_on(given, "inverses"))
        return streaming.respond(answer, format.write(answer), f"{media_type};charset=UTF-8")


def _query(given: Parameters) -> Query:
    kind, template = given.get("type") or "tuples", _text(given, "template")
    language, text = given.get("lang", "").strip().lower(), _text(given, "query")
    if kind not in ("tuples", "triples"):
        raise _unrecognized("response type", kind, "Use tuples or triples.")
    if not language or not text:
        raise Refusal("invalid", f"Parameter '{'query' if language else 'lang'}' must be specified.")
    if language not in choosing.TITLES:
        raise _unrecognized("query language", given["lang"], "Use sparql, itql, rdql or spo.")
    if language == "spo" and (kind == "tuples" or template):
        raise _unrecognized("query language", language, "SPO needs type=triples, and takes no template.")
    if language in ("itql", "rdql") and kind == "triples" and not template:
        raise _unrecognized(
            "query language", language, f"{choosing.TITLES[language]} needs type=tuples, or a template."
        )
    query = choosing.read_from_program(text, language)
    if kind == "tuples":
        return query.as_table()
    return with_template(query, template) if template else as_triples(query)


def _unrecognized(what: str, value: str, advice: str) -> Refusal:
    """Fedora's clients look for these first words."""
    return Refusal("invalid", f"Unrecognized {what}: {quoted(value)[1:-1]}. {advice}")


def _text(given: Parameters, name: str) -> str:
    text = given.get(name, "")
    limits.QUERY_CHARACTERS.check(len(text))
    if text.startswith(("http://", "https://")):
        raise Refusal("invalid", f"This service never fetches a {name} from a URL. Send the {name}'s text.")
    return text


def _limit(given: Parameters) -> int | None:
    text = given.get("limit", "").strip()
    # Islandora hands tuque this word, which only PHP 7 and older took for 0.
    if text in ("", "unlimited"):
        return None
    if not re.fullmatch("[+-]?[0-9]{1,10}", text):
        raise Refusal("invalid", f"limit must be a whole number of at most 10 digits, not {quoted(text)}.")
    return int(text) if int(text) > 0 else None


def _is_on(given: Parameters, name: str) -> bool:
    """As Fedora reads it, for which even `0` and `no` are true."""
    value = given.get(name, "").lower()
    return value not in ("", "off") and not value.startswith("f")
