"""What all our commands share: an open store, plain errors and the fixed exit statuses."""

import getpass
import io
import json
import os
import sys
from contextlib import suppress
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import Error

from rucore.access.actors import Actor
from rucore.database import writers
from rucore.database.opening import as_refusal, open_store
from rucore.errors import Refusal

# Only these make an embedded store. Any other that finds none has been pointed at the wrong place.
_FIRST_STEPS = {
    *("serve", "ingest", "restore", "user create", "key create"),
    *("ontology import", "profile list", "profile show", "profile apply", "fedora pull", "fedora status"),
}


class StoreCommand(BaseCommand):
    requires_system_checks: list[str] = []
    suppressed_base_arguments = {
        "--force-color",
        "--no-color",
        "--pythonpath",
        "--settings",
        "--traceback",
        "--verbosity",
        "--version",
    }
    needs_store = True

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            if self.needs_store:
                self.open_store(options.get("action"))
            return super().execute(*args, **options)
        except Refusal as refusal:
            raise CommandError(refusal.detail) from refusal
        except Error as error:
            known = as_refusal(error)
            raise CommandError(f"{known.detail if known else 'The database failed.'} ({error})") from error
        except BrokenPipeError:
            # The reader, such as `head`, has had enough; stop Python from flushing to it at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            raise SystemExit(1) from None
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise CommandError(f"{place}{error.strerror or error}") from error
        except KeyboardInterrupt:
            raise CommandError("Interrupted.", returncode=130) from None

    def open_store(self, action: str | None = None) -> None:
        name = type(self).__module__.rpartition(".")[2]
        writers.introduce(f"the command `rucore {name}`")
        open_store(create=name in _FIRST_STEPS or f"{name} {action}" in _FIRST_STEPS)

    def run_from_argv(self, argv: list[str]) -> None:
        # Users' errors read better without the name of an exception class in front.
        self._called_from_command_line = True
        if isinstance(sys.stdout, io.TextIOWrapper):
            # Labels are in any script, and the locale's encoding may be ASCII.
            sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
        options = vars(self.create_parser(argv[0], argv[1]).parse_args(argv[2:]))
        try:
            self.execute(*options.pop("args", ()), **options)
        except CommandError as error:
            if options["traceback"]:
                raise
            if str(error):
                self.stderr.write(f"Error: {error}")
            sys.exit(error.returncode)

    @property
    def actor(self) -> Actor:
        with suppress(KeyError, OSError):
            return Actor(getpass.getuser(), "command")
        return Actor("command line", "command")

    def say(self, message: str) -> None:
        """A message for the person, which stays out of piped results."""
        self.stderr.write(message, style_func=str)

    def print_json(self, report: Any) -> None:
        self.stdout.write(json.dumps(report, indent=2, ensure_ascii=False))
