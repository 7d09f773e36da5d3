from django.urls import path, re_path

from relationships.resource_index.page import views as page
from relationships.resource_index.risearch.views import risearch

urlpatterns = [
    re_path("^fedora/risearch/?$", risearch),
    path("query/", page.query_page, name="query"),
    path("query/download/", page.download, name="query-download"),
]
