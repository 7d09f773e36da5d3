import math
from typing import Any

from relationships.oai.catching_up import catch_up
from relationships.oai.config import feed
from relationships.oai.models import EVERYTHING, Listing, Seen
from rucore.errors import Refusal
from rucore.objects import storage
from rucore.terminal.commands import StoreCommand


class Command(StoreCommand):
    help = "Bring the list that OAI-PMH publishes up to date, and count it."

    def handle(self, *args: Any, **options: Any) -> None:
        published = feed()
        if not published.collections:
            raise Refusal("invalid", "Nothing is published. Name the collections in RUCORE_OAI_COLLECTIONS.")
        catch_up(published, math.inf)
        present, sets = storage.labels(published.collections), Seen.objects.exclude(set_spec="")
        for pid in published.collections:
            if pid not in present:
                self.say(f"{pid} is not in the store.")
            elif not sets.filter(pid=pid).exists():
                self.say(f"{pid} is restricted, not Active or a dependent, so nothing is published through it.")
        listed, deleted = (Listing.objects.filter(set_spec=EVERYTHING, deleted=gone).count() for gone in (False, True))
        self.stdout.write(f"Records: {listed:,} published, {deleted:,} deleted. Sets: {sets.count():,}.")
