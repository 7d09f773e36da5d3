"""A repair of more findings than a page should wait for, run as a job with progress and a way to cancel."""

from django.db import transaction

from ontology_registry import registry
from relationships.health import previews, repairs
from relationships.health.mending import Answer
from relationships.health.repairs import Repair
from relationships.health.selection import parse_selection
from relationships.jobs import queue
from relationships.jobs.models import Job
from relationships.jobs.running import Watch, end
from relationships.writes.edit import StalePreview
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
    under_way = Job.objects.filter(kind=Job.Kind.REPAIR, state__in=Job.ACTIVE)
    if same := next((job for job in under_way if job.options == options), None):
        return same
    with transaction.atomic():
        title = f"{repair.kind.title}: {repair.label.lower()}"
        job = Job.objects.create(kind=Job.Kind.REPAIR, dry_run=False, options=options, title=title, actor=actor.name)
        queue.enqueue(job)
    return job


def run(job: Job, watch: Watch) -> None:
    options = job.options
    watch.step("Counting the findings")
    repair, selection = repairs.BY_NAME[options["repair"]], parse_selection(registry.current(), **options["filter"])
    # The change and the word that it was made are saved together, so that a crash cannot part them.
    with transaction.atomic():
        try:
            edit, outcome = previews.carry_out(
                Actor(job.actor, "person"),
                repair,
                selection,
                Answer(**options["answer"]),
                options["note"],
                options["fingerprint"],
                lambda done, total: watch.step("Repairing", done, total or 0),
            )
        except StalePreview:
            raise Refusal("invalid", "The findings have changed since the preview. Preview the repair again.") from None
        told = str(edit.tally) if edit.change_id else "Nothing was changed."
        changes = [edit.change_id] if edit.change_id else []
        end(job, Job.State.DONE, f"{told} {outcome.shortfall}".strip(), errors=outcome.skipped, changes=changes)
