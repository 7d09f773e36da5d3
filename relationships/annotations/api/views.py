"""The W3C Web Annotation Protocol: a container for each resource, its annotations, and a look-up by target."""

import re
from typing import Any

from django.http import HttpResponse, HttpResponseNotModified
from django.http.response import HttpResponseBase
from django.urls import reverse
from django.utils.cache import patch_vary_headers
from django.utils.http import parse_etags
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request

from relationships.annotations import listing, writing
from relationships.annotations.api import documents, shapes
from relationships.annotations.api.shapes import JSON_LD
from relationships.annotations.listing import Listing
from relationships.annotations.w3c import records
from relationships.annotations.w3c.checking import CONTEXT, check
from relationships.annotations.w3c.parts import Json
from relationships.writes.edit import Edit
from relationships.writes.upstream import read_absent
from rucore import limits
from rucore.database import sql
from rucore.database.snapshots import snapshot
from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import normal_pid, parse_pid
from rucore.objects import storage
from rucore.rest import decoding
from rucore.rest.parameters import NoParameters, page_size, validated
from rucore.rest.views import KeyedView, single_values

MEDIA_TYPE = f'{JSON_LD}; profile="{CONTEXT}"'
_LDP = "http://www.w3.org/ns/ldp#"
_RESOURCE = f'<{_LDP}Resource>; rel="type"'
_CONTAINER = (
    f'<{_LDP}BasicContainer>; rel="type", <http://www.w3.org/TR/annotation-protocol/>; rel="{_LDP}constrainedBy"'
)
_MADE_BY = "http://www.w3.org/ns/prov#wasGeneratedBy"
_PREFERENCE = re.compile(r"#Prefer(MinimalContainer|ContainedIRIs|ContainedDescriptions)\b")


class ProtocolView(KeyedView):
    link = _RESOURCE

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        response = super().finalize_response(request, response, *args, **kwargs)
        response.headers.setdefault("Link", self.link)
        response["Cache-Control"] = "private, no-cache"
        patch_vary_headers(response, ["Accept", "Prefer"])
        return response

    def options(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        return HttpResponse(content_type=MEDIA_TYPE)

    @property
    def base(self) -> str:
        return self.request.build_absolute_uri(reverse("annotations-by-target"))

    def asked(self, shape: Any) -> dict[str, Any]:
        """The body is the annotation, so parameters are only ever in the URL."""
        return validated(shape, single_values(self.request.query_params))

    def sent(self) -> Json:
        plain = self.request._request
        limits.ANNOTATION_BYTES.check(len(plain.body), status=413)
        if re.search("xml|turtle|n-triples|multipart", plain.content_type or ""):
            raise Refusal("invalid", f"Send the annotation as {JSON_LD}.", status=415)
        sent = check(decoding.json_of(plain.body, decoding.charset_of(plain)))
        # The key may have come in the body, and must never be kept or shown.
        return {name: value for name, value in sent.items() if (name, value) != ("key", self.secret)}

    def tags(self, header: str) -> list[str] | None:
        """A proxy that compresses an answer makes its tag weak, and the annotation is the same for all that."""
        given = self.request.headers.get(header, "*").strip()
        return None if given == "*" else [tag.removeprefix("W/") for tag in parse_etags(given) or [f'"{given}"']]

    def document(self, text: str, location: str, tag: str = "") -> HttpResponse:
        tag = tag or records.tag_of(text)
        if self.request.method in ("GET", "HEAD") and tag in (self.tags("If-None-Match") or ()):
            return HttpResponseNotModified(headers={"ETag": tag})
        return HttpResponse(text, MEDIA_TYPE, headers={"ETag": tag, "Content-Location": location})

    def annotation(self, resource: str, pid: str, annotation: Json) -> HttpResponse:
        text, address = records.dumps(annotation), documents.address(self.base, resource, pid)
        return self.document(records.served(text, pid, address), address, records.tag_of(text))

    def written(self, response: HttpResponse, edit: Edit) -> HttpResponse:
        changes = f"{self.base.removesuffix('annotations')}changes"
        made = [f'<{changes}/{edit.change_id}>; rel="{_MADE_BY}"'] if edit.change_id else []
        response["Link"] = ", ".join([_RESOURCE, *made])
        return response


class ContainerView(ProtocolView):
    rights = {"GET": "get", "OPTIONS": None, "POST": None}
    link = _CONTAINER

    @property
    def default_response_headers(self) -> dict[str, str]:
        return super().default_response_headers | {"Accept-Post": MEDIA_TYPE}

    @extend_schema(
        operation_id="annotations_list", parameters=[shapes.Contents], responses={(200, JSON_LD): shapes.AnnotationList}
    )
    def get(self, request: Request, pid: str) -> HttpResponseBase:
        """A resource's container of annotations, or with `page` a page of it."""
        asked, resource = self.asked(shapes.Contents), parse_pid(pid)
        page_size(asked)
        read_absent([resource])
        preferred = set(_PREFERENCE.findall(request.headers.get("Prefer", "").partition("omit=")[0]))
        is_page = "page" in asked or "cursor" in asked
        iris = asked["iris"] or ("ContainedIRIs" in preferred and not is_page)
        with snapshot(), sql.prepared():
            container = documents.Container(self.base, resource, storage.label_of(resource), asked.get("limit"), iris)
            if is_page:
                text = container.page(asked.get("page", 0), asked.get("cursor"))
                return self.document(text, request.build_absolute_uri())
            text = container.described(embed=bool(preferred) and "MinimalContainer" not in preferred)
        response = self.document(text, container.id)
        if preferred:
            response["Preference-Applied"] = "return=representation"
        return response

    @extend_schema(
        operation_id="annotations_create",
        parameters=[shapes.Write],
        request={JSON_LD: shapes.Annotation},
        responses={(201, JSON_LD): shapes.Annotation, (200, JSON_LD): shapes.Annotation},
    )
    def post(self, request: Request, pid: str) -> HttpResponseBase:
        """Annotate a resource. Needs the right annotate; or ingest, add, delete and purge. A dry run answers 200."""
        writing.require_right(self.actor)
        asked, resource, sent = self.asked(shapes.Write), parse_pid(pid), self.sent()
        read_absent([resource])
        with writing.annotating(self.actor, asked.get("note") or "", dry_run=asked["dry_run"]) as edit:
            made, annotation = writing.create(edit, resource, sent)
        response = self.written(self.annotation(resource, made, annotation), edit)
        if edit.change_id:
            response.status_code, response["Location"] = 201, response["Content-Location"]
        return response


class SlashlessContainerView(ContainerView):
    schema = None


class AnnotationView(ProtocolView):
    rights = {"GET": "get", "OPTIONS": None, "PUT": None, "DELETE": None}

    @extend_schema(operation_id="annotations_retrieve", responses={(200, JSON_LD): shapes.Annotation})
    def get(self, request: Request, pid: str, annotation: str) -> HttpResponseBase:
        """One annotation, with its ETag."""
        self.asked(NoParameters)
        resource, own = _named(pid, annotation)
        with snapshot():
            return self.annotation(resource, own, listing.one(resource, own))

    @extend_schema(
        operation_id="annotations_update",
        parameters=[shapes.Write, shapes.IF_MATCH],
        request={JSON_LD: shapes.Annotation},
        responses={(200, JSON_LD): shapes.Annotation},
    )
    def put(self, request: Request, pid: str, annotation: str) -> HttpResponseBase:
        """Replace an annotation. With only the right annotate, it must be one that this key created."""
        writing.require_right(self.actor)
        asked, sent, (resource, own) = self.asked(shapes.Write), self.sent(), _named(pid, annotation)
        # By its path, since a client may know this site under more than one name.
        if ours := re.search(r"/api/annotations/[^/]+/([^/]+)$", sent.get("id") or ""):
            if ours[1].replace("%25", "%") != own:
                raise Refusal("invalid", f"The id, {quoted(sent['id'], 200)}, is another annotation's. Send it there.")
            del sent["id"]
        with writing.annotating(self.actor, asked.get("note") or "", dry_run=asked["dry_run"]) as edit:
            corrected = writing.correct(edit, resource, own, lambda _: sent, self.tags("If-Match"))
        return self.written(self.annotation(resource, own, corrected), edit)

    @extend_schema(
        operation_id="annotations_destroy", parameters=[shapes.Write, shapes.IF_MATCH], responses={204: None}
    )
    def delete(self, request: Request, pid: str, annotation: str) -> HttpResponseBase:
        """Delete an annotation. With only the right annotate, it must be one that this key created."""
        writing.require_right(self.actor)
        asked, (resource, own) = self.asked(shapes.Write), _named(pid, annotation)
        with writing.annotating(self.actor, asked.get("note") or "", dry_run=asked["dry_run"]) as edit:
            writing.delete(edit, resource, own, self.tags("If-Match"))
        return self.written(HttpResponse(content_type=MEDIA_TYPE, status=204), edit)


class TargetView(ProtocolView):
    rights = {"GET": "get", "OPTIONS": None}

    @extend_schema(
        operation_id="annotations_find", parameters=[shapes.ByTarget], responses={(200, JSON_LD): shapes.AnnotationList}
    )
    def get(self, request: Request) -> HttpResponseBase:
        """The annotations whose target, or its source, is this URI, in whichever container."""
        asked, here = self.asked(shapes.ByTarget), request.build_absolute_uri()
        with snapshot():
            found = Listing.of_target(asked["target"].strip()).page(asked.get("cursor"), page_size(asked))
        return self.document(
            documents.page_of(self.base, {"id": here, "next": self.next_url(found.next)}, found.items), here
        )


def _named(resource: str, annotation: str) -> tuple[str, str]:
    if not (pid := normal_pid(annotation)):
        raise Refusal("not-found", f"There is no annotation {quoted(annotation)}. Use the id that its POST answered.")
    pids = parse_pid(resource), pid
    read_absent(pids)
    return pids
