from django.urls import path, re_path

from relationships.resource_index.api import SparqlView
from relationships.resource_index.page import views as page
from relationships.resource_index.risearch.views import risearch

urlpatterns = [
    path("api/sparql", SparqlView.as_view()),
    re_path("^fedora/risearch/?$", risearch),
    path("query/", page.query_page, name="query"),
    path("query/download/", page.download, name="query-download"),
]
