"""New PIDs."""

from django.conf import settings
from django.db import transaction

from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import normal_pid
from rucore.objects import storage
from rucore.objects.models import PidCounter

_TRIED_AT_ONCE = 200


def mint(count: int = 1, namespace: str = "") -> list[str]:
    """PIDs that no object has and that were never given out before."""
    namespace = namespace or settings.PID_NAMESPACE
    if normal_pid(f"{namespace}:1") != f"{namespace}:1" or len(namespace) > 50:
        raise Refusal(
            "invalid",
            f"{quoted(namespace)} is not a PID namespace. Use up to 50 letters, digits, - and . only.",
        )
    with transaction.atomic():
        counter, _ = PidCounter.objects.select_for_update().get_or_create(namespace=namespace)
        minted: list[str] = []
        while len(minted) < count:
            candidates = [f"{namespace}:{counter.last + step}" for step in range(1, _TRIED_AT_ONCE + 1)]
            taken = storage.labels(candidates)
            for pid in candidates:
                if len(minted) < count:
                    counter.last += 1
                    minted += [] if pid in taken else [pid]
        counter.save()
    return minted
