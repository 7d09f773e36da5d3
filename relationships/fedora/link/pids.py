"""New PIDs on a linked site, which must be ones that Fedora will never give to anybody else."""

import secrets
from contextlib import suppress

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet

from relationships.fedora.link.calls import Fedora
from relationships.fedora.link.connection import Failure, shown_address
from relationships.fedora.link.on_demand import SECONDS
from relationships.fedora.models import ReservedPid, is_linked
from relationships.writes.upstream import spoken_for
from rucore.formats.identifiers import MAX_ID_LENGTH
from rucore.objects import minting
from rucore.objects.models import PidCounter

STOCK = 100


def mint(count: int = 1, namespace: str = "") -> list[str]:
    """As `minting.mint`. It never calls Fedora: when the reserve is empty, it makes random PIDs instead."""
    namespace = namespace or settings.PID_NAMESPACE
    if not is_linked():
        return minting.mint(count, namespace, spoken_for)
    # Minting none refuses a bad namespace.
    minting.mint(0, namespace)
    with transaction.atomic():
        reserve = [row.pid for row in _reserved(namespace).select_for_update().order_by("id")[: count + STOCK]]
        taken = spoken_for(reserve)
        minted = [pid for pid in reserve if pid not in taken][:count]
        ReservedPid.objects.filter(pid__in=[*minted, *taken]).delete()
    return minted + [f"{namespace}:r{secrets.token_hex(10)}"[:MAX_ID_LENGTH] for _ in range(count - len(minted))]


def mint_asking(count: int, namespace: str = "") -> list[str]:
    """As `mint`, but what the reserve lacks is asked of Fedora first. Never call it inside an edit."""
    namespace = namespace or settings.PID_NAMESPACE
    minting.mint(0, namespace)
    if shown_address() and (lacking := count - _reserved(namespace).count()) > 0:
        with suppress(Failure), Fedora(SECONDS) as fedora:
            _reserve(fedora, lacking, namespace)
    return mint(count, namespace)


def in_stock() -> int:
    return _reserved(settings.PID_NAMESPACE).count()


def is_low() -> bool:
    return in_stock() <= STOCK // 2


def restock(fedora: Fedora) -> None:
    if is_low():
        _reserve(fedora, STOCK, settings.PID_NAMESPACE)


def _reserve(fedora: Fedora, count: int, namespace: str) -> None:
    given = fedora.next_pids(count, namespace)
    ReservedPid.objects.bulk_create([ReservedPid(pid=pid) for pid in given], ignore_conflicts=True)


def count_on_alone() -> None:
    """Go on from Fedora's numbering, so that the PID of an object purged under the link is not given out again."""
    for pid in ReservedPid.objects.values_list("pid", flat=True):
        namespace, _, number = pid.partition(":")
        if number.isdecimal() and len(number) < 19:
            PidCounter.objects.get_or_create(namespace=namespace)
            PidCounter.objects.filter(namespace=namespace, last__lt=int(number)).update(last=int(number))


def _reserved(namespace: str) -> QuerySet[ReservedPid]:
    # `;` follows `:`, and a range keeps letter case on SQLite, where `startswith` does not.
    return ReservedPid.objects.filter(pid__gt=f"{namespace}:", pid__lt=f"{namespace};")
