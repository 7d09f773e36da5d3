from argparse import ArgumentTypeError
from itertools import chain
from typing import Any

from django.core.management import CommandError, CommandParser

from ontology_registry import registry
from relationships.health import repairs, report
from relationships.health.findings import DANGLING, KINDS, PARTIAL_LOAD_WARNING, Kind, parse_kind
from relationships.health.mending import Answer
from relationships.health.selection import Selection, parse_selection
from relationships.reads import habits
from relationships.writes import drafts
from relationships.writes.edit import Edit
from rucore.database.snapshots import snapshot
from rucore.errors import Refusal, counted
from rucore.terminal.commands import StoreCommand
from rucore.terminal.progress import progress_bar


def _kinds(text: str) -> list[Kind]:
    try:
        return [parse_kind(name) for name in text.split(",")]
    except Refusal as refusal:
        raise ArgumentTypeError(refusal.detail) from refusal


class Command(StoreCommand):
    help = "Find damaged relationships, and on request repair them. Exits with 1 while findings remain."

    def add_arguments(self, parser: CommandParser) -> None:
        listed: dict[str, Any] = {"type": _kinds, "action": "extend", "metavar": "KIND,…"}
        place = parser.add_mutually_exclusive_group()
        place.add_argument("--collection", metavar="PID", help="only this collection and all that lies below it")
        place.add_argument("--pid", help="only this object")
        parser.add_argument("--relationship", metavar="NAME", help="only findings about this relationship")
        parser.add_argument("--kind", **listed, help=f"report only these: {', '.join(KINDS)}")
        parser.add_argument("--repair", **listed, help="any of missing-inverse, dangling and leftover")
        parser.add_argument("--dry-run", action="store_true", help="say what --repair would do, and save nothing")
        parser.add_argument("--note", default="", help="a note on the repair, for the history")
        parser.add_argument("--json", action="store_true", help="list every finding, as JSON")

    def handle(self, *args: Any, **options: Any) -> None:
        given = {name: options[name] for name in ("collection", "pid", "relationship") if options[name] is not None}
        for name, value in given.items():
            # As from an unset shell variable. Taking that for the whole store would repair too much.
            if not value.strip():
                raise CommandError(f"--{name} is empty.", returncode=2)
        selection = parse_selection(registry.current(), **given)
        more: dict[str, Any] = {"change": None}
        if wanted := self._with_defaults(options["repair"] or []):
            more |= self._repair(wanted, selection, options["note"], options["dry_run"])
        kinds = [kind for kind in KINDS.values() if kind in (options["kind"] or [kind])]
        if self._report(selection, kinds, more if options["json"] else None):
            raise CommandError("", returncode=1)

    def _with_defaults(self, kinds: list[Kind]) -> list[repairs.Repair]:
        for kind in dict.fromkeys(kinds):
            if kind not in repairs.DEFAULTS:
                self.say(f"There is no default repair for {kind.name}: it needs your choice, on the Health page.")
        return [repair for kind, repair in repairs.DEFAULTS.items() if kind in kinds]

    def _repair(self, wanted: list[repairs.Repair], selection: Selection, note: str, dry_run: bool) -> dict[str, Any]:
        work = {repair: found for repair in wanted if (found := selection.pinned(repair.kind, repairs.BATCH))}
        if any(repair.kind == DANGLING for repair in work):
            self.say(f"Warning: {PARTIAL_LOAD_WARNING}")

        def mend(edit: Edit) -> repairs.Outcome:
            outcome = repairs.Outcome()
            for repair, found in work.items():
                repairs.run(edit, repair, repairs.batches(repair, found), Answer(), outcome, edit.progress)
            return outcome

        with progress_bar("Repairing", self.say) as progress:
            edit, outcome = drafts.carry_out(self.actor, "repair", mend, note=note, dry_run=dry_run, progress=progress)
        for finding, reason in outcome.reasons:
            self.say(f"Left alone: {finding.detail} {reason}")
        if outcome.skipped:
            self.say(f"{counted(outcome.skipped, 'finding')} could not be repaired.")
        if edit.change_id:
            self.say(f"{edit.headline} This is change {edit.change_id}, which the History page can undo.")
        else:
            self.say(f"Dry run, so nothing is saved: {edit.headline}" if outcome.repaired else "Nothing was repaired.")
        return {"change": edit.change_id, "repaired": outcome.repaired, "skipped": outcome.skipped}

    @snapshot()
    def _report(self, selection: Selection, kinds: list[Kind], more: dict[str, Any] | None) -> int:
        def write(text: str) -> None:
            self.stdout.write(text, ending="")

        if more is not None:
            return report.write_json(write, selection.registry, chain(*map(selection.findings, kinds)), more)
        total = sum(report.write_text(write, selection.registry, kind, selection.findings(kind)) for kind in kinds)
        write(f"{counted(total, 'finding')}. --json lists every one.\n" if total else "No findings.\n")
        if total and (hint := habits.looks_like(selection.registry)):
            self.say(hint)
        return total
