from django.urls import path

from relationships.editor.pages import (
    browse,
    changes,
    describe,
    documents,
    pair_list,
    purging,
    record,
    reference,
    relate,
)
from rucore.formats.identifiers import RELS_EXT, RELS_INT

urlpatterns = [
    path("", browse.home, name="home"),
    path("search/", browse.search_page, name="search"),
    path("search/suggest/", browse.suggest, name="suggest"),
    path("collections/", browse.all_collections, name="collections"),
    path("collections/<str:pid>/", pair_list.pair_list, name="pairs"),
    path("collections/<str:pid>/inside/", browse.inside, name="collection-inside"),
    path("collections/<str:pid>/size/", browse.size, name="collection-size"),
    path("collections/<str:pid>/count/", pair_list.pair_count, name="pair-count"),
    path("collections/<str:pid>/change/", pair_list.change_many, name="change-many"),
    path("relate/", relate.relate, name="relate"),
    path("relate/preview/", relate.preview, name="relate-preview"),
    path("links/remove/", record.remove_link, name="remove-link"),
    path("objects/new/", describe.create, name="create"),
    path("objects/<str:pid>/", record.record, name="record"),
    path("objects/<str:pid>/links/", record.link_list, name="links"),
    path("objects/<str:pid>/links/count/", record.link_count, name="link-count"),
    path("objects/<str:pid>/links/add/", describe.add_statement, name="add-statement"),
    path("objects/<str:pid>/edit/", describe.describe, name="describe"),
    path("objects/<str:pid>/purge/", purging.purge_page, name="purge"),
    path("objects/<str:pid>/history/", changes.object_history, name="object-history"),
    path("objects/<str:pid>/xml/", documents.xml, name="xml"),
    path("objects/<str:pid>/xml/RELS-EXT", documents.download, {"dsid": RELS_EXT}, name="rels-ext"),
    path("objects/<str:pid>/xml/RELS-INT", documents.download, {"dsid": RELS_INT}, name="rels-int"),
    path("history/", changes.history_page, name="history"),
    path("history/<int:change_id>/", changes.change_page, name="change"),
    path("history/<int:change_id>/undo/", changes.undo_change, name="undo"),
    path("reference/", reference.reference, name="api-reference"),
]
