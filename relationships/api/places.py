"""A parent's children: listing, placing, removing and ordering them; and merging two objects."""

from collections.abc import Callable
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from relationships.api import answers, parameters
from relationships.api.service import written
from relationships.reads import children
from relationships.reads.children import Child, Listing
from relationships.store import place_index
from relationships.writes import drafts, merge, places
from relationships.writes.descriptions import parse_state
from relationships.writes.edit import Edit
from relationships.writes.upstream import read_absent
from rucore.database.snapshots import snapshot
from rucore.formats.identifiers import parse_pid
from rucore.objects import storage
from rucore.rest.parameters import page_size
from rucore.rest.views import KeyedView


def filters(given: dict[str, Any]) -> dict[str, Any]:
    """What the lists of objects share."""
    state, model = given.get("state"), given.get("model")
    return {
        "state": parse_state(state) if state else "",
        "model": parse_pid(model) if model else "",
        "dependents": given["dependents"],
    }


def _child_json(child: Child) -> dict[str, Any]:
    card = child.card
    named = {name: getattr(card, name) for name in ("pid", "label", "title", "state", "models")}
    return named | {"position": child.position, "has_children": bool(card.children), "dependent": child.dependent}


class PlacesView(KeyedView):
    def write(self, action: str, given: dict[str, Any], named: list[str], work: Callable[[Edit], object]) -> Edit:
        read_absent(named)
        return drafts.carry_out(self.actor, action, work, note=given.get("note") or "", dry_run=given["dry_run"])[0]


class ChildrenView(PlacesView):
    rights = {"GET": "get", "POST": "add"}

    @extend_schema(operation_id="children_list", parameters=[parameters.Children], responses=answers.ChildList)
    def get(self, request: Request, pid: str) -> Response:
        """The objects in this one, each once, in their own order or another."""
        given, pid = self.parameters(parameters.Children), parse_pid(pid)
        listing = Listing(pid, given["sort"], text=given.get("q") or "", **filters(given))
        read_absent([pid])
        with snapshot():
            storage.label_of(pid)
            page = children.page(listing, page_size(given), given.get("cursor"))
            answer = {
                "results": list(map(_child_json, page.items)),
                "version": children.version(place_index.family(pid)),
            }
            count = {"count": children.count(listing)} if given["count"] else {}
        return Response({**answer, "next": self.next_url(page.next), **count})

    @extend_schema(operation_id="children_place", request=parameters.Place, responses=answers.Written)
    def post(self, request: Request, pid: str) -> Response:
        """Put objects in this one, whole and in its style. With `from` they move, which needs the delete right too."""
        given, pid = self.parameters(parameters.Place), parse_pid(pid)
        pids, origin = list(map(parse_pid, given["pids"])), parse_pid(given["from"]) if given.get("from") else None
        more: dict[str, Any] = {
            "position": given.get("position"),
            "relationship": given.get("relationship") or "",
            "version": given.get("version"),
        }
        action = "move" if origin else "place"
        return Response(
            written(
                self.write(
                    action, given, [pid, *pids], lambda edit: places.place(edit, pid, pids, origin=origin, **more)
                )
            )
        )


class RemoveView(PlacesView):
    rights = {"POST": "delete"}

    @extend_schema(operation_id="children_remove", request=parameters.Remove, responses=answers.Written)
    def post(self, request: Request, pid: str) -> Response:
        """Take objects out of this one, with their numbers. The objects stay."""
        given, pid = self.parameters(parameters.Remove), parse_pid(pid)
        pids, version = list(map(parse_pid, given["pids"])), given.get("version")
        return Response(
            written(
                self.write("remove", given, [pid, *pids], lambda edit: places.remove(edit, pid, pids, version=version))
            )
        )


class OrderView(PlacesView):
    rights = {"POST": "replace"}

    @extend_schema(operation_id="children_order", request=parameters.Order, responses=answers.Written)
    def post(self, request: Request, pid: str) -> Response:
        """Put all the children in the order of a list, or sort them."""
        given, pid = self.parameters(parameters.Order), parse_pid(pid)
        pids = list(map(parse_pid, given["pids"])) if "pids" in given else None
        more: dict[str, Any] = {"pids": pids, "sort": given.get("sort") or "", "version": given.get("version")}
        return Response(written(self.write("order", given, [pid], lambda edit: places.order(edit, pid, **more))))


class MergeView(PlacesView):
    rights = {"POST": "purge"}

    @extend_schema(operation_id="objects_merge", request=parameters.Merge, responses=answers.Written)
    def post(self, request: Request, pid: str) -> Response:
        """Give this object every link and place of a duplicate, and purge that. Needs add and delete too."""
        self.actor.require("add", "delete")
        given, pid = self.parameters(parameters.Merge), parse_pid(pid)
        duplicate = parse_pid(given["duplicate"])
        return Response(
            written(self.write("merge", given, [pid, duplicate], lambda edit: merge.merge(edit, pid, duplicate)))
        )
