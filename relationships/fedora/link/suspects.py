"""Guessing which object fails a search. Reading one costs Fedora nothing, even if it is damaged."""

import re
from collections import Counter
from itertools import chain

from django.conf import settings
from django.db.models import Count, QuerySet
from django.db.models.functions import Length, Substr

from relationships.fedora.link.calls import Fedora
from relationships.fedora.link.connection import Failure, Outage, ServerError
from relationships.fedora.models import Remote
from rucore.formats.identifiers import normal_pid

# With more suspects than this, another failed search narrows them down first.
MOST = 2_000
ABSENT = "absent"
# How far past the highest number seen so far a damaged object's may be.
_NUMBERS_AHEAD = 100
_PID = r"[A-Za-z0-9.-]+:[A-Za-z0-9.~_%-]+"


def lost(answer: str) -> str | None:
    """The object of which Fedora says that it has lost a file."""
    found = re.search(f"low-level storage: (?:info:fedora/)?({_PID})", answer)
    return normal_pid(found[1]) if found else None


def mentioned(answer: str) -> list[str]:
    """What looks like a PID in an error. A stack trace's `Name.java:12` does too."""
    return [pid for text in re.findall(_PID, answer) if ".java:" not in text and (pid := normal_pid(text))][:10]


def unlisted(prefix: str, sweep: int | None) -> list[str]:
    """The objects that are known or can be guessed, and that this sweep has not listed; none if they are too many."""
    known = _under(prefix).values_list("pid", flat=True)
    found = list((known.filter(sweep__lt=sweep) if sweep else known)[: MOST + 1])
    guessed = {*_numbered(prefix), normal_pid(prefix)} - {None}
    guessed -= set(known.filter(pid__in=guessed))
    return [*(found if len(found) <= MOST else ()), *sorted(map(str, guessed))]


def fault(fedora: Fedora, pid: str) -> str:
    """What is wrong with the files that a search opens: nothing, `ABSENT`, or a sentence."""
    try:
        reading = fedora.patiently(lambda: fedora.read_if_there(pid))
    except Outage:
        raise
    except Failure as failure:
        return str(failure) if isinstance(failure, ServerError) else ""
    if not reading:
        return ABSENT
    return (reading.withheld or reading.unreadable["DC"]) if "DC" in reading.unreadable else ""


def next_characters(prefix: str) -> Counter[str]:
    """How many known PIDs go on with each character."""
    following = _under(prefix).annotate(next=Substr("pid", len(prefix) + 1, 1)).values_list("next")
    counts = Counter(dict(following.annotate(count=Count("pid"))))
    if (own := f"{settings.PID_NAMESPACE}:").startswith(prefix) and own != prefix:
        counts[own[len(prefix)]] += 1
    return counts


def are_any_known() -> bool:
    return Remote.objects.exclude(pid__startswith="fedora-system:").exists()


def _under(prefix: str) -> QuerySet[Remote]:
    return Remote.objects.filter(pid__gte=prefix, pid__lt=f"{prefix}\x7f")


def _numbered(prefix: str) -> list[str]:
    namespace, colon, digits = prefix.partition(":")
    if not colon or not re.fullmatch("([1-9][0-9]{0,15})?", digits):
        return []
    numbers = _under(f"{namespace}:").filter(pid__regex=":[0-9]{1,16}$").order_by(Length("pid").desc(), "-pid")
    highest = numbers.values_list("pid", flat=True).first() or ":0"
    end = int(highest.partition(":")[2]) + _NUMBERS_AHEAD + 1
    first = int(digits or 0)
    runs = [range(first * 10**n, min((first + 1) * 10**n, end)) for n in range(17)] if digits else [range(1, end)]
    return [f"{namespace}:{number}" for number in chain(*runs)] if sum(map(len, runs)) <= MOST else []
