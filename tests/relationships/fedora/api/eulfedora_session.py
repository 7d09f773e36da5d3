"""What an application does with eulfedora. It runs in eulfedora's own environment: `python THIS URL KEY`."""

import json
import sys

from eulfedora.models import DigitalObject, DigitalObjectSaveFailure, Relation, ReverseRelation
from eulfedora.rdfns import relsext
from eulfedora.server import Repository
from eulfedora.util import PermissionDenied, RequestFailed
from rdflib import Literal, URIRef

NOTE = URIRef("http://example.org/terms#note")


class Chart(DigitalObject):
    CONTENT_MODELS = ["info:fedora/demo:chartModel"]
    shelf = Relation(relsext.isMemberOfCollection, type="self")
    members = ReverseRelation(relsext.isMemberOfCollection, type=DigitalObject, multiple=True)


def fresh(chart):
    return repository.get_object(chart.pid, type=Chart)


def stated(chart):
    return sorted(f"{p.split('#')[1]} {o.split('/')[-1]}" for _, p, o in fresh(chart).rels_ext.content)


def failure(action):
    try:
        action()
    except (RequestFailed, DigitalObjectSaveFailure) as error:
        return error
    raise AssertionError("It was not refused.")


def create(label):
    chart = repository.get_object(type=Chart)
    chart.label = chart.dc.content.title = label
    chart.save("new chart")
    return chart


url, key = sys.argv[1:]
repository = Repository(f"{url}/fedora/", "anyone", key)
seen = {}

shelf, star, tide = (create(label) for label in ("Shelf", "Carte d'été", "Tide chart"))
seen["created"] = [star.pid, fresh(star).label, fresh(star).dc.content.title, Chart(repository.api, star.pid).exists]
seen["model"] = fresh(star).has_requisite_content_models

star.shelf = shelf
star.rels_ext.content.add((star.uriref, NOTE, Literal("été", lang="fr")))
star.dc.content.creator = "Ada Quill"
star.owner = "ada"
star.save("shelve")
seen["saved"] = [stated(star), fresh(star).shelf.label, fresh(star).dc.content.creator, fresh(star).owner]

seen["calls"] = [
    tide.add_relationship(relsext.isMemberOfCollection, star),
    tide.add_relationship(NOTE, "a & b"),
    tide.modify_relationship(relsext.isMemberOfCollection, star, shelf),
    tide.purge_relationship(NOTE, "absent"),
    stated(tide),
]
seen["members"] = sorted(member.label for member in fresh(shelf).members)
seen["found"] = [
    [hit.pid for hit in repository.find_objects(pid="rucore:*", chunksize=2)],
    [hit.pid for hit in repository.find_objects(creator="ada quill")],
    [hit.pid for hit in repository.find_objects(terms="tide")],
]

first = fresh(star).rels_ext.history().versions[-1].created
seen["versions"] = [len(star.getDatastreamObject("RELS-EXT", as_of_date=first).content), len(fresh(star).history)]

# DC is saved, RELS-EXT is refused, and eulfedora takes DC back by purging its newest version.
broken = fresh(star)
broken.dc.content.title = "Never kept"
broken.rels_ext.content.add((broken.uriref, URIRef("http://purl.org/dc/elements/1.1/title"), Literal("No")))
seen["rolled back"] = [failure(broken.save).recovered, fresh(star).dc.content.title]
seen["reason"] = failure(broken.rels_ext.save).detail.split(":")[0]

bare = repository.get_object(
    repository.ingest('<digitalObject xmlns="info:fedora/fedora-system:def/foxml#"/>').decode()
)
bare.rels_ext.content.add((bare.uriref, relsext.isPartOf, tide.uriref))
bare.save()
seen["first RELS-EXT"] = stated(bare)

seen["content"] = failure(lambda: repository.api.addDatastream(star.pid, "OBJ", content="bytes")).code
stranger = Repository(f"{url}/fedora/", "anyone", "wrong")
seen["stranger"] = isinstance(failure(lambda: stranger.purge_object(star.pid)), PermissionDenied)
seen["purged"] = [repository.purge_object(tide.pid), fresh(tide).exists, stated(bare)]
print(json.dumps(seen))
