"""What `backup` and `restore` tell the person who runs them."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console

from rucore.backup.saving import Progress

_NOUNS = {
    "digital_object": ("object", "objects"),
    "statement": ("statement", "statements"),
    "change": ("change", "changes"),
    "term": ("term", "terms"),
    "application_key": ("key", "keys"),
    "person": ("person", "people"),
}


@contextmanager
def showing_progress(verb: str) -> Iterator[Progress]:
    """A line that keeps count on a terminal, and nothing in a log."""
    done: Counter[str] = Counter()
    with Console(stderr=True).status(verb) as status:

        def advance(table: str, rows: int) -> None:
            done[table] += rows
            status.update(f"{verb} {table}: {done[table]:,} rows")

        yield advance


def contents(counts: Counter[str]) -> str:
    *most, last = [f"{counts[table]:,} {nouns[counts[table] != 1]}" for table, nouns in _NOUNS.items()]
    return f"{', '.join(most)} and {last}"
