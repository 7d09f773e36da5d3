"""The forms for describing an object, and for stating a value."""

from typing import Any

from django import forms

from rucore.formats.records import DC_ELEMENTS, MAX_LABEL_LENGTH, STATES, Record
from rucore.formats.rules import DATATYPES

_USUAL_ELEMENTS = ("title", "creator", "subject", "description", "date")


def _one_line(text: str) -> str:
    """As a text field will send it back, so that one left alone is not taken for an edit."""
    return " ".join(text.splitlines()).strip()


def _as_typed(texts: list[str]) -> list[str]:
    """A browser sends each line break as CR LF."""
    return [text.replace("\r\n", "\n").replace("\r", "\n").strip() for text in texts if text.strip()]


class DescriptionForm(forms.Form):
    """Each Dublin Core value has a box of its own, and each element one spare."""

    label = forms.CharField(required=False, help_text="The name by which lists and links show this object.")
    owner = forms.CharField(required=False)
    state = forms.ChoiceField(choices=[(state, state) for state in STATES], required=False)

    def __init__(self, data: Any, record: Record | None = None) -> None:
        initial = {name: _one_line(getattr(record, name)) for name in ("label", "owner", "state")} if record else {}
        super().__init__(data, initial=initial)
        self.stored = record.dc_lists() if record else {}
        for name in initial:
            # So that only what this person edits is saved, whatever has been stored since the form was opened.
            self.fields[name].show_hidden_initial = True
        if not record:
            self.fields["label"].required = True
            self.fields["label"].widget.attrs |= {"maxlength": MAX_LABEL_LENGTH, "autofocus": True}
            self.fields["pid"] = forms.CharField(
                label="PID", required=False, help_text="Leave it empty for the next free one."
            )
            self.order_fields(["label", "pid"])

    def dc(self) -> dict[str, list[str]]:
        """The elements that were changed."""
        sent = {name: self.data.getlist(f"dc-{name}") for name in DC_ELEMENTS if f"dc-{name}" in self.data}  # type: ignore[attr-defined]
        typed = {name: _as_typed(texts) for name, texts in sent.items()}
        return {name: texts for name, texts in typed.items() if texts != _as_typed(self.stored.get(name, []))}

    def elements(self) -> list[dict[str, Any]]:
        values = self.stored | (self.dc() if self.is_bound else {})
        return [
            {"name": name, "values": values.get(name) or [""], "usual": name in _USUAL_ELEMENTS or name in values}
            for name in DC_ELEMENTS
        ]


class StatementForm(forms.Form):
    """Any one statement: about a datastream, or with text or a web address as its value."""

    datastream = forms.ChoiceField(label="About", required=False)
    relationship = forms.ChoiceField()
    kind = forms.ChoiceField(
        label="The value is",
        choices=[
            ("related", "an object, a datastream (demo:1/THUMB) or a web address"),
            ("text", "text"),
            *((f"xsd:{name}", f"xsd:{name}") for name in DATATYPES),
        ],
    )
    value = forms.CharField()
    language = forms.CharField(required=False, help_text="For text only: a tag such as en or pt-BR.")

    def __init__(self, data: Any, datastreams: list[str], terms: list[tuple[str, list[tuple[str, str]]]]) -> None:
        super().__init__(data)
        subjects = [("", "the object itself"), *((dsid, f"its datastream {dsid}") for dsid in datastreams)]
        self.fields["datastream"].choices = subjects  # type: ignore[attr-defined]
        self.fields["relationship"].choices = [("", "Choose…"), *terms]  # type: ignore[attr-defined]
