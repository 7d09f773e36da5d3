"""New PIDs."""

from collections.abc import Callable, Container

from django.conf import settings
from django.db import transaction

from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import normal_pid
from rucore.objects.models import PidCounter

_TRIED_AT_ONCE = 1_000


def mint(count: int, namespace: str, in_use: Callable[[list[str]], Container[str]] = frozenset) -> list[str]:
    """PIDs that were never given out before, and that `in_use` does not pick out."""
    namespace = namespace or settings.PID_NAMESPACE
    if normal_pid(f"{namespace}:1") != f"{namespace}:1" or len(namespace) > 50:
        raise Refusal(
            "invalid",
            f"{quoted(namespace)} is not a PID namespace. Use up to 50 letters, digits, - and . only.",
        )
    with transaction.atomic():
        counter, _ = PidCounter.objects.select_for_update().get_or_create(namespace=namespace)
        minted: list[str] = []
        size = count
        while len(minted) < count:
            candidates = [f"{namespace}:{counter.last + step}" for step in range(1, size + 1)]
            taken, size = in_use(candidates), min(8 * size, _TRIED_AT_ONCE)
            for pid in candidates:
                if len(minted) < count:
                    counter.last += 1
                    minted += [] if pid in taken else [pid]
        counter.save()
    return minted
