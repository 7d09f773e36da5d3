"""A harvester's request, checked as the protocol says."""

import base64
import re
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import NamedTuple

from relationships.oai.standing import SET_SPEC_PART
from rucore.errors import quoted

TOKEN = "resumptionToken"
_LISTING = ({"metadataPrefix"}, {"from", "until", "set", TOKEN})
# The arguments that each verb needs, and those that it may have.
_VERBS: dict[str, tuple[set[str], set[str]]] = {
    "Identify": (set(), set()),
    "ListMetadataFormats": (set(), {"identifier"}),
    "ListSets": (set(), {TOKEN}),
    "GetRecord": ({"identifier", "metadataPrefix"}, set()),
    "ListIdentifiers": _LISTING,
    "ListRecords": _LISTING,
}
_TIME = (re.compile("[0-9]{4}-[0-9]{2}-[0-9]{2}(T[0-9]{2}:[0-9]{2}:[0-9]{2}Z)?"), "2020-01-31 or 2020-01-31T09:30:00Z")
_FORMS = {
    "metadataPrefix": (re.compile(SET_SPEC_PART), "oai_dc"),
    "set": (re.compile(f"{SET_SPEC_PART}(?::{SET_SPEC_PART})*"), "a spec that ListSets gives"),
    "from": _TIME,
    "until": _TIME,
}
_PLACE = re.compile(r"(\w+) (\S*) (-?[0-9]{1,12}) (-?[0-9]{1,12}) ([0-9]{1,12}) (\S+)")
_DAY, _END_OF_TIME = 24 * 60 * 60, 10**12 - 1


class OaiError(Exception):
    """One of the protocol's own errors, which are sent with the status 200."""

    def __init__(self, code: str, detail: str) -> None:
        self.code, self.detail = code, detail


class Place(NamedTuple):
    """How far a list has been read. A resumption token holds all of it, so none expires and any node takes it."""

    verb: str
    set_spec: str = ""
    until: int = _END_OF_TIME
    stamp: int = 0
    sent: int = 0
    # The last identifier, or the last set's spec.
    last: str = ""

    @property
    def token(self) -> str:
        return base64.urlsafe_b64encode(" ".join(map(str, self)).encode()).decode().rstrip("=")


def checked(given: Mapping[str, list[str]]) -> dict[str, str]:
    """The verb and its arguments."""
    verbs = given.get("verb", [])
    if len(verbs) != 1 or verbs[0] not in _VERBS:
        raise OaiError("badVerb", f"Give one verb: {', '.join(_VERBS)}.")
    needed, optional = _VERBS[verbs[0]]
    for name, values in given.items():
        if name not in {"verb", *needed, *optional}:
            raise OaiError("badArgument", f"{verbs[0]} takes no argument {quoted(name)}.")
        if len(values) > 1 or not values[0] or not values[0].isprintable():
            raise OaiError("badArgument", f"Give {name} once, with a value in printable characters.")
        if name in _FORMS and not _FORMS[name][0].fullmatch(values[0]):
            raise OaiError("badArgument", f"{name} must look like {_FORMS[name][1]}, not {quoted(values[0])}.")
    if TOKEN in given and len(given) > 2:
        raise OaiError("badArgument", f"A {TOKEN} goes with the verb alone.")
    if TOKEN not in given and (missing := needed - given.keys()):
        raise OaiError("badArgument", f"{verbs[0]} needs the argument {min(missing)}.")
    return {name: values[0] for name, values in given.items()}


def place_of(arguments: Mapping[str, str]) -> Place:
    if TOKEN in arguments:
        return _resumed(arguments["verb"], arguments[TOKEN])
    start, end = arguments.get("from"), arguments.get("until")
    if start and end and (len(start) != len(end) or start > end):
        raise OaiError("badArgument", "from and until must both be days or both be times, and from cannot be later.")
    until = _seconds(end) + (0 if "T" in end else _DAY - 1) if end else _END_OF_TIME
    return Place(arguments["verb"], arguments.get("set", ""), until, _seconds(start) if start else 0)


def _seconds(text: str) -> int:
    try:
        return int(datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp())
    except ValueError:
        raise OaiError("badArgument", f"{quoted(text)} is not in the calendar.") from None


def _resumed(verb: str, token: str) -> Place:
    try:
        text = base64.urlsafe_b64decode(f"{token}==").decode()
    except ValueError:
        text = ""
    if (found := _PLACE.fullmatch(text)) and text.isprintable():
        place = Place(verb, found[2], int(found[3]), int(found[4]), int(found[5]), found[6])
        if place.token == token:
            return place
    raise OaiError("badResumptionToken", f"This is not a token that {verb} gave. Begin the list again.")
