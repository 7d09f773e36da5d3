"""The history as a feed, and undo."""

from typing import Any

from django.urls import get_script_prefix
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from relationships.api import answers, parameters
from relationships.api.service import written
from relationships.models import Change
from relationships.reads import history
from relationships.writes import undo
from relationships.writes.undo.choosing import undo_any
from rucore import limits
from rucore.database import paging
from rucore.formats.identifiers import parse_pid
from rucore.formats.records import timestamp
from rucore.rest.parameters import PageParameters, WriteParameters, page_size
from rucore.rest.views import KeyedView

# A page of the feed ends early rather than carry more steps than this.
_STEPS_IN_A_PAGE = 50_000


def _changes_json(request: Request, changes: list[Change], start: int, count: int) -> list[dict[str, Any]]:
    logged = history.steps([change.pk for change in changes], start, count)
    rest = f"?limit={count}&cursor={paging.encode_cursor([start + count])}"
    return [
        {
            "id": change.pk,
            "time": timestamp(change.time),
            "actor": change.actor,
            "actor_kind": change.actor_kind,
            "action": change.action,
            "note": change.note,
            "summary": change.summary,
            "added": [triple.as_json() for triple in logged[change.pk].added],
            "removed": [triple.as_json() for triple in logged[change.pk].removed],
            "created": list(logged[change.pk].created),
            "purged": list(logged[change.pk].purged),
            "updated": list(logged[change.pk].updated),
            "truncated": (cut := change.size > start + count),
            "next": request.build_absolute_uri(f"{get_script_prefix()}api/changes/{change.pk}{rest}") if cut else None,
        }
        for change in changes
    ]


class FeedView(KeyedView):
    rights = {"GET": "get"}

    @extend_schema(operation_id="changes_list", parameters=[parameters.Feed], responses=answers.Changes)
    def get(self, request: Request) -> Response:
        """Changes, oldest first. Ask again with the last id as `after`, and none is ever skipped."""
        given = self.parameters(parameters.Feed)
        limit, steps = page_size(given), limits.MAX_PAGE_ROWS.value
        found = history.changes(
            limit + 1, history.Asked(parse_pid(given["pid"]) if given.get("pid") else ""), beyond=given["after"]
        )
        shown, carried = [], 0
        for change in found[:limit]:
            if carried < _STEPS_IN_A_PAGE:
                shown.append(change)
                carried += min(change.size, steps)
        after = shown[-1].pk if len(shown) < len(found) else None
        return Response({"results": _changes_json(request, shown, 0, steps), "next": self.next_url(after, "after")})


class ChangeView(KeyedView):
    rights = {"GET": "get"}

    @extend_schema(parameters=[PageParameters], responses=answers.Change)
    def get(self, request: Request, change_id: int) -> Response:
        """One change, with a page of its steps."""
        given = self.parameters(PageParameters)
        change = undo.find_change(change_id)
        (start,) = paging.decode_cursor(given.get("cursor"), int) or (0,)
        count = page_size(given) if "limit" in given else limits.MAX_PAGE_ROWS.value
        return Response(_changes_json(request, [change], min(max(start, 0), change.size), count)[0])


class UndoView(KeyedView):
    rights = {"POST": None}

    @extend_schema(request=WriteParameters, responses=answers.Undone)
    def post(self, request: Request, change_id: int) -> Response:
        """Reverse a change as a new one. Needs the rights of the reverse steps, or the registry right."""
        given = self.parameters(WriteParameters)
        undone = undo_any(self.actor, change_id, given.get("note") or "")
        unlisted: dict[str, Any] = {"changed": bool(undone.change_id), "change": undone.change_id}
        answer = (
            written(undone.edit)
            if undone.edit
            else unlisted | {"added": [], "removed": [], "warnings": undone.warnings}
        )
        return Response(answer | {"conflicts": [{"pid": pid, "detail": detail} for pid, detail, _ in undone.conflicts]})
