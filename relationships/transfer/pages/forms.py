"""The forms of the Import and export page."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms

from ontology_registry.registry import Registry
from relationships.reads.members import Scope
from relationships.reads.pairs import PairFilter
from rucore.errors import Refusal, unknown_object
from rucore.formats.identifiers import parse_pid
from rucore.formats.namespaces import MODEL
from rucore.objects import storage

EXPORT_FORMATS = {
    "xlsx": "Spreadsheet (XLSX)",
    "csv": "Spreadsheet (CSV)",
    "turtle": "RDF (Turtle)",
    "ntriples": "RDF (N-Triples)",
    "rels": "RELS-EXT and RELS-INT documents (zip)",
    "foxml": "FOXML (zip)",
}


@contextmanager
def _as_field_error() -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        raise forms.ValidationError(refusal.detail) from None


class SheetForm(forms.Form):
    sheet = forms.FileField(
        label="Spreadsheet",
        help_text="XLSX, XLS, ODS, CSV or TSV.",
        error_messages={"required": "Choose a spreadsheet.", "empty": "That file is empty."},
    )


class _FilesInput(forms.FileInput):
    allow_multiple_selected = True


class _FilesField(forms.FileField):
    widget = _FilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return [clean_one(file, initial) for file in data or [None]]


class IngestForm(forms.Form):
    uploads = _FilesField(
        label="Files",
        help_text="FOXML, METS, Atom or RELS files, or zip and tar archives of them, of bags or of OCFL.",
        allow_empty_file=True,
        error_messages={"required": "Choose at least one file."},
    )
    update = forms.BooleanField(
        label="Update objects that are already here",
        help_text="Each becomes what its file says, in one change that can be undone. Otherwise it is left alone.",
        required=False,
    )


class ExportForm(forms.Form):
    format = forms.ChoiceField(choices=EXPORT_FORMATS, required=False)
    collection = forms.CharField(
        required=False,
        help_text="Its PID. Leave this empty for the whole store.",
        widget=forms.TextInput({"list": "collections", "autocomplete": "off"}),
    )
    deep = forms.BooleanField(label="Include everything below the collection’s members", required=False)
    relationship = forms.CharField(
        required=False,
        help_text="Leave this empty for all.",
        widget=forms.TextInput({"list": "terms", "autocomplete": "off"}),
    )
    without_content = forms.BooleanField(
        label="Write objects even without their content",
        help_text=(
            "Files such as images and MODS are not held here, so objects that have them are otherwise left out "
            "and listed. To keep the content, an admin can export from the original files."
        ),
        required=False,
    )
    # These come from a collection's list of pairs, which always gives `models`.
    q = forms.CharField(required=False)
    incomplete = forms.BooleanField(required=False)
    models = forms.CharField(required=False)

    def __init__(self, registry: Registry, data: Any = None) -> None:
        super().__init__(data)
        self._registry = registry

    def clean_collection(self) -> str:
        with _as_field_error():
            pid = self.cleaned_data["collection"] and parse_pid(self.cleaned_data["collection"])
            # A collection that is absent may still have members.
            if pid and not storage.labels([pid]) and not next(Scope(self._registry, pid).member_batches(1), None):
                raise unknown_object(pid)
        return str(pid)

    def clean_relationship(self) -> str:
        with _as_field_error():
            name: str = self.cleaned_data["relationship"]
            return name and self._registry.predicate(name)

    def choosing(self) -> list[forms.BoundField]:
        return [self[name] for name in ("collection", "deep", "relationship", "q", "incomplete", "models")]

    def is_a_list(self) -> bool:
        return bool(self.cleaned_data["collection"] and self.cleaned_data["models"])

    def chosen(self) -> PairFilter:
        data, predicate = self.cleaned_data, self.cleaned_data["relationship"]
        if not data["collection"]:
            return PairFilter("", predicate)
        # This also keeps to links between objects, as the list does.
        without_models = self.is_a_list() and not predicate.startswith(MODEL)
        return PairFilter(data["collection"], predicate, data["deep"], data["q"], data["incomplete"], without_models)
