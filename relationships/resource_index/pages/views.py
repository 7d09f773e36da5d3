"""The query page. Everything is in its URL, so that an answer can be bookmarked and shared."""

import re
from typing import Any

from django.http.response import HttpResponseBase

from relationships.resource_index.languages import choosing
from relationships.resource_index.languages.queries import Query
from relationships.resource_index.languages.sparql import ready_prefixes
from relationships.resource_index.pages import downloads, results
from relationships.resource_index.pages.examples import examples
from relationships.resource_index.parser.parsing import QueryError
from relationships.resource_index.results.streaming import while_client_waits
from rucore.errors import Refusal, quoted
from rucore.pages import PageRequest, page, show

_AROUND_FAULT = 100


@page("query")
def query_page(request: PageRequest) -> HttpResponseBase:
    prefixes, offered = ready_prefixes(), examples()
    context: dict[str, Any] = {
        "text": _text(request) if "query" in request.GET else offered[0].text,
        "language": request.GET.get("lang"),
        "inverses": "inverses" in request.GET,
        "languages": choosing.TITLES,
        "prefixes": prefixes,
        "examples": offered,
    }
    if "query" in request.GET:
        try:
            with while_client_waits(request):
                context |= _outcome(request, prefixes)
        except Refusal as refusal:
            context |= {"refusal": refusal, "place": _place(context["text"], refusal)}
    return show(request, "query/page.html", context, "outcome", status=422 if "refusal" in context else 200)


@page("query")
def download(request: PageRequest) -> HttpResponseBase:
    with while_client_waits(request):
        return downloads.download(_query(request), request.GET.get("format", ""), inverses="inverses" in request.GET)


def _text(request: PageRequest) -> str:
    return request.GET.get("query", "").replace("\r\n", "\n")


def _query(request: PageRequest) -> Query:
    language = request.GET.get("lang", "sparql").lower()
    if language not in choosing.TITLES:
        raise Refusal("invalid", f"{quoted(language)} is not a language. Choose SPARQL, iTQL, RDQL or SPO.")
    return choosing.read_from_person(_text(request), language)


def _outcome(request: PageRequest, prefixes: dict[str, str]) -> dict[str, Any]:
    query, inverses, number = _query(request), "inverses" in request.GET, request.GET.get("page", "1")
    if not re.fullmatch("[1-9][0-9]{0,5}", number):
        raise Refusal("invalid", f"{quoted(number)} is not a page number. Run the query again.")
    outcome: dict[str, Any] = {"downloads": downloads.choices(query.form), "page": int(number)}
    if query.form == "ask":
        with query.run(inverses=inverses) as answer:
            return outcome | {"title": "Yes" if answer.boolean else "No"}
    found = results.page_of(query, int(number), prefixes, inverses=inverses)
    if "count" in request.GET:
        outcome["total"] = query.count(inverses=inverses)
    elif found.rows and not found.more:
        outcome["total"] = found.last
    return outcome | {"results": found, "title": found.title(outcome.get("total"))}


def _place(text: str, refusal: Refusal) -> dict[str, Any] | None:
    """The faulty line in three parts, and the fault's span as a browser counts characters."""
    if not isinstance(refusal, QueryError):
        return None
    lines = text.split("\n")
    earlier, line = lines[: refusal.line - 1], "".join(lines[refusal.line - 1 : refusal.line])
    before, rest = line[: refusal.column - 1], line[refusal.column - 1 :]
    fault = re.split(r"(?<=\S)\s", rest, maxsplit=1)[0][:_AROUND_FAULT]
    start = _utf16_length("\n".join([*earlier, before]))
    return {
        "before": before[-_AROUND_FAULT:],
        "fault": fault,
        "after": rest[len(fault) :][:_AROUND_FAULT],
        "start": start,
        "end": start + _utf16_length(fault),
    }


def _utf16_length(text: str) -> int:
    return len(text.encode("utf-16-le", "surrogatepass")) // 2
