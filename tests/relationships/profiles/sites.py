"""Small sites, each stating its links as that kind of site does."""

import io
import json
from contextlib import suppress

from django.core.management import CommandError, call_command

from rucore.formats.triples import Literal, Triple

ISLANDORA = "http://islandora.ca/ontology/relsext#"
KRAMERIUS = "http://www.nsdl.org/ontologies/relationships#"
LOCAL = "https://example.edu/terms#"


def islandora(store, pages=12):
    store.state("maps hasModel islandora:collectionCModel", "book isMemberOfCollection maps")
    store.state("book hasModel islandora:bookCModel")
    for number in range(1, pages + 1):
        page = f"page{number}"
        sequence = Triple(f"t:{page}", f"{ISLANDORA}isSequenceNumber", Literal(str(number)))
        store.state(f"{page} isMemberOf book", f"{page} {ISLANDORA}isPageOf book", sequence)


def kramerius(store):
    store.create("p1", "p2")
    store.state(f"gazette {KRAMERIUS}hasVolume v1", f"v1 {KRAMERIUS}hasItem i1")
    store.state(f"i1 {KRAMERIUS}hasPage p2", f"i1 {KRAMERIUS}hasPage p1")


def findings():
    out = io.StringIO()
    with suppress(CommandError):
        call_command("verify", "--json", stdout=out, stderr=io.StringIO())
    return json.loads(out.getvalue())["findings"]


def purged_with(api, pid):
    return [row["pid"] for row in api.delete(f"/api/objects/{pid}?dry_run=true").json()["purged"]]
