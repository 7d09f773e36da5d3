from django.urls import include, path

from relationships.fedora.pages import views

urlpatterns = [
    path("", include("relationships.fedora.api.urls")),
    path("link/", views.overview, name="fedora-status"),
    path("link/objects/<str:pid>/", views.one_object, name="fedora-object"),
    path("link/objects/<str:pid>/discard/", views.discard, name="fedora-discard"),
]
