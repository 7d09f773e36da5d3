from django.urls import path

from relationships.resource_index.api.sparql import SparqlView
from relationships.resource_index.pages import views as page

urlpatterns = [
    path("api/sparql", SparqlView.as_view()),
    path("query/", page.query_page, name="query"),
    path("query/download/", page.download, name="query-download"),
]
