"""A repair of more findings than a page should wait for, run as a job with progress and a way to cancel."""

from ontology_registry import registry
from relationships.health import previews, repairs
from relationships.health.mending import Answer
from relationships.health.repairs import Repair
from relationships.health.selection import as_pages_select
from relationships.jobs import queue
from relationships.jobs.models import Job
from relationships.jobs.running import Watch
from relationships.writes.edit import Edit, StalePreview
from rucore.access.actors import Actor
from rucore.errors import Refusal


def submit(actor: Actor, repair: Repair, given: dict[str, str], answer: Answer, note: str, fingerprint: str) -> Job:
    """`given` is the filter as it was typed. Asking twice, as a double click does, makes one job."""
    actor.require(*repair.rights)
    options = {
        "repair": f"{repair.kind.name}/{repair.name}",
        "filter": given,
        "answer": {"pid": answer.pid, "predicate": answer.predicate},
        "note": note,
        "fingerprint": fingerprint,
    }
    return queue.start(actor, "repair", f"{repair.kind.title}: {repair.label.lower()}", options)


def run(job: Job, watch: Watch) -> None:
    options = job.options
    watch.step("Counting the findings")
    repair, selection = repairs.BY_NAME[options["repair"]], as_pages_select(registry.current(), options["filter"])

    def done(edit: Edit, outcome: repairs.Outcome) -> None:
        told = edit.headline if edit.change_id else "Nothing was changed."
        changes = [edit.change_id] if edit.change_id else []
        watch.done(f"{told} {outcome.shortfall}".strip(), errors=outcome.skipped, changes=changes)

    try:
        previews.carry_out(
            job.acting,
            repair,
            selection,
            Answer(**options["answer"]),
            options["note"],
            options["fingerprint"],
            progress=lambda done, total: watch.step("Repairing", done, total or 0),
            when_saved=done,
        )
    except StalePreview:
        raise Refusal("invalid", "The findings have changed since the preview. Preview the repair again.") from None
