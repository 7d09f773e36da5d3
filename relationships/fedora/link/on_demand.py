"""Reading an object from Fedora at the moment that somebody asks for it."""

import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, wait

from django.conf import settings

from relationships.fedora.link.answers import Reading
from relationships.fedora.link.calls import Fedora
from relationships.fedora.link.connection import Failure, shown_address
from relationships.fedora.link.storing import Pulled, store
from relationships.fedora.models import Link, Waiting
from rucore.database import sql
from rucore.formats.identifiers import normal_pid, pid_of, trimmed
from rucore.formats.namespaces import FEDORA
from rucore.objects import storage

# Somebody is waiting, so a slow Fedora is given up on long before its usual timeout.
SECONDS = 5
MOST_OBJECTS = 1_000
# Once it has been too slow, this process does not ask it again for so long.
_REST_SECONDS = 15
_too_slow_at: dict[str, float] = {}


def read_absent(named: Iterable[object]) -> None:
    """Read those of the named objects that the store lacks. Call it before `editing`, never inside.

    Anything that names no object is passed over, and whatever Fedora does not supply stays absent.
    """
    if not settings.FEDORA_URL or not shown_address() or not (pids := _absent(named)):
        return
    turn = Link.current().turn
    store(_read(pids), turn, Pulled())


def _read(pids: list[str]) -> dict[str, Reading]:
    if time.monotonic() - _too_slow_at.get(settings.FEDORA_URL, -_REST_SECONDS) < _REST_SECONDS:
        return {}
    pool = ThreadPoolExecutor(settings.FEDORA_CONNECTIONS)
    with Fedora(SECONDS + 1) as fedora:
        done = wait([pool.submit(fedora.read_if_there, pid) for pid in pids], timeout=SECONDS).done
        pool.shutdown(wait=False, cancel_futures=True)
    if not done:
        _too_slow_at[settings.FEDORA_URL] = time.monotonic()
    readings = [read.result() for read in done if not isinstance(read.exception(), Failure)]
    return {reading.copy.record.pid: reading for reading in readings if reading}


def _absent(named: Iterable[object]) -> list[str]:
    texts = {trimmed(name).removeprefix(FEDORA) for name in named if isinstance(name, str)}
    pids = {pid for text in texts if (pid := normal_pid(pid_of(text)))}
    absent = []
    for chunk in sql.chunks(sorted(pids - storage.labels(pids).keys())):
        # These are absent because they were purged here.
        purged = set(Waiting.objects.filter(pid__in=chunk).values_list("pid", flat=True))
        absent += [pid for pid in chunk if pid not in purged]
    return absent[:MOST_OBJECTS]
