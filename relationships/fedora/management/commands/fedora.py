import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.conf import settings
from django.core.management import CommandError, CommandParser
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

from ontology_registry import registry
from relationships.fedora.link import damage, habits, leases, leaving, outbox, pids, pull, push, status, watch
from relationships.fedora.link.calls import Fedora
from relationships.fedora.link.connection import AccountRefused, Failure
from relationships.fedora.link.on_demand import SECONDS
from relationships.fedora.link.storing import Pulled
from relationships.fedora.models import Link, is_linked
from relationships.reads.habits import looks_like
from rucore.database.snapshots import snapshot
from rucore.errors import Refusal
from rucore.formats.identifiers import parse_pid
from rucore.terminal.commands import StoreCommand

_WATCH = "go on until stopped, as `serve` does by itself"
_LOG_EVERY_SECONDS = 30


class Command(StoreCommand):
    help = "Read from, write to and compare with the Fedora named by RUCORE_FEDORA_URL."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        pulling = actions.add_parser("pull", help="read what is new, changed or purged in Fedora")
        pulling.add_argument("--quick", action="store_true", help="look only for recent changes; finds no purges")
        pulling.add_argument("--all", action="store_true", help="read every object again, changed or not")
        pulling.add_argument("--allow-purges", action="store_true", help="go on even if most objects are gone")
        pulling.add_argument(
            "--restarted", action="store_true", help="Fedora has been restarted: forget failed searches and damage"
        )
        pulling.add_argument("--watch", action="store_true", help=_WATCH)
        pushing = actions.add_parser("push", help="send all waiting edits now")
        pushing.add_argument("--missing", action="store_true", help="also ingest the objects that only this site has")
        pushing.add_argument("--watch", action="store_true", help=_WATCH)
        actions.add_parser("status", help="show what is waiting or has failed").add_argument(
            "--json", action="store_true"
        )
        actions.add_parser("discard", help="give up an object's waiting edits").add_argument("pid", metavar="PID")
        unlinking = actions.add_parser("unlink", help="end the link, and let the store stand alone")
        unlinking.add_argument("--force", action="store_true", help="even if some edits were never sent")

    def handle(self, *args: Any, action: str, **options: Any) -> None:
        if action == "status":
            self.show_status(options["json"])
        elif action == "discard":
            self.discard(parse_pid(options["pid"]))
        elif action == "unlink":
            leaving.unlink(force=options["force"])
            self.stdout.write("The store stands alone now.")
        else:
            with Fedora() as fedora:
                if options["watch"]:
                    # Leave by an exception, so that the lease is handed back.
                    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
                    (watch.keep_pulling if action == "pull" else watch.keep_pushing)(fedora)
                elif action == "pull":
                    self.run_pull(
                        fedora, options["quick"], options["all"], options["allow_purges"], options["restarted"]
                    )
                else:
                    self.run_push(fedora, options["missing"])

    def run_pull(self, fedora: Fedora, quick: bool, everything: bool, allow_purges: bool, restarted: bool) -> None:
        is_first = not Link.current().pulled
        if everything:
            pull.read_all_again()
        if leases.is_taken(pull.JOB):
            self.say("Another pull is running. Waiting for it to end; `rucore fedora status` shows what is left.")
        with leases.waited_for(pull.JOB) as tenure, self.progress() as progress:
            if restarted:
                damage.forget()
            pulled = pull.Pull(fedora, tenure, progress).run(sweep=restarted or not quick, allow_purges=allow_purges)
        if not pulled.stopped:
            self.restock(fedora)
        self.report_pull(pulled, is_first)

    def report_pull(self, pulled: Pulled, is_first: bool) -> None:
        for pid, problem in pulled.warnings:
            self.say(f"Warning: {pid}: {problem}")
        for pid, problem in pulled.failed.items():
            self.say(f"Not read: {pid}: {problem}")
        self.stdout.write(
            f"{pulled.created:,} new, {pulled.updated:,} updated, {pulled.removed:,} removed, "
            f"{len(pulled.failed):,} not read."
        )
        if pulled.stopped:
            raise CommandError(f"{pulled.stopped} What was read is kept, and the next pull goes on from there.")
        if is_first and (advice := looks_like(registry.current())):
            self.say(advice)
        if pulled.failed:
            raise CommandError("")

    def run_push(self, fedora: Fedora, missing: bool) -> None:
        if missing:
            pull.queue_only_here()
        total = status.current().pending
        with self.progress() as progress:
            pushed = push.push_all(fedora, lambda done: progress("Sending", done, max(total, done)))
        if not pushed.outage:
            self.restock(fedora)
        for pid, problem in pushed.failed.items():
            if problem != pushed.outage:
                self.say(f"Not sent: {pid}: {problem}")
        self.stdout.write(f"{pushed.sent:,} sent, {status.current().pending:,} still waiting.")
        if pushed.failed or pushed.unfinished:
            raise CommandError(pushed.outage and f"{pushed.outage} The edits are kept, and will be sent later.")

    def restock(self, fedora: Fedora) -> None:
        try:
            pids.restock(fedora)
        except Failure as failure:
            self.say(f"Warning: no PIDs could be reserved. {failure}")

    def discard(self, pid: str) -> None:
        if not push.discard(pid):
            raise Refusal("not-found", f"Nothing is waiting to be sent for {pid}.")
        self.stdout.write(f"Discarded. The next pull makes {pid} as Fedora has it.")

    def show_status(self, as_json: bool) -> None:
        server = _ask_server()
        with snapshot():
            warnings = list(map(str, habits.foreign_halves())) if is_linked() else []
            report: dict[str, Any] = status.current().as_json() | server | {"warnings": warnings}
        if as_json:
            self.print_json(report)
        else:
            self.print_status(report)
        if report["account_refused"]:
            raise CommandError("")

    def print_status(self, report: dict[str, Any]) -> None:
        damaged = {row["pid"] for row in report["damaged"]}
        lines: list[Any] = [
            report["problem"] or f"Linked to Fedora {report['version']} at {report['url']}.",
            f"Objects waiting to be sent: {report['pending']:,}",
            *(f"  {row['pid']}: {row['detail']} (attempts: {row['attempts']})" for row in report["failed"]),
            f"Objects waiting to be read: {report['to_read']:,}",
            *(f"  {row['pid']}: {row['detail']}" for row in report["unread"] if row["pid"] not in damaged),
            damaged and f"Damaged in Fedora: {len(damaged):,}",
            *(f"  {row['pid']}: {row['detail']}" for row in report["damaged"]),
            report["failed_searches"]
            and f"Failed searches: {report['failed_searches']} (listing stops at {damage.MOST_FAILED_SEARCHES})",
            report["truncated"] and "More have failed than are listed here (RUCORE_MAX_PAGE_ROWS).",
            f"Last complete pull: {report['last_pull'] or 'never'}",
            report["pull_problem"] and f"The latest pull stopped. {report['pull_problem']}",
            report["only_here"] and f"Objects that only this site has: {report['only_here']:,} (see push --missing)",
            f"PIDs in reserve: {report['reserved_pids']:,}",
            *(f"Warning: {warning}" for warning in report["warnings"]),
        ]
        self.stdout.write("\n".join(filter(None, lines)))

    @contextmanager
    def progress(self) -> Iterator[pull.Progress]:
        """A bar on a terminal; elsewhere, a line now and then."""
        console = Console(stderr=True)
        columns = (TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
        with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
            tasks, logged = {}, time.monotonic()

            def show(stage: str, done: int, total: int | None) -> None:
                nonlocal logged
                if stage not in tasks:
                    tasks[stage] = bar.add_task(stage, total=total)
                bar.update(tasks[stage], completed=done, total=total)
                if bar.disable and time.monotonic() - logged > _LOG_EVERY_SECONDS:
                    logged = time.monotonic()
                    self.say(f"{stage}: {done:,}" + (f" of {total:,}" if total else ""))

            yield show


def _ask_server() -> dict[str, Any]:
    if is_linked() and not settings.FEDORA_URL:
        return {"version": None, "problem": outbox.WITHOUT_ADDRESS, "account_refused": False}
    try:
        with Fedora(min(SECONDS, settings.FEDORA_TIMEOUT_SECONDS)) as fedora:
            return {"version": fedora.check_all(), "problem": None, "account_refused": False}
    except (Failure, Refusal) as error:
        return {"version": None, "problem": str(error), "account_refused": isinstance(error, AccountRefused)}
