"""findObjects: objects in the order of their PIDs, a page at a time, with one-use tokens between the pages."""

import json
import secrets
import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import islice
from typing import Any, NamedTuple

from django.contrib.sessions.models import Session
from django.db import transaction
from django.http import HttpResponse
from django.utils import timezone

from relationships.fedora.api import answers, conditions
from relationships.fedora.api.auth import FedoraRequest
from relationships.fedora.api.calls import call, number
from relationships.fedora.api.conditions import FIELDS, Conditions, Sql, joined
from rucore import limits
from rucore.database import sql
from rucore.database.snapshots import snapshot
from rucore.errors import Refusal
from rucore.formats.records import Record
from rucore.objects import storage

TOKEN_LIFETIME = timedelta(seconds=500)
# A search in progress is a row among the sessions, where every node finds it.
_SESSION_PREFIX = "find-"
# How many objects one query may look through, so that the time limit is checked often.
_WINDOW = 10_000


class Search(NamedTuple):
    terms: str
    query: str
    fields: list[str]
    size: int
    # The last PID given so far, and how many were.
    after: str = ""
    cursor: int = 0


@call(GET="get")
def find_objects(request: FedoraRequest) -> HttpResponse:
    token = request.GET.get("sessionToken", "")
    search = _resumed(token) if token else _started(request)
    wanted = conditions.from_terms(search.terms) if search.terms else conditions.from_query(search.query)
    with snapshot():
        found = list(islice(_matching(wanted, search), search.size + 1)) if search.fields else []
    page = found[: search.size]
    rest = search._replace(after=page[-1].pid, cursor=search.cursor + len(page)) if found != page else None
    session = _hand_on(token, rest, search.cursor) if token or rest else []
    rows = [("objectFields", _fields(record, search.fields)) for record in page]
    return answers.xml_response(answers.document(answers.TYPES, "result", [*session, ("resultList", rows)]))


def _started(request: FedoraRequest) -> Search:
    fields = [name for name in FIELDS if request.GET.get(name) == "true"]
    size = min(number(request, "maxResults", 25), limits.PAGE_ROWS.value)
    return Search(request.GET.get("terms", ""), request.GET.get("query", ""), fields, size)


def _resumed(token: str) -> Search:
    session = Session.objects.filter(pk=_SESSION_PREFIX + token, expire_date__gt=timezone.now()).first()
    if not session:
        raise _spent()
    return Search(*json.loads(session.session_data))


def _spent() -> Refusal:
    return Refusal("invalid", "This sessionToken has been used, has expired or never existed. Start the search again.")


@transaction.atomic
def _hand_on(token: str, rest: Search | None, cursor: int) -> answers.Fields:
    """Spend a token, and make one for the rest. This comes last, so that a page that fails can be asked for again."""
    now = timezone.now()
    if not token:
        Session.objects.filter(pk__startswith=_SESSION_PREFIX, expire_date__lt=now).delete()
    elif not Session.objects.filter(pk=_SESSION_PREFIX + token).delete()[0]:
        raise _spent()
    if not rest:
        return []
    token, expires = secrets.token_hex(16), now + TOKEN_LIFETIME
    Session.objects.create(pk=_SESSION_PREFIX + token, session_data=json.dumps(rest), expire_date=expires)
    return [("listSession", [("token", token), ("cursor", str(cursor)), ("expirationDate", expires)])]


def _matching(wanted: Conditions, search: Search) -> Iterator[Record]:
    deadline = time.monotonic() + limits.QUERY_SECONDS.value
    after: str | None = search.after
    while after is not None:
        if time.monotonic() > deadline:
            raise Refusal("timeout", limits.QUERY_SECONDS.refusal().detail)
        ahead = [Sql("o.pid > %s", [after]), *wanted.on_pid]
        edge = _pids(ahead, f"LIMIT 1 OFFSET {_WINDOW}")
        window = [Sql("o.pid <= %s", edge)] if edge else []
        pids = _pids([*window, *ahead, *wanted.others], f"LIMIT {search.size + 1}")
        records = storage.load(pids, datastreams="dcmDate" in search.fields)
        yield from filter(wanted.dates_fit, (records[pid] for pid in pids if pid in records))
        after = pids[-1] if len(pids) > search.size else edge[0] if edge else None


def _pids(tests: list[Sql], limit: str) -> list[str]:
    where, params = joined("AND", tests)
    return [
        pid for (pid,) in sql.rows(f"SELECT o.pid FROM digital_object o WHERE {where} ORDER BY o.pid {limit}", params)
    ]


def _fields(record: Record, names: list[str]) -> list[tuple[str, str | datetime]]:
    values: dict[str, list[Any]] = record.dc_lists() | {
        "pid": [record.pid],
        "label": [record.label],
        "state": [record.state[0]],
        "ownerId": [record.owner],
        "cDate": [record.created],
        "mDate": [record.modified],
        "dcmDate": [stream.created for stream in record.datastreams if stream.dsid == "DC"],
    }
    return [(name, value) for name in names for value in values.get(name, ())]
