"""What the commands `key` and `user` share."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable

from rucore.access import within
from rucore.errors import Refusal


def add_within(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--within", type=_pids, metavar="PID,…", help="allow changes only within these collections; or: anywhere"
    )


def _pids(text: str) -> list[str]:
    # An empty variable in a script must not lift the limit.
    if not text.strip(" ,;"):
        raise ArgumentTypeError("name a collection, or write: anywhere")
    try:
        return [] if text.strip().lower() == "anywhere" else within.parse(text)
    except Refusal as refusal:
        raise ArgumentTypeError(refusal.detail) from None


def explain_within(pids: list[str] | None, say: Callable[[str], None], *, bars_more: bool) -> None:
    for pid in within.absent(pids or []):
        say(f"Warning: there is no object {pid} in the store yet. Check the PID.")
    if pids and bars_more:
        say("While it is limited to collections, it cannot change the registry, keys or people.")


def within_column(stored: str) -> str:
    """A last column, for those who are limited."""
    return f"\twithin {','.join(stored.split())}" if stored else ""
