"""Finding the object that someone has named in a field."""

from relationships.frame.heading import known_object
from relationships.reads import search
from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import normal_pid, trimmed
from rucore.formats.words import cut


def picked_object(text: str, *, parent: bool = False) -> tuple[str, str]:
    """What a picker names: the object with this PID, the only one with this title, or the only one that is found.

    Where a `parent` is wanted, collections come first.
    """
    if normal_pid(trimmed(text)):
        return known_object(text)
    for branches in (True, False) if parent else (False,):
        found = [hit.card for hit in search.search(search.Query(text, dependents=True, branches=branches), 2).items]
        titled = [card for card in found if cut(card.title)[0] == cut(text)[0]]
        if len(best := titled or found) == 1:
            return best[0].pid, best[0].name
        if found:
            break
    problem = "Several objects match" if found else "Nothing matches"
    raise Refusal("invalid", f"{problem} {quoted(text)}. Pick one of the suggestions, or type its PID.")


def picked_pid(text: str, *, parent: bool = False) -> str:
    """Likewise, but a PID needs no object, which may be absent or purged. Nothing typed gives nothing."""
    return text.strip() and (normal_pid(trimmed(text)) or picked_object(text, parent=parent)[0])
