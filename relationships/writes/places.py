"""Place, move, remove and order, each as one change that is told in a sentence and undone whole."""

from collections import Counter
from collections.abc import Sequence

from relationships.reads import cards, children
from relationships.reads.children import Listing
from relationships.reads.sentences import named
from relationships.store import place_index, styles
from relationships.writes import links
from relationships.writes.edit import Edit
from relationships.writes.placer import Placer
from rucore.errors import Refusal, counted


def place(
    edit: Edit,
    parent: str,
    pids: Sequence[str],
    *,
    origin: str | None = None,
    position: int | None = None,
    relationship: str = "",
    version: str | None = None,
) -> list[str]:
    """Returns the children that were not there already."""
    edit.actor.require("add", *["delete"] * bool(origin))
    placer = _begin(edit, parent, pids, version)
    placed = placer.place(parent, pids, origin=origin, position=position, relationship=relationship)
    placer.settle()
    names = cards.names([parent, origin or parent])
    what, where = _told(placer, parent, placed), named(parent, names)
    at = f", at position {position:,}" if position else ""
    if origin == parent:
        edit.sentence = f"Moved {what} to {f'position {position:,}' if position else 'the end'} of {where}."
    else:
        edit.sentence = (
            f"Moved {what} from {named(origin, names)} to {where}{at}." if origin else f"Put {what} in {where}{at}."
        )
    return placed


def remove(edit: Edit, parent: str, pids: Sequence[str], *, version: str | None = None) -> list[str]:
    """The objects stay. Returns those that were in the parent."""
    edit.actor.require("delete")
    placer = _begin(edit, parent, pids, version)
    noun = _noun(placer, parent, pids)
    removed = placer.remove(parent, pids)
    placer.settle()
    if strangers := sorted(set(pids).difference(removed)):
        who = f"{strangers[0]} is" if len(strangers) == 1 else f"{len(strangers):,} of the objects are"
        edit.warn(f"{who} not in {parent}, so there was nothing to take out.")
    edit.sentence = f"Took {_listed(edit, removed, noun)} out of {named(parent, cards.names([parent]))}."
    return removed


def order(
    edit: Edit, parent: str, *, pids: Sequence[str] | None = None, sort: str = "", version: str | None = None
) -> None:
    """By a list of all the children, or by one of the sorts that lists have."""
    edit.actor.require("replace")
    if (pids is None) == (not sort):
        raise Refusal("invalid", "Give either pids, with all the children in their new order, or sort.")
    wanted = list(children.pids(Listing(parent, sort))) if pids is None else pids
    placer = _begin(edit, parent, wanted, version)
    placer.order(parent, wanted)
    placer.settle()
    what = f"the {counted(len(wanted), _noun(placer, parent, wanted))} of {named(parent, cards.names([parent]))}"
    key = sort.lstrip("-").replace("pid", "PID").replace("modified", "last change")
    if key in ("", "order"):
        edit.sentence = f"{'Reversed' if sort.startswith('-') else 'Reordered'} {what}."
    else:
        edit.sentence = f"Sorted {what} by {key}{', in reverse' * sort.startswith('-')}."


def _begin(edit: Edit, parent: str, pids: Sequence[str], version: str | None) -> Placer:
    links.require_object(edit, parent)
    if version is not None:
        edit.watch([parent])
        if version != children.version(place_index.family(parent)):
            raise Refusal(
                "stale",
                f"The children of {parent}, or their order, have changed since you read them. "
                "Nothing was changed; read them again.",
            )
    if len(set(pids)) < len(pids):
        twice = next(pid for pid, count in Counter(pids).items() if count > 1)
        raise Refusal("invalid", f"{twice} is named more than once. Name each object once.", pid=twice)
    edit.whole = True
    return Placer(edit)


def _told(placer: Placer, parent: str, pids: Sequence[str]) -> str:
    return _listed(placer.edit, pids, _noun(placer, parent, pids))


def _listed(edit: Edit, pids: Sequence[str], noun: str) -> str:
    if len(pids) != 1:
        return counted(len(pids), noun)
    summary = edit.summary(pids[0])
    return named(pids[0], {pids[0]: summary.label} if summary and summary.label else cards.names(pids))


def _noun(placer: Placer, parent: str, pids: Sequence[str]) -> str:
    """What the children are, going by the first and the last."""
    found = [own.get(parent) for own in placer.seats_of({*pids[:1], *pids[-1:]}).values()]
    halves = [[half.predicate for half in seat.links] if seat else [] for seat in found]
    for noun, ending in (("page", (styles.PAGE_OF, "#hasPage")), ("volume", "#hasVolume")):
        if halves and all(any(uri.endswith(ending) for uri in some) for some in halves):
            return noun
    return "object"
