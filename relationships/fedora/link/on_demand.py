"""Reading an object from Fedora at the moment that somebody asks for it."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from datetime import timedelta

from django.conf import settings
from django.utils import timezone

from relationships.fedora.link.calls import Fedora
from relationships.fedora.link.connection import Failure
from relationships.fedora.link.storing import Pulled, store
from relationships.fedora.models import Link, Waiting
from rucore import sql
from rucore.errors import Refusal
from rucore.formats.identifiers import normal_pid, pid_of, trimmed
from rucore.formats.namespaces import FEDORA
from rucore.objects import storage

# Somebody is waiting, so a slow Fedora is given up on long before its usual timeout.
SECONDS = 5
MOST_OBJECTS = 1_000
# For this long after Fedora was found to be down, it is not asked.
_OUTAGE_LASTS = timedelta(seconds=5)


def read_absent(named: Iterable[object]) -> None:
    """Read those of the named objects that the store lacks. Call it before `editing`, never inside.

    Anything that names no object is passed over, and whatever Fedora does not supply stays absent.
    """
    if not settings.FEDORA_URL:
        return
    pids = _absent(named)
    link = Link.current() if pids else None
    if not link or (link.outage and link.outage_seen and timezone.now() - link.outage_seen < _OUTAGE_LASTS):
        return
    try:
        fedora = Fedora(min(SECONDS, settings.FEDORA_TIMEOUT_SECONDS))
    except Refusal:
        return
    pool = ThreadPoolExecutor(settings.FEDORA_CONNECTIONS)
    with fedora:
        reads = {pid: pool.submit(fedora.read_if_there, pid) for pid in pids}
        done = wait(reads.values(), timeout=SECONDS).done
        pool.shutdown(wait=False, cancel_futures=True)
    answered = {p: read for p, read in reads.items() if read in done and not isinstance(read.exception(), Failure)}
    store({pid: found for pid, read in answered.items() if (found := read.result())}, link.turn, Pulled())


def _absent(named: Iterable[object]) -> list[str]:
    texts = {trimmed(name).removeprefix(FEDORA) for name in named if isinstance(name, str)}
    pids = {pid for text in texts if (pid := normal_pid(pid_of(text)))}
    absent = []
    for chunk in sql.chunks(sorted(pids - storage.labels(pids).keys())):
        # These are absent because they were purged here.
        purged = set(Waiting.objects.filter(pid__in=chunk).values_list("pid", flat=True))
        absent += [pid for pid in chunk if pid not in purged]
    return absent[:MOST_OBJECTS]
