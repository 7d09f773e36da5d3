"""A form's change to one term or ontology, as plain values, so that a job can make it as well as a page."""

import hashlib
from dataclasses import dataclass
from typing import Any

from ontology_registry.models import Ontology, Term
from ontology_registry.revisions import Revision, ontology_row, revise, term_row
from ontology_registry.rows import ONTOLOGY
from rucore.errors import Refusal, counted

# As a term's `inverse`. It can be neither a name nor a URI.
ITSELF = "="


@dataclass(frozen=True)
class Alteration:
    kind: str
    row_id: int
    # A term's `ontology` is an alias, and its `inverse` a URI.
    fields: dict[str, Any]

    def __call__(self, revision: Revision) -> None:
        if self.kind == ONTOLOGY:
            revision.save_ontology(Ontology(pk=self.row_id), **self.fields)
            return
        term, fields = Term(pk=self.row_id), dict(self.fields)
        if "ontology" in fields:
            fields["ontology"] = ontology_row(fields["ontology"])
        if "inverse" in fields:
            named = fields["inverse"]
            fields["inverse"] = term if named == ITSELF else term_row(named) if named else None
        revision.save_term(term, **fields)


def token_of(done: object) -> str:
    """Names what a change does, such as its steps, so that a yes to its preview cannot save a different one."""
    return hashlib.sha256(repr(done).encode()).hexdigest()[:16]


def outcome_of(revision: Revision) -> str:
    rewritten = f" Rewrote {counted(revision.rewritten, 'statement')}." * bool(revision.rewritten)
    return (revision.headline or " ".join(revision.sentences)) + rewritten


def run(job: Any, watch: Any) -> None:
    """A rename of more statements than a page should wait for."""
    alteration = Alteration(**job.options["alteration"])

    def work(revision: Revision) -> None:
        alteration(revision)
        if token_of(revision.rows.steps()) != job.options["token"]:
            raise Refusal("stale", "The registry has changed since the preview. Preview the change again.")
        revision.when_saved.append(lambda: watch.done(outcome_of(revision), changes=[revision.change_id]))

    revise(job.acting, work, job.note, progress=lambda done, total: watch.step("Rewriting statements", done, total))
