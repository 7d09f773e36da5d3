"""Saving a form's change to the registry: at once, or after a preview if it reaches far."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass

from django.contrib import messages
from django.utils.text import Truncator

from ontology_registry.cautions import counted
from ontology_registry.revisions import Revision, revising
from rucore.errors import Refusal
from rucore.pages import PageRequest

# Messages travel in a cookie.
_LONGEST_MESSAGE = 500


@dataclass
class Attempt:
    """What came of a form. With neither field set, the change is saved."""

    preview: Revision | None = None
    refusal: Refusal | None = None

    @property
    def saved(self) -> bool:
        return not self.preview and not self.refusal

    @property
    def token(self) -> str:
        """Names the previewed change, so that confirming it cannot save a different one."""
        return digest(self.preview and self.preview.sentences)


def digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def attempt(request: PageRequest, change: Callable[[Revision], object], seen: object = None) -> Attempt:
    """Try a change, which may be run twice. `seen` is what the form is about, if its `digest` was sent along."""
    note = request.POST.get("note", "")
    try:
        with revising(request.actor, note, dry_run=True) as preview:
            change(preview)
        if preview.sentences and request.POST.get("seen", digest(seen)) != digest(seen):
            preview.warnings.append("Someone changed this after you opened it. Check that you mean all of the above.")
        asked = Attempt(preview)
        if (preview.warnings or preview.moves) and request.POST.get("confirmed") != asked.token:
            return asked
        with revising(request.actor, note) as revision:
            change(revision)
    except Refusal as refusal:
        return Attempt(refusal=refusal)
    announce(request, revision)
    return Attempt()


def status_of(result: Attempt | None, request: PageRequest) -> int:
    """422 for a form that comes back with errors."""
    return 422 if request.method == "POST" and not (result and result.preview) else 200


def announce(request: PageRequest, revision: Revision) -> None:
    if not revision.sentences:
        messages.info(request, "Nothing needed changing.")
        return
    rewritten = f" Rewrote {counted(revision.rewritten, 'statement')}." if revision.rewritten else ""
    messages.success(request, Truncator(" ".join(revision.sentences)).chars(_LONGEST_MESSAGE) + rewritten)
