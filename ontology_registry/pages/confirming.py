"""Saving a form's change to the registry: at once, or after a preview if it reaches far."""

import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.utils.module_loading import import_string
from django.utils.text import Truncator

from ontology_registry.alterations import Alteration, outcome_of, token_of
from ontology_registry.folding import listed
from ontology_registry.revisions import Revision, revise
from rucore.errors import Refusal
from rucore.pages import PageRequest

Change = Callable[[Revision], object]

# Messages travel in a cookie.
_LONGEST_MESSAGE = 500
MOST_REWRITTEN_AT_ONCE = 5_000


@dataclass
class Attempt:
    """What came of a form. With no preview and no refusal, the change is saved, or is a job at `job_url`."""

    preview: Revision | None = None
    token: str = ""
    refusal: Refusal | None = None
    job_url: str = ""

    @property
    def saved(self) -> bool:
        return not self.preview and not self.refusal

    @property
    def is_long(self) -> bool:
        return bool(self.preview and self.preview.rewritten > MOST_REWRITTEN_AT_ONCE)


class Shown:
    """The values that a form was opened with. It saves only what was edited, so it cannot undo another's change."""

    def __init__(self, request: PageRequest, now: Mapping[str, Any]) -> None:
        self._now = now
        try:
            sent = json.loads(request.POST.get("seen", ""))
        except (ValueError, RecursionError):
            sent = None
        self._then = sent if isinstance(sent, dict) else now
        self.field = json.dumps(self._then)

    def edited(self, typed: Mapping[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in typed.items() if _differ(value, self._then.get(name))}

    def warnings(self, edited: Mapping[str, Any]) -> list[str]:
        both = [name.replace("_", " ") for name in edited if _differ(self._now[name], self._then.get(name))]
        return [f"Someone changed its {listed(both)} after you opened it. Saving replaces that."] * bool(both)


def _differ(one: Any, other: Any) -> bool:
    """A browser rewrites the line breaks of any text that it is given."""
    return str(one).strip().splitlines() != str(other).strip().splitlines()


class _Different(Exception):
    pass


def attempt(request: PageRequest, change: Change, warnings: list[str] | None = None, *, ask: bool = False) -> Attempt:
    """Try a change, which may be run several times. It waits for a yes if `ask` is set, or there are warnings."""
    note, token = request.POST.get("note", ""), ""

    def previewed(revision: Revision) -> str:
        change(revision)
        return token_of(revision.rows.steps())

    def confirmed(revision: Revision) -> None:
        if previewed(revision) != token:
            raise _Different

    try:
        preview, token = revise(request.actor, previewed, note, dry_run=True)
        preview.warnings += (warnings or []) if preview.sentences else []
        asked = Attempt(preview, token)
        if (ask or preview.warnings or preview.moves) and request.POST.get("confirmed") != token:
            return asked
        if asked.is_long and isinstance(change, Alteration):
            options = {"alteration": asdict(change), "token": token, "note": note}
            job = import_string(settings.JOB_STARTER)(request.actor, "rename", preview.sentences[0], options)
            return Attempt(job_url=job.get_absolute_url())
        announce(request, revise(request.actor, confirmed, note)[0])
    except _Different:
        detail = "Someone changed the registry at the same moment. Check the form, and send it again."
        return Attempt(refusal=Refusal("stale", detail))
    except Refusal as refusal:
        return Attempt(refusal=refusal)
    return Attempt()


def status_of(result: Attempt | None, request: PageRequest) -> int:
    """422 for a form that comes back with errors."""
    return 422 if request.method == "POST" and not (result and result.preview) else 200


def announce(request: PageRequest, revision: Revision, outcome: str = "") -> None:
    """Say what was saved, with an Undo button."""
    if revision.change_id is None:
        messages.info(request, "Nothing needed changing.")
    else:
        told = Truncator(outcome or outcome_of(revision)).chars(_LONGEST_MESSAGE)
        messages.success(request, told, extra_tags=str(revision.change_id))
