"""The form for a clip. It changes only what was edited, so whatever else an application put there stays."""

from typing import Any

from django import forms
from django.http import QueryDict

from relationships.annotations.w3c import parts, times
from relationships.annotations.w3c.checking import is_iri
from relationships.annotations.w3c.parts import Body, Json
from relationships.annotations.w3c.times import Range


class TimeField(forms.CharField):
    def clean(self, value: Any) -> int | None:
        if not (text := super().clean(value)):
            return None
        if (time := times.parse_time(text)) is None:
            raise forms.ValidationError("Write a time like 90, 1:30 or 1:02:30.5.")
        return time


class LinesField(forms.CharField):
    def to_python(self, value: Any) -> str:
        return str(super().to_python(value)).replace("\r\n", "\n").replace("\r", "\n")

    def has_changed(self, initial: Any, data: Any) -> bool:
        return self.to_python(initial) != self.to_python(data)


class AnnotationForm(forms.Form):
    start = TimeField(required=False, help_text="Such as 1:30. Leave both times empty for the whole resource.")
    end = TimeField(required=False)

    def __init__(self, data: QueryDict | None, annotation: Json, *, is_new: bool = False) -> None:
        super().__init__(data)
        self.is_new = is_new
        self.range = next(iter(times.ranges(annotation)), None)
        for name, time in zip(("start", "end"), self.range or (), strict=False):
            self.initial[name] = "" if time is None else times.clock(time)
        for number, text in enumerate([body.text for body in _texts(annotation)] or [""]):
            label = f"Text {number + 1}" if number else "Text"
            self.fields[f"text{number}"] = LinesField(label=label, initial=text, required=False, widget=_box(4))
        tags = "\n".join(map(_line, _tags(annotation)))
        self.fields["tags"] = LinesField(initial=tags, required=False, help_text="One on each line.", widget=_box(3))
        if is_new:
            self.fields["target"] = forms.CharField(
                initial=annotation["target"], help_text="The address by which viewers know this resource."
            )

    def clean_target(self) -> str:
        if not is_iri(target := self.cleaned_data["target"]):
            raise forms.ValidationError("Write a whole address, such as https://example.org/film.mp4.")
        return str(target)

    def clean(self) -> None:
        given = self.cleaned_data
        if given.get("end") is not None and given["end"] <= (given.get("start") or 0) and "end" in self.changed_data:
            self.add_error("end", "The end must come after the start.")
        elif given.get("end") is not None and given["end"] < (given.get("start") or 0):
            self.add_error("start", "The start must come before the end.")
        if self.is_new and not self.errors and not set(self.changed_data) - {"target"}:
            raise forms.ValidationError("Give it a time, some text or a tag.")

    def revised(self, annotation: Json) -> Json:
        given = self.cleaned_data
        if self.is_new:
            annotation["target"] = given["target"]
        if {"start", "end"} & set(self.changed_data):
            is_timed = given["start"] is not None or given["end"] is not None
            times.set_range(annotation, Range(given["start"] or 0, given["end"]) if is_timed else None)
        if any(name.startswith(("text", "tags")) for name in self.changed_data):
            self._revise_bodies(annotation)
        return annotation

    def _revise_bodies(self, annotation: Json) -> None:
        if (value := annotation.pop("bodyValue", None)) is not None:
            annotation["body"] = {"type": "TextualBody", "value": value, "format": "text/plain"}
        texts, tags = _texts(annotation), _tags(annotation)
        gone, added = [], []
        for number, body in enumerate(texts):
            if f"text{number}" in self.changed_data:
                body.given["value"] = self.cleaned_data[f"text{number}"]
                gone += [] if body.given["value"] else [body.given]
        if not texts and self.cleaned_data["text0"]:
            added.append(_textual(self.cleaned_data["text0"], "commenting"))
        lines = dict.fromkeys(filter(None, (" ".join(line.split()) for line in self.cleaned_data["tags"].split("\n"))))
        gone += [tag.given for tag in tags if _line(tag) and _line(tag) not in lines]
        added += [_textual(line, "tagging") for line in lines if line not in map(_line, tags)]
        bodies = [*_without(annotation.get("body"), gone), *added]
        if bodies:
            annotation["body"] = bodies if len(bodies) > 1 or isinstance(annotation.get("body"), list) else bodies[0]
        else:
            annotation.pop("body", None)


def _box(rows: int) -> forms.Textarea:
    return forms.Textarea({"rows": rows, "dir": "auto"})


def _texts(annotation: Json) -> list[Body]:
    return [body for body in parts.bodies(annotation) if body.is_textual and not body.is_tag]


def _tags(annotation: Json) -> list[Body]:
    return [body for body in parts.bodies(annotation) if body.is_tag]


def _line(tag: Body) -> str:
    return " ".join(tag.text.split())


def _textual(text: str, purpose: str) -> Json:
    return {"type": "TextualBody", "value": text, "format": "text/plain", "purpose": purpose}


def _without(bodies: Any, gone: list[Any]) -> list[Any]:
    staying = []
    for body in parts.listed(bodies):
        if isinstance(body, dict) and "items" in body:
            body["items"] = _without(body["items"], gone)
            staying += [body] if body["items"] else []
        elif not any(body is other for other in gone):
            staying.append(body)
    return staying
