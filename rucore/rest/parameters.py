"""Strict parameters: an unknown one is refused, so that a misspelt `dry_run` cannot purge."""

import difflib
import json
from contextlib import suppress
from functools import cache
from typing import Any

from rest_framework import serializers

from rucore import limits
from rucore.errors import Refusal, quoted


class Text(serializers.CharField):
    """Text exactly as sent. A number is refused, since JSON may already have changed how it is written."""

    def __init__(self, **options: Any) -> None:
        super().__init__(trim_whitespace=False, **options)

    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            self.fail("invalid")
        return data


def optional_text(help_text: str, **options: Any) -> Text:
    return Text(required=False, allow_null=True, help_text=help_text, **options)


class NoParameters(serializers.Serializer):
    pass


class WriteParameters(serializers.Serializer):
    note = optional_text("Why; kept in the history.", allow_blank=True)


class LimitParameters(serializers.Serializer):
    limit = serializers.IntegerField(required=False, min_value=1, help_text="Rows in the page.")


class PageParameters(LimitParameters):
    cursor = Text(required=False, help_text="Where to go on; `next` carries it.")


def page_size(parameters: dict[str, Any]) -> int:
    size: int = parameters.get("limit") or limits.PAGE_ROWS.value
    if "limit" in parameters:
        limits.MAX_PAGE_ROWS.check(size)
    return size


@cache
def _checker(shape: type[serializers.Serializer]) -> serializers.Serializer:
    # Building a serializer's fields costs more than using them, and checking keeps no state.
    checker = shape()
    checker.fields  # noqa: B018 (built now, so that threads never race to)
    return checker


def validated(shape: type[serializers.Serializer], given: Any) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise Refusal("invalid", "Expected a JSON object that maps parameter names to values.")
    checker = _checker(shape)
    values = dict(given)
    for name, value in given.items():
        field = checker.fields.get(name)
        if field is None:
            close = difflib.get_close_matches(name[:100], list(checker.fields), n=1)
            hint = f"Did you mean {close[0]}?" if close else f"It takes: {', '.join(checker.fields) or 'none'}."
            raise Refusal("invalid", f"This route has no parameter {quoted(name)}. {hint}")
        if isinstance(value, str) and isinstance(field, serializers.ListField | serializers.DictField):
            # A form can carry a list or a mapping only as JSON text.
            with suppress(ValueError, RecursionError):
                values[name] = json.loads(value)
    return dict(checker.run_validation(values))
