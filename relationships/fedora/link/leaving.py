"""Ending the link. The objects, their statements and the history stay."""

from django.conf import settings

from relationships.fedora.link import leases, outbox, pids, pull, push
from relationships.fedora.models import Damage, Lease, Link, Note, Remote, ReservedPid, Tombstone, Waiting
from rucore.errors import Refusal


def unlink(*, force: bool) -> None:
    if settings.FEDORA_URL or leases.is_taken(pull.JOB) or leases.is_taken(push.JOB):
        raise Refusal("in-use", "The link would begin again. Stop `rucore serve` and unset RUCORE_FEDORA_URL first.")
    with outbox.locked():
        if (waiting := Waiting.objects.count()) and not force:
            raise Refusal(
                "in-use",
                f"Objects with edits that Fedora does not have: {waiting:,}. Send them with `rucore fedora push`, "
                "or add --force to keep the edits here and never send them.",
            )
        pids.count_on_alone()
        for model in (Note, Waiting, Tombstone, Remote, Damage, ReservedPid, Lease, Link):
            model.objects.all().delete()
