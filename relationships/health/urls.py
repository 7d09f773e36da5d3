from django.urls import path

from relationships.health.pages import browsing, repairing, unreadable

urlpatterns = [
    path("health/", browsing.overview, name="health"),
    path("health/export/", browsing.export, name="health-export"),
    path("health/one-half/", repairing.one_half, name="health-one-half"),
    path("health/objects/<pid>/", browsing.of_object, name="health-object"),
    path("health/objects/<pid>/<dsid>/", unreadable.editor, name="health-unreadable"),
    path("health/<kind>/", browsing.listing, name="health-kind"),
    path("health/<kind>/groups/", browsing.groups, name="health-groups"),
    path("health/<kind>/<name>/", repairing.repair, name="health-repair"),
]
