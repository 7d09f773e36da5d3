"""The home page, and the tree of whatever has children."""

from typing import Any, NamedTuple

from django.http import HttpResponse
from django.shortcuts import render

from relationships.editor.pages.inputs import PAGE_SIZE
from relationships.frame.heading import known_card
from relationships.reads import cards, children, history
from relationships.reads.cards import Card
from relationships.reads.children import Listing
from relationships.store.place_index import TOP
from rucore.database.snapshots import snapshot
from rucore.pages import PageRequest, page

# So few branches open by themselves, to so many levels: most repositories hang from a single root.
_FEW, _OPEN_LEVELS = 3, 2
_RECENT_CHANGES = 8
_LOOSE_SHOWN = 10


class Level(NamedTuple):
    parent: str
    # Each branch, with the level below it if that is open.
    branches: list[tuple[Card, "Level | None"]]
    next: str | None


def level(parent: str, *, way: tuple[str, ...] = (), open_levels: int = 0, cursor: str | None = None) -> Level:
    """The branches of a parent, open along a `way` down."""
    found = children.page(Listing(parent, "title", branches=True), PAGE_SIZE, cursor, positions=False)
    shown = [child.card for child in found.items]
    if way and way[0] not in [card.pid for card in shown] and children.is_branch(way[0]):
        shown += cards.cards(way[:1]).values()

    def below(card: Card) -> Level | None:
        if card.branches and way[:1] == (card.pid,):
            return level(card.pid, way=way[1:])
        return (
            level(card.pid, open_levels=open_levels - 1)
            if card.branches and open_levels and len(shown) <= _FEW
            else None
        )

    return Level(parent, [(card, below(card)) for card in shown], found.next)


def around(frame: dict[str, Any]) -> Level:
    """The tree, open down to the object that a page is about."""
    return level(TOP, way=(*(pid for pid, _ in frame["crumbs"]), frame["pid"]))


@page("get")
@snapshot()
def home(request: PageRequest) -> HttpResponse:
    top = level(TOP, open_levels=_OPEN_LEVELS)
    context = {"level": top, "changes": history.changes(_RECENT_CHANGES, newest_first=True)}
    if not top.branches:
        context["loose"] = children.page(Listing(TOP, "title"), _LOOSE_SHOWN).items
    return render(request, "editor/home.html", context)


@page("get")
def branches(request: PageRequest) -> HttpResponse:
    """One level of the tree, or more of it."""
    parent = known_card(request.GET["parent"]).pid if request.GET.get("parent") else TOP
    return render(request, "editor/tree.html", {"level": level(parent, cursor=request.GET.get("cursor"))})
