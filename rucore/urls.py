"""Every route. The apps above this package are named, not imported."""

from django.urls import include, path, register_converter
from django.urls.converters import StringConverter

from rucore.serving.api.metrics import MetricsView


class PidConverter(StringConverter):
    """A path segment, or the same after `info:fedora/`. The view says what is wrong with one that is no PID."""

    regex = "(?:info:fedora/)?[^/]+"


register_converter(PidConverter, "pid")

urlpatterns = [
    path("metrics", MetricsView.as_view()),
    path("", include("rucore.access.urls")),
    path("", include("ontology_registry.urls")),
    path("", include("relationships.api.urls")),
    path("", include("relationships.health.urls")),
    path("", include("relationships.transfer.urls")),
    path("", include("relationships.jobs.urls")),
    path("", include("relationships.resource_index.urls")),
    path("", include("relationships.fedora.urls")),
    path("", include("relationships.annotations.urls")),
    path("", include("relationships.oai.urls")),
    path("", include("relationships.profiles.urls")),
    path("", include("relationships.editor.urls")),
]

handler400 = "rucore.pages.bad_request"
handler404 = "rucore.pages.not_found"
handler500 = "rucore.pages.server_error"
