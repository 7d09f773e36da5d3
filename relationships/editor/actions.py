"""The changes that pages preview and then make, at once or as a job. Each is named, and given plain JSON."""

import hashlib
from collections.abc import Callable, Iterable
from itertools import islice
from typing import Any, NamedTuple

from relationships.reads import children, pairs, search
from relationships.reads.children import Listing
from relationships.store import place_index
from relationships.writes import bulk, drafts, merge, places, purge
from relationships.writes.edit import Edit, StalePreview
from rucore import limits
from rucore.access.actors import Actor
from rucore.formats.triples import Triple

Given = dict[str, Any]
# A change to more objects or links than this runs as a job.
LARGE = 1_000


class Done(NamedTuple):
    # Differs if a preview no longer tells the truth.
    fingerprint: str
    result: Any = None


def digest(values: Iterable[object]) -> str:
    found = hashlib.blake2b(digest_size=16)
    for value in values:
        found.update(repr(value).encode())
    return found.hexdigest()


def chosen_pids(given: Given) -> list[str]:
    """The ticked objects, or all that a list or a search has."""
    most = limits.SHEET_ROWS.value + 1
    if "listing" in given:
        pids = list(islice(children.pids(Listing(**given["listing"])), most))
    else:
        pids = search.pids(search.Query(**given["search"]), most) if "search" in given else given["pids"]
    limits.SHEET_ROWS.check(len(pids))
    return pids


def placing_fingerprint(given: Given, pids: list[str]) -> str:
    """A position means something else once the parent's children have changed."""
    version = children.version(place_index.family(given["parent"])) if given.get("position") else ""
    return digest([version, *pids])


def _place(edit: Edit, given: Given) -> Done:
    pids = chosen_pids(given)
    if given.get("position"):
        edit.watch([given["parent"]])
    more = {name: given[name] for name in ("origin", "position") if given.get(name)}
    return Done(placing_fingerprint(given, pids), places.place(edit, given["parent"], pids, **more))


def _remove(edit: Edit, given: Given) -> Done:
    pids = chosen_pids(given)
    return Done(placing_fingerprint(given, pids), places.remove(edit, given["parent"], pids))


def sorted_pids(given: Given) -> list[str]:
    return list(children.pids(Listing(given["parent"], given["sort"])))


def _sort(edit: Edit, given: Given) -> Done:
    places.order(edit, given["parent"], sort=given["sort"])
    return Done(digest(sorted_pids(given)))


def _steps(edit: Edit) -> str:
    return digest(sorted(map(repr, placed)) for delta in edit.deltas() for placed in (delta.added, delta.removed))


def _merge(edit: Edit, given: Given) -> Done:
    merge.merge(edit, given["survivor"], given["duplicate"])
    return Done(_steps(edit))


def _purge(edit: Edit, given: Given) -> Done:
    result = purge.purge(edit, [given["pid"]], include_shared=given["shared"])
    return Done(result.fingerprint, result)


def _change_links(edit: Edit, given: Given) -> Done:
    chosen: Iterable[Triple]
    if "filter" in given:
        chosen = (pair.link for pair in pairs.stream(edit.registry, pairs.PairFilter(**given["filter"])))
    else:
        chosen = map(Triple.from_list, given["links"])
    outcome = bulk.change(edit, edit.action, chosen, term=given["term"])
    return Done(_steps(edit), outcome)


_ACTIONS: dict[str, Callable[[Edit, Given], Done]] = {
    "place": _place,
    "move": _place,
    "remove": _remove,
    "order": _sort,
    "merge": _merge,
    "purge": _purge,
    "delete": _change_links,
    "replace": _change_links,
}


def preview(actor: Actor, action: str, given: Given) -> tuple[Edit, Done]:
    return drafts.carry_out(actor, action, lambda edit: _ACTIONS[action](edit, given), dry_run=True)


def carry_out(
    actor: Actor,
    action: str,
    given: Given,
    note: str,
    fingerprint: str,
    *,
    progress: Callable[[int, int], None] | None = None,
    when_saved: Callable[[Edit], None] = lambda edit: None,
) -> Edit:
    """Raises StalePreview unless it is still the change that was previewed."""

    def work(edit: Edit) -> None:
        if _ACTIONS[action](edit, given).fingerprint != fingerprint:
            raise StalePreview
        edit.under_lock(lambda: when_saved(edit))

    return drafts.carry_out(actor, action, work, note=note, progress=progress)[0]
