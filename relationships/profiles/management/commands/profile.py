import difflib
import sys
from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from ontology_registry.profiles.profile import Profile
from ontology_registry.profiles.reader import read_profile, shipped
from ontology_registry.profiles.writer import write_profile
from ontology_registry.revisions import Revision
from relationships.profiles import plans
from relationships.profiles.plans import Plan
from relationships.reads import habits
from rucore import limits
from rucore.database.snapshots import snapshot
from rucore.errors import Refusal, counted, quoted
from rucore.terminal.commands import StoreCommand


class Command(StoreCommand):
    help = "Teach the registry a kind of site's terms, or write this registry out as a profile."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        actions.add_parser("list", help="the profiles that ship")
        detect = actions.add_parser("detect", help="which profiles fit this store, and terms for what none knows")
        detect.add_argument("--json", action="store_true", help="report as JSON")
        apply = actions.add_parser("apply", help="change the registry, as one change; no statement is touched")
        apply.add_argument("profiles", nargs="*", metavar="NAME_OR_FILE", help="- is standard input")
        apply.add_argument("--detected", action="store_true", help="apply all that detect reports")
        apply.add_argument("--note", default="", help="why; kept in the history")
        apply.add_argument("--dry-run", action="store_true", help="report, but save nothing")
        export = actions.add_parser("export", help="write this store's registry as a profile")
        export.add_argument("out", metavar="OUT", help="TOML, or JSON if it ends in .json; - is standard output")

    def execute(self, *args: Any, **options: Any) -> Any:
        self.needs_store = options["action"] != "list"
        if options.get("detected"):
            # Unlike plain `apply`, this is no first step that may make a store: there would be nothing to detect.
            options["action"] = "apply --detected"
        return super().execute(*args, **options)

    def handle(self, *args: Any, action: str, **options: Any) -> None:
        if action == "list":
            for profile in shipped().values():
                self.stdout.write(f"{profile.name:12}{profile.about}")
        elif action == "detect":
            self._detect(options["json"])
        elif action == "export":
            self._export(options["out"])
        else:
            self._apply(options["profiles"], options["detected"], options["note"], options["dry_run"])

    def _detect(self, as_json: bool) -> None:
        with snapshot():
            plan = Plan(Revision(), [], detect=True)
            report = plan.report()
        if as_json:
            self.print_json(report)
            return
        if plan.detected:
            self.stdout.write(habits.site_sentence(plan.detected))
        for row in report["profiles"]:
            self.stdout.write(f"profile {row['name']}: {counted(row['links'], 'link')}{', applied' * row['applied']}")
        self._proposals(plan)
        if plan.revision.sentences:
            self.say("`rucore profile apply --detected` applies this. With --dry-run it only says what would change.")
        else:
            self.stdout.write("The registry knows all that this store uses.")

    def _proposals(self, plan: Plan) -> None:
        for proposal in plan.proposals:
            self.stdout.write(f"{proposal.title}: {proposal.predicate}")
            if proposal.links:
                self.stdout.write(f"    {proposal.why} For example, {proposal.example}.")

    def _apply(self, names: list[str], detect: bool, note: str, dry_run: bool) -> None:
        if not names and not detect:
            raise CommandError("Name a profile or a file, or give --detected.", returncode=2)
        profiles = [_profile(name) for name in dict.fromkeys(names)]
        plan = plans.carry_out(self.actor, profiles, detect=detect, note=note, dry_run=dry_run)
        revision = plan.revision
        if not revision.sentences:
            self.stdout.write("Nothing needed changing.")
        else:
            self._proposals(plan)
            for line in [*plan.effects, *(plan.purges or ["A purge will take no more than it does now."])]:
                self.stdout.write(line)
        for warning in plan.warnings:
            self.say(f"Warning: {warning}")
        if dry_run:
            self.say("This was a dry run: nothing was saved.")
        elif revision.change_id:
            self.stdout.write(f"{revision.headline} No statement changed. It is change {revision.change_id}.")

    def _export(self, out: str) -> None:
        path = Path(out)
        text = write_profile("exported" if out == "-" else path.stem, as_json=path.suffix.lower() == ".json")
        if out == "-":
            self.stdout.write(text)
        else:
            path.write_text(text, encoding="utf-8")
            self.say(f"Wrote {out}.")


def _profile(name: str) -> Profile:
    if known := shipped().get(name.lower()):
        return known
    most, path = limits.ONTOLOGY_BYTES.value + 1, Path(name)
    if name == "-":
        return read_profile(sys.stdin.buffer.read(most))
    if not path.exists():
        hint = "".join(f" Did you mean {close}?" for close in difflib.get_close_matches(name, shipped(), n=1))
        known_names = ", ".join(shipped())
        raise Refusal("not-found", f"{quoted(name, 200)} is no file, and no profile: those are {known_names}.{hint}")
    with path.open("rb") as stream:
        try:
            return read_profile(stream.read(most), path.stem)
        except Refusal as refusal:
            raise Refusal(refusal.code, f"{name}: {refusal.detail}") from None
