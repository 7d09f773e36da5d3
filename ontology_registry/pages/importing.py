"""Uploading an ontology file, previewing it, and loading it."""

from django.core import signing
from django.http import HttpResponse
from django.urls import reverse

from ontology_registry.aliases import free_alias
from ontology_registry.files.loading import load
from ontology_registry.files.reader import read_vocabulary
from ontology_registry.files.vocabulary import Vocabulary
from ontology_registry.models import Ontology
from ontology_registry.pages.confirming import announce
from ontology_registry.pages.forms import UploadForm
from rucore import limits
from rucore.errors import Refusal
from rucore.pages import PageRequest, go, page, show

_SALT = "ontology-import"


@page("registry", post="registry")
def import_ontology(request: PageRequest) -> HttpResponse:
    if "vocabulary" in request.POST:
        return _load(request, _carried(request.POST["vocabulary"]), request.POST.get("alias", ""), dry_run=False)
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_valid():
        try:
            vocabulary = read_vocabulary(
                form.cleaned_data["file"].read(limits.ONTOLOGY_BYTES.value + 1), form.cleaned_data["namespace"]
            )
        except Refusal as refusal:
            form.add_error("file", refusal.detail)
        else:
            return _load(request, vocabulary, form.cleaned_data["alias"] or _likely_alias(vocabulary), dry_run=True)
    return show(request, "registry/import.html", {"form": form}, status=422 if form.is_bound else 200)


def _load(request: PageRequest, vocabulary: Vocabulary, alias: str, *, dry_run: bool) -> HttpResponse:
    """Load for real only what has been previewed: after a refusal, the next press shows the preview."""
    previewed = "" if dry_run else request.POST.get("previewed", "")
    accepted, note = request.POST.getlist("pair_with") if previewed else [], request.POST.get("note", "")
    # The form carries what the file says, so that any node can take the next step.
    context = {"vocabulary": signing.dumps(vocabulary, salt=_SALT, compress=True), "alias": alias}
    try:
        loaded = load(
            request.actor, vocabulary, alias, accept=accepted, note=note, dry_run=not previewed, previewed=previewed
        )
    except Refusal as refusal:
        return show(request, "registry/import_preview.html", context | {"refusal": refusal}, status=422)
    if not previewed:
        is_new = not Ontology.objects.filter(namespace=vocabulary.namespace).exists()
        return show(request, "registry/import_preview.html", {**context, "loaded": loaded, "is_new": is_new})
    announce(request, loaded.revision, f"Loaded {loaded}")
    return go(request, reverse("registry", query={"ontology": loaded.ontology.alias}))


def _carried(signed: str) -> Vocabulary:
    try:
        return Vocabulary.from_list(signing.loads(signed, salt=_SALT))
    except (signing.BadSignature, ValueError):
        raise Refusal("invalid", "This preview is out of date. Nothing was loaded; upload the file again.") from None


def _likely_alias(vocabulary: Vocabulary) -> str:
    known = dict(Ontology.objects.values_list("namespace", "alias"))
    return known.get(vocabulary.namespace) or free_alias(vocabulary.namespace, vocabulary.alias)
