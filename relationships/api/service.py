"""The relationship service: add, delete, replace, batch and get."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlencode

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer, ValidationError

from ontology_registry import registry
from relationships.api import answers, parameters
from relationships.reads.get import get_answer
from relationships.reads.object_links import Asked
from relationships.writes import drafts, links, operations
from relationships.writes.edit import Edit, editing
from relationships.writes.upstream import read_absent
from rucore import limits
from rucore.database import sql
from rucore.database.snapshots import snapshot
from rucore.errors import Refusal
from rucore.rest.parameters import page_size, validated
from rucore.rest.problems import refusal_for
from rucore.rest.views import KeyedView


def written(edit: Edit) -> dict[str, Any]:
    return {
        "changed": bool(edit.size),
        "change": edit.change_id,
        "added": [triple.as_json() for delta in edit.deltas() for triple in delta.added],
        "removed": [triple.as_json() for delta in edit.deltas() for triple in delta.removed],
        "warnings": edit.warnings,
    }


@contextmanager
def numbered(number: int, what: str = "Operation") -> Iterator[None]:
    """Have a refusal say which of a list's items it is about."""
    try:
        yield
    except (Refusal, ValidationError) as error:
        cause = refusal_for(error)
        assert cause
        detail = f"{what} {number}: {cause.detail} Nothing was changed."
        raise Refusal(cause.code, detail, status=cause.status, **cause.extra, operation=number) from None


class ServiceView(KeyedView):
    def write(self, action: str, shape: type[Serializer]) -> Edit:
        given = self.parameters(shape)
        note = given.pop("note", None) or ""
        read_absent([given["pid"], given.get("related")])
        with sql.prepared(), editing(self.actor, action, note) as edit:
            operations.apply(edit, operations.parse_operation(edit.registry, action, **given))
        return edit


class AddView(ServiceView):
    rights = {"POST": "add"}

    @extend_schema(request=parameters.Add, responses={201: answers.Written, 200: answers.Written})
    def post(self, request: Request) -> Response:
        """Link two objects, writing both halves of the pair. Answers 200 if the link was there."""
        edit = self.write("add", parameters.Add)
        return Response(written(edit), 201 if edit.change_id else 200)


class DeleteView(ServiceView):
    rights = {"POST": "delete"}

    @extend_schema(request=parameters.Delete, responses=answers.Written)
    def post(self, request: Request) -> Response:
        """Remove a link, whichever halves of it are stored."""
        return Response(written(self.write("delete", parameters.Delete)))


class ReplaceView(ServiceView):
    rights = {"POST": "replace"}

    @extend_schema(request=parameters.Replace, responses=answers.Written)
    def post(self, request: Request) -> Response:
        """Give a link another relationship, keeping its place in the order."""
        return Response(written(self.write("replace", parameters.Replace)))


class BatchView(KeyedView):
    rights = {"POST": None}

    @extend_schema(request=parameters.Batch, responses=answers.Written)
    def post(self, request: Request) -> Response:
        """Add, delete and replace in one change, all or nothing. Needs the right of each operation."""
        given = self.parameters(parameters.Batch)
        limits.BATCH_OPERATIONS.check(len(given["operations"]))
        if self.actor.rights.isdisjoint(operations.ACTIONS):
            self.actor.require("add")
        checked = []
        for number, operation in enumerate(given["operations"]):
            with numbered(number):
                checked.append(validated(parameters.BatchOperation, operation))
                self.actor.require(checked[-1]["action"])
        read_absent(end for operation in checked for end in (operation["pid"], operation.get("related")))
        return Response(written(self._apply(checked, given)))

    def _apply(self, checked: list[dict[str, Any]], given: dict[str, Any]) -> Edit:
        def work(edit: Edit) -> None:
            parsed = []
            for number, operation in enumerate(checked):
                with numbered(number):
                    parsed.append(operations.parse_operation(edit.registry, **operation))
            for chunk in sql.chunks(enumerate(parsed)):
                links.prefetch(edit, [link for _, step in chunk for link in step.links])
                for number, step in chunk:
                    with numbered(number):
                        operations.apply(edit, step)

        return drafts.carry_out(self.actor, "batch", work, note=given.get("note") or "", dry_run=given["dry_run"])[0]


class GetView(KeyedView):
    rights = {"GET": "get"}

    @extend_schema(parameters=[parameters.Get], responses=answers.Links)
    def get(self, request: Request) -> Response:
        """List an object's links from both directions, with the descriptions that FollowGet asks for."""
        given = self.parameters(parameters.Get)
        terms = registry.current()
        name = given.get("relationship")
        subject, document = operations.parse_scope(given["pid"], given.get("datastream"))
        asked = Asked(subject, document, terms.predicate(name) if name else "")
        limit = page_size(given)

        def next_url(cursor: str | None, pid: str | None) -> str | None:
            if not pid or not cursor:
                return self.next_url(cursor)
            return request.build_absolute_uri("?" + urlencode({"pid": pid, "limit": limit, "cursor": cursor}))

        read_absent([subject])
        cursor = given.get("cursor")
        with snapshot():
            return Response(
                get_answer(terms, asked, depth=given["depth"], limit=limit, cursor=cursor, next_url=next_url)
            )
