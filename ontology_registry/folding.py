"""Like warnings in one line."""

from collections.abc import Iterable, Sequence

_SHOWN_IN_FULL = 3
_NAMED = 8


def fold(alike: Iterable[tuple[str, str]]) -> list[str]:
    """Takes each warning with the name of what it is about."""
    names = {warning: name for name, warning in alike}
    if len(names) <= _SHOWN_IN_FULL:
        return list(names)
    others = list(names.values())[1:]
    return [f"{next(iter(names))} The like holds for {len(others):,} more: {listed(others)}."]


def listed(names: Sequence[str]) -> str:
    shown = [*names[:_NAMED], f"{len(names) - _NAMED:,} others"] if len(names) > _NAMED + 1 else list(names)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
