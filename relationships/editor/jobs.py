"""Changes and undos that are too large for a page to wait for."""

from functools import partial

from relationships.editor import actions
from relationships.jobs.models import Job
from relationships.jobs.running import Watch, end
from relationships.writes.edit import Edit, StalePreview
from relationships.writes.undo.choosing import Undone, undo_any
from rucore.errors import Refusal, counted

_WORKING = "Working the change out"


def change(job: Job, watch: Watch) -> None:
    def done(edit: Edit) -> None:
        told = " ".join([edit.headline, *edit.warnings[:3]])
        watch.done(told, changes=[edit.change_id] if edit.change_id else [])

    watch.step(_WORKING)
    asked = [job.options[name] for name in ("action", "given", "note", "previewed")]
    try:
        actions.carry_out(job.acting, *asked, progress=partial(watch.step, _WORKING), when_saved=done)
    except StalePreview:
        raise Refusal("stale", "The store has changed since the preview. Preview the change again.") from None


def undo(job: Job, watch: Watch) -> None:
    def done(undone: Undone) -> None:
        left = [("warning", "", pid, "conflict", detail) for pid, detail, moot in undone.conflicts if not moot]
        told = undone.headline if undone.change_id else "Nothing was undone."
        told += f" {counted(len(left), 'thing')} had changed since, and stayed." * bool(left)
        end(job, Job.State.DONE, told, left, warnings=len(left), changes=[undone.change_id] if undone.change_id else [])

    watch.step(_WORKING)
    undo_any(
        job.acting, job.options["change"], job.options["note"], progress=partial(watch.step, _WORKING), when_saved=done
    )
