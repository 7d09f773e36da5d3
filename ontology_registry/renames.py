"""Following a term's URI from the time of an old change to now."""

from itertools import groupby

from ontology_registry.models import Rename


def since(change_id: int) -> dict[str, str]:
    """Today's URI for each one whose statements have been rewritten after this change."""
    today: dict[str, str] = {}
    later = Rename.objects.filter(change_id__gt=change_id).order_by("-change_id")
    for _, together in groupby(later, key=lambda rename: rename.change_id):
        today |= {rename.old_uri: today.get(rename.new_uri, rename.new_uri) for rename in together}
    return today
