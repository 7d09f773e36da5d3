"""Fedora's paths. As there, any of them may end in a slash."""

from django.urls import URLPattern, re_path

from relationships.fedora.api import datastreams, ingest, objects, relations, risearch, search
from rucore.pages import View

_OBJECT = "objects/(?P<pid>[^/]+)"
_DATASTREAM = f"{_OBJECT}/datastreams/(?P<dsid>[^/]+)"


def _route(pattern: str, view: View, **fixed: str) -> URLPattern:
    return re_path(f"^fedora/{pattern}/?$", view, fixed)


urlpatterns = [
    _route("describe", objects.describe),
    _route("risearch", risearch.risearch),
    _route("upload", datastreams.upload),
    _route("objects", search.find_objects),
    _route("objects/nextPID", ingest.next_pids),
    _route("objects/new", ingest.ingest_new),
    _route(_OBJECT, objects.digital_object),
    _route(f"{_OBJECT}/objectXML", objects.object_xml),
    _route(f"{_OBJECT}/export", objects.export),
    _route(f"{_OBJECT}/validate", objects.validate),
    _route(f"{_OBJECT}/versions", datastreams.object_history),
    _route(f"{_OBJECT}/relationships", relations.relationships),
    _route(f"{_OBJECT}/relationships/new", relations.add_relationship),
    _route(f"{_OBJECT}/datastreams", datastreams.datastream_list),
    _route(_DATASTREAM, datastreams.datastream),
    _route(f"{_DATASTREAM}/content", datastreams.content),
    _route(f"{_DATASTREAM}/history", datastreams.datastream_history),
    _route("objects/[^/]+/methods(?:/.*)?", objects.not_served, what="disseminators"),
    # The addresses from before the REST API, which many scripts still read.
    _route("get/(?P<pid>[^/]+)", objects.profile),
    _route("get/(?P<pid>[^/]+)/(?P<dsid>[^/:]+)", datastreams.content),
    _route("get/(?P<pid>[^/]+)/(?P<dsid>[^/:]+)/(?P<as_of>[^/]+)", datastreams.content),
    _route("get/[^/]+/[^/]+:[^/]+/.+", objects.not_served, what="disseminators"),
    _route("(?:services|wsdl)(?:/.*)?", objects.not_served, what="SOAP API; use the REST calls"),
    _route("oai", objects.not_served, what="OAI provider"),
    _route("search", objects.not_served, what="search form; use /fedora/objects"),
    _route("user", objects.not_served, what="user attributes; /fedora/describe tests a key"),
]
