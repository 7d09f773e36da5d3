"""The questions that some repairs ask."""

from typing import Any

from django import forms
from django.http import QueryDict

from ontology_registry.registry import Registry
from relationships.frame.picking import picked_object
from relationships.health.checks.unregistered import namesake
from relationships.health.findings import Finding
from relationships.health.mending import Answer
from relationships.health.repairs import Repair
from relationships.writes.operations import parse_value
from rucore.errors import Refusal
from rucore.formats.namespaces import XSD
from rucore.formats.rules import DATATYPES
from rucore.formats.triples import Literal


class Question(forms.Form):
    """`answer` may refuse; that becomes the form's error."""

    def __init__(self, data: QueryDict | None, finding: Finding, registry: Registry) -> None:
        super().__init__(data)
        self.finding, self.registry = finding, registry
        self.prepare()

    def prepare(self) -> None:
        """Set what depends on the finding or the registry."""

    def answer(self) -> Answer:
        raise NotImplementedError

    def clean(self) -> None:
        try:
            if not self.errors:
                self.answer()
        except Refusal as refusal:
            self.add_error(next(iter(self.fields)) if len(self.fields) == 1 else None, refusal.detail)


class WhichObject(Question):
    to = forms.CharField(label="The object to use instead")

    def answer(self) -> Answer:
        return Answer(picked_object(self.cleaned_data["to"])[0])


class WhichLink(Question):
    below = forms.CharField(error_messages={"required": "Choose the link to cut."})

    def answer(self) -> Answer:
        if self.cleaned_data["below"] not in self.finding.path:
            raise Refusal("invalid", "Choose one of the loop's links.")
        return Answer(self.cleaned_data["below"])


class WhichTerm(Question):
    term = forms.ChoiceField(label="The term to use instead")

    def prepare(self) -> None:
        by_ontology: dict[str, list[tuple[str, str]]] = {}
        for term in self.registry.terms:
            by_ontology.setdefault(term.ontology, []).append((term.uri, term.name))
        self.fields["term"].choices = [("", "Choose a term"), *by_ontology.items()]  # type: ignore[attr-defined]
        if likely := namesake(self.registry, self.finding.predicate):
            self.initial = {"term": likely.uri}

    def answer(self) -> Answer:
        return Answer(predicate=self.cleaned_data["term"])


class WhatStatement(Question):
    predicate = forms.CharField(label="Relationship", help_text="A registered term's name, or any predicate's URI.")
    value = forms.CharField(required=False, strip=False, widget=forms.Textarea({"rows": 2}))
    form = forms.ChoiceField(
        label="The value is",
        choices=[
            ("link", "a PID or URI to link to"),
            ("text", "text"),
            *[(name, f"text of the type xsd:{name}") for name in DATATYPES],
        ],
    )
    language = forms.CharField(required=False, help_text="For plain text only, such as en or pt-BR.")

    def prepare(self) -> None:
        target = self.finding.target
        self.initial: dict[str, Any] = {"predicate": self.registry.name(self.finding.predicate)}
        if isinstance(target, Literal):
            name = target.datatype.removeprefix(XSD)
            form = name if name in DATATYPES else "text"
            self.initial |= {"value": target.text, "form": form, "language": target.language}
        else:
            self.initial |= {"value": self.finding.related, "form": "link"}

    def answer(self) -> Answer:
        # Browsers send every line break as CR LF.
        value, form = self.cleaned_data["value"].replace("\r\n", "\n"), self.cleaned_data["form"]
        related, literal = (value, None) if form == "link" else (None, value)
        datatype = XSD + form if form in DATATYPES else None
        target = parse_value(related, literal, datatype, self.cleaned_data["language"])
        return Answer(predicate=self.registry.predicate(self.cleaned_data["predicate"]), target=target)


_QUESTIONS = {"object": WhichObject, "link": WhichLink, "term": WhichTerm, "statement": WhatStatement}


def form_for(repair: Repair, data: QueryDict | None, finding: Finding, registry: Registry) -> Question | None:
    return _QUESTIONS[repair.asks](data, finding, registry) if repair.asks else None
