"""One call on a datastream can have several effects. Each needs its own right, and so does the answer."""

from relationships.fedora.api.auth import FedoraRequest
from relationships.writes.restating import DOCUMENTS
from rucore.access.actors import Actor
from rucore.formats.records import DatastreamInfo
from rucore.formats.triples import Triple

_PARAMETERS = {
    "label": "dsLabel",
    "mime_type": "mimeType",
    "state": "dsState",
    "versionable": "versionable",
    "format_uri": "formatURI",
    "checksum_type": "checksumType",
}


def require_any(request: FedoraRequest, dsid: str) -> None:
    """What can be told before the body is read."""
    actor = request.actor
    if dsid not in DOCUMENTS:
        actor.require("ingest" if dsid == "DC" or request.method != "DELETE" else "purge")
    elif request.method == "DELETE":
        actor.require("delete")
    elif actor.rights.isdisjoint({"add", "delete", "replace", "ingest"}):
        actor.require("add", "delete")


def attributes(request: FedoraRequest, old: DatastreamInfo | None, new: DatastreamInfo) -> DatastreamInfo:
    """Changing them needs `ingest`. Without it, those that only a default or a Content-Type would change stay."""
    actor = request.actor
    if not old:
        actor.require(*["add"] * (new.dsid in DOCUMENTS), *["ingest"] * (new.state != "A"))
    if not old or "ingest" in actor.rights:
        return new
    if any(name in request.GET and getattr(old, field) != getattr(new, field) for field, name in _PARAMETERS.items()):
        actor.require("ingest")
    return old


def document(actor: Actor, stored: list[Triple], sent: list[Triple]) -> list[Triple]:
    """The statements to save, in order."""
    had, has = set(stored), set(sent)
    actor.require(*["add"] * bool(has - had), *["delete"] * bool(had - has))
    staying = [triple for triple in stored if triple in has]
    if staying == [triple for triple in sent if triple in had] or {"add", "delete"} <= actor.rights:
        return sent
    if had == has or "replace" in actor.rights:
        actor.require("replace")
        return sent
    # Some clients shuffle every document that they save, and mean nothing by it.
    return staying + [triple for triple in sent if triple not in had]


def profile(request: FedoraRequest, info: DatastreamInfo) -> DatastreamInfo:
    """A write's answer tells a key that may not read only what it sent, and what its next write needs."""
    if "get" in request.actor.rights:
        return info
    unsent = {field: "" for field in ("label", "format_uri") if _PARAMETERS[field] not in request.GET}
    return info._replace(size=None, checksum="", **unsent)  # type: ignore[arg-type]
