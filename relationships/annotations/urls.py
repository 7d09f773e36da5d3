from django.urls import path

from relationships.annotations.api import views as api
from relationships.annotations.pages import views as pages

urlpatterns = [
    path("api/annotations", api.TargetView.as_view(), name="annotations-by-target"),
    path("api/annotations/<pid:pid>/", api.ContainerView.as_view()),
    path("api/annotations/<pid:pid>", api.SlashlessContainerView.as_view()),
    path("api/annotations/<pid:pid>/<str:annotation>", api.AnnotationView.as_view()),
    path("objects/<str:pid>/annotations/", pages.annotations, name="annotations"),
    path("objects/<str:pid>/annotations/<str:annotation>/", pages.correct, name="annotation"),
]
