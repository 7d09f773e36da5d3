"""Making, checking and revoking application keys."""

import hashlib
import secrets
from collections.abc import Iterable
from datetime import datetime, timedelta

from django.db import IntegrityError, transaction
from django.utils import timezone

from rucore.access.actors import RIGHTS, Actor, limited
from rucore.access.models import ApplicationKey
from rucore.access.within import stored
from rucore.database import dialects, sql
from rucore.errors import Refusal, quoted

# Noting every use would turn each read into a write.
_LAST_USED_PRECISION = timedelta(minutes=1)


def parse_rights(names: Iterable[str]) -> str:
    wanted = {name.strip().lower() for name in names} - {""}
    unknown = wanted - {*RIGHTS, "all"}
    if unknown or not wanted:
        problem = f"{quoted(min(unknown))} is not a right" if unknown else "A key needs a right"
        raise Refusal("invalid", f"{problem}. Choose from {', '.join(RIGHTS)}, or all.")
    return ",".join(right for right in RIGHTS if right in wanted or "all" in wanted)


def create_key(
    name: str, rights: Iterable[str], expires: datetime | None = None, *, secret: str = "", within: Iterable[str] = ()
) -> str:
    """Make a key and return its secret, which is not kept."""
    name = name.strip()
    if not name or len(name) > 100 or not name.isprintable():
        raise Refusal("invalid", "A key's name is one line of 1 to 100 characters.")
    secret = secret or f"rucore_{secrets.token_hex(24)}"
    try:
        with transaction.atomic():
            ApplicationKey.objects.create(
                name=name, digest=_digest(secret), rights=parse_rights(rights), expires=expires, within=stored(within)
            )
    except IntegrityError:
        raise Refusal("exists", f"There is already a key named {name}. Revoke it, or use another name.") from None
    return secret


@transaction.atomic
def change_rights(key_id: int, given: set[str], taken: set[str]) -> None:
    """Only these rights change, whatever someone else has done to the others meanwhile."""
    key = ApplicationKey.objects.select_for_update().get(pk=key_id)
    if not (rights := (set(key.right_list) | given) - taken):
        raise Refusal("stale", f"The key {key} was changed elsewhere, and this would leave it no right. Look again.")
    key.rights = parse_rights(rights)
    key.save(update_fields=["rights"])


def revoke_key(name: str) -> None:
    live = ApplicationKey.objects.filter(name=name.strip(), revoked=None)
    if not name.strip().isprintable() or not live.update(revoked=timezone.now()):
        raise Refusal("not-found", f"There is no key named {quoted(name)} to revoke.")


def authenticate(secret: str) -> Actor:
    with sql.prepared():
        found = sql.rows(
            "SELECT id, name, rights, within, expires, last_used FROM application_key "
            "WHERE digest = %s AND revoked IS NULL",
            [_digest(secret.strip())],
        )
    if not found:
        raise Refusal("bad-key", "This key is unknown or has been revoked. Ask an admin for a new one.")
    key_id, name, rights, within, expires, last_used = found[0]
    now = timezone.now()
    if expires and sql.aware(expires) <= now:
        raise Refusal("bad-key", f"The key {name} has expired. Ask an admin for a new one.")
    if not last_used or now - sql.aware(last_used) > _LAST_USED_PRECISION:
        dialects.write_unless_busy("UPDATE application_key SET last_used = %s WHERE id = %s", [sql.moment(now), key_id])
    return limited(name, "key", frozenset(rights.split(",")), within)


def _digest(secret: str) -> str:
    # A secret is 192 random bits, so a fast hash is enough.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
