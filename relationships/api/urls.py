from django.urls import path

from relationships.api import browse, changes, objects, places, service, status
from rucore.rest import schema

urlpatterns = [
    path("healthz", status.healthz),
    path("api/schema", schema.schema_view, name="schema"),
    path("api/relationship/add", service.AddView.as_view()),
    path("api/relationship/delete", service.DeleteView.as_view()),
    path("api/relationship/replace", service.ReplaceView.as_view()),
    path("api/relationship/batch", service.BatchView.as_view()),
    path("api/relationship/get", service.GetView.as_view()),
    path("api/objects", objects.ObjectsView.as_view()),
    path("api/objects/<pid:pid>", objects.ObjectView.as_view()),
    path("api/objects/<pid:pid>/rels-ext", objects.RelsExtView.as_view()),
    path("api/objects/<pid:pid>/rels-int", objects.RelsIntView.as_view()),
    path("api/objects/<pid:pid>/children", places.ChildrenView.as_view()),
    path("api/objects/<pid:pid>/children/remove", places.RemoveView.as_view()),
    path("api/objects/<pid:pid>/children/order", places.OrderView.as_view()),
    path("api/objects/<pid:pid>/merge", places.MergeView.as_view()),
    path("api/search", browse.SearchView.as_view()),
    path("api/collections", browse.CollectionsView.as_view()),
    path("api/collections/<pid:pid>/pairs", browse.PairsView.as_view()),
    path("api/changes", changes.FeedView.as_view()),
    path("api/changes/<int:change_id>", changes.ChangeView.as_view()),
    path("api/changes/<int:change_id>/undo", changes.UndoView.as_view()),
]
