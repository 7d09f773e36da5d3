"""Loading files into the store."""

from collections import Counter
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from relationships.store import planner
from relationships.transfer.ingest import bare_rels, read_ahead
from relationships.transfer.ingest.reading import Batch, Found
from relationships.transfer.ingest.report import Problem, Report
from relationships.writes import drafts, restating
from relationships.writes.edit import Edit, editing
from rucore.access.actors import Actor
from rucore.formats.foxml import FedoraObject
from rucore.formats.records import Record, with_minimal_dc

_LARGE_LOAD = 1_000


class _Cancelled(Exception):
    pass


def ingest(
    paths: Sequence[Path],
    actor: Actor,
    *,
    update: bool = False,
    dry_run: bool = False,
    note: str = "",
    names: Mapping[Path, str] | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
    cancelled: Callable[[], bool] = lambda: False,
    report: Report | None = None,
) -> Report:
    """Load every object in these files, folders and archives.

    A plain ingest saves each batch as a change, so that it keeps what it has done if it stops. With `update` it is
    one change, all or nothing. `names` says what the report calls a path. `progress` is told how many files are
    done, of how many (0 until that is known). A caller that brings the report can read it after an exception too.
    """
    actor.require("ingest")
    report = report or Report()
    report.dry_run = dry_run
    now = datetime.fromisoformat(datetime.now(UTC).isoformat(timespec="milliseconds"))
    sources = [(path, (names or {}).get(path, str(path))) for path in paths]

    def watched() -> Generator[Batch, None, None]:
        with closing(read_ahead.batches(sources, now)) as batches:
            for batch in batches:
                if cancelled():
                    raise _Cancelled
                yield batch
                progress(batch.done, batch.total)

    loader = _Loader(report, actor, note, now, watched)
    try:
        (loader.update_all if update else loader.add_new)()
    except _Cancelled:
        report.cancelled = True
    if not dry_run and report.created + report.updated >= _LARGE_LOAD:
        planner.refresh_statistics()
    return report


class _Loader:
    def __init__(
        self, report: Report, actor: Actor, note: str, now: datetime, read: Callable[[], Generator[Batch, None, None]]
    ) -> None:
        self.report, self.actor, self.note, self.now, self.read = report, actor, note, now, read

    def add_new(self) -> None:
        with closing(self.read()) as batches:
            for group in self._objects_in(batches):
                with editing(self.actor, "ingest", self.note, dry_run=self.report.dry_run) as edit:
                    outcomes = self._take(edit, group, update=False)
                self._count(outcomes, edit)

    def update_all(self) -> None:
        def work(edit: Edit) -> Counter[str]:
            """If another change overtakes it, the files are read again."""
            self.report.start_over()
            outcomes: Counter[str] = Counter()
            with closing(self.read()) as batches:
                for group in self._objects_in(batches):
                    edit.watch([found.object.record.pid for found in group])
                    outcomes += self._take(edit, group, update=True)
                    edit.flush()
            return outcomes

        edit, outcomes = drafts.carry_out(self.actor, "ingest", work, note=self.note, dry_run=self.report.dry_run)
        self._count(outcomes, edit)

    def _objects_in(self, batches: Iterator[Batch]) -> Iterator[list[Found]]:
        """Reports the files that give none."""
        for batch in batches:
            self.report.passed_over += batch.passed_over
            self.report.unchanged += batch.repeats
            for problem in batch.problems:
                self.report.note(problem)
            if batch.found:
                yield batch.found

    def _count(self, outcomes: Counter[str], edit: Edit) -> None:
        """Once the edit is saved, so that the report never claims what was rolled back."""
        self.report.created += outcomes["created"]
        self.report.updated += outcomes["updated"]
        self.report.unchanged += outcomes["unchanged"]
        self.report.changes += [edit.change_id] if edit.change_id else []

    def _take(self, edit: Edit, batch: list[Found], *, update: bool) -> Counter[str]:
        stored = restating.stored_objects(found.object.record.pid for found in batch)
        outcomes: Counter[str] = Counter()
        for found in batch:
            record = found.object.record
            if before := stored.get(record.pid):
                outcome = self._meet(edit, before, found, update)
            else:
                edit.load(record if record.dc else with_minimal_dc(record), found.object.triples)
                outcome = "created"
            outcomes[outcome] += 1
            for problem in found.problems:
                # Warnings tell how something was loaded, so they are not repeated for what is left alone.
                if problem.level == "error" or outcome != "unchanged":
                    self.report.note(problem)
        return outcomes

    def _meet(self, edit: Edit, before: FedoraObject, found: Found, update: bool) -> str:
        given = found.object
        is_bare = given.record.origin == bare_rels.ORIGIN
        after = restating.without_loss(before, bare_rels.laid_over(before, given) if is_bare else given)
        parts = restating.differences(before, after)
        if parts and update:
            after = after._replace(record=self._with_known_dates(after.record, before.record, edit.time))
            restating.change(edit, before, after, keep_dates=not is_bare)
            return "updated"
        if parts:
            detail = f"The stored object differs ({', '.join(parts)}) and was left alone. Update it to take this file."
            self.report.note(Problem("warning", found.entry.name, given.record.pid, "exists", detail))
        return "unchanged"

    def _with_known_dates(self, record: Record, stored: Record, time: datetime) -> Record:
        """Where a file gives no date, the stored one stays, rather than becoming the time of this ingest."""
        had = {stream.dsid: stream for stream in stored.datastreams}
        streams = [
            old if (old := had.get(new.dsid)) and new.created == self.now and old[2:] == new[2:] else new
            for new in record.datastreams
        ]
        return record._replace(
            created=stored.created if record.created == self.now else record.created,
            modified=time if record.modified == self.now else record.modified,
            datastreams=tuple(streams),
        )
