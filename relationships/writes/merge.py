"""Merging a duplicate into a survivor, which takes over its places, its children and its links."""

from relationships.reads import cards
from relationships.reads.sentences import named, one_per_link
from relationships.store import seats, styles
from relationships.writes import links, purge, shelves
from relationships.writes.edit import Edit
from relationships.writes.placer import Placer
from rucore.errors import Refusal, counted
from rucore.formats import rules
from rucore.formats.identifiers import is_object, pid_of
from rucore.formats.namespaces import ISLANDORA, MODEL
from rucore.formats.triples import Literal, Triple

# These say who may see an object, or number it in a parent. The survivor keeps its own.
_OWN = (f"{ISLANDORA}isViewableBy", f"{ISLANDORA}isManageableBy", styles.INHERITS_ACCESS, styles.NUMBER_IN)


def merge(edit: Edit, survivor: str, duplicate: str) -> None:
    edit.actor.require("add", "delete", "purge")
    if survivor == duplicate:
        raise Refusal("invalid", f"{survivor} cannot be merged with itself. Name its duplicate.")
    for pid in (survivor, duplicate):
        # Links that cannot be read would be lost with the duplicate, or could not be written to the survivor.
        for broken in edit.record(pid).unreadable:
            raise links.unreadable(pid, broken.dsid)
    edit.whole = True
    _take_places(edit, survivor, duplicate)
    _take_links(edit, survivor, duplicate)
    purge.purge(edit, [duplicate], alone=True)
    names = cards.names([survivor, duplicate])
    edit.sentence = f"Merged {named(duplicate, names)} ({duplicate}) into {named(survivor, names)} ({survivor})."
    # They speak of leaving the duplicate, whose links have all been carried over.
    edit.warnings[:] = [warning for warning in edit.warnings if "inheritXacmlFrom)" not in warning]


def _take_places(edit: Edit, survivor: str, duplicate: str) -> None:
    placer = Placer(edit)
    found = placer.seats_of([survivor, duplicate])
    if duplicate in found[survivor]:
        placer.remove(duplicate, [survivor])
    for parent in found[duplicate]:
        if parent == survivor or parent in found[survivor]:
            placer.remove(parent, [duplicate])
        else:
            placer.hand_over(parent, duplicate, survivor)
    placer.settle()
    if children := shelves.read(edit, duplicate).order:
        placer.place(survivor, children, origin=duplicate, own_links=True)
        placer.settle()


def _take_links(edit: Edit, survivor: str, duplicate: str) -> None:
    stated = edit.naming([duplicate])
    streams = {stream.dsid for stream in edit.record(survivor).datastreams}
    has = {triple.predicate for triple in edit.naming([survivor]) if triple.subject == survivor}

    def moved(node: str) -> str:
        return survivor + node.removeprefix(duplicate) if pid_of(node) == duplicate else node

    dropped = []
    for link in one_per_link(sorted(stated, key=stated.__getitem__), edit.registry):
        ends = [end for end in (link.subject, link.object) if isinstance(end, str)]
        halves = {
            Triple(
                moved(half.subject), half.predicate, moved(half.object) if isinstance(half.object, str) else half.object
            ): (None if half.pid == duplicate else place)
            for half in edit.registry.halves(link)
            if (place := edit.remove(half)) is not None
        }
        new = next(iter(halves))
        if new.pid == new.related_pid or links.exists(edit, new) or _is_its_own(link, duplicate):
            continue
        lost_stream = any(
            pid_of(end) == duplicate and not is_object(end) and end.partition("/")[2] not in streams for end in ends
        )
        clashes = isinstance(link.object, Literal) and (link.predicate in has or not is_object(link.subject))
        if lost_stream or clashes or (link.predicate.startswith(_OWN) and link.pid == duplicate) or rules.breaches(new):
            dropped.append(link)
        else:
            links.state(edit, halves)
    if dropped:
        kinds = ", ".join(sorted({edit.registry.phrase(link.predicate) for link in dropped})[:10])
        edit.warn(
            f"{counted(len(dropped), 'statement')} of {duplicate} will not be carried over: {kinds}. "
            f"{survivor} keeps its own values, access rules and datastreams."
        )


def _is_its_own(link: Triple, duplicate: str) -> bool:
    """The duplicate's content models, and what numbered it in a place that it has left."""
    return link.pid == duplicate and (
        link.predicate.startswith(MODEL) or link.predicate in (*styles.HAS_MODEL, *seats.VALUES[:2])
    )
