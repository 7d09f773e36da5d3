import getpass
import secrets
import sys
from typing import Any

from django.core.management import CommandParser

from rucore.access import people
from rucore.access.actors import ROLE_RIGHTS
from rucore.access.models import Person
from rucore.commands import StoreCommand
from rucore.errors import Refusal, quoted


class Command(StoreCommand):
    help = "Add a person, list people, or set a forgotten password."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        create = actions.add_parser("create", help="add a person")
        create.add_argument("--role", required=True, choices=list(ROLE_RIGHTS))
        for action in (create, actions.add_parser("password", help="give a person a new password")):
            action.add_argument("name")
            action.add_argument("--password-stdin", action="store_true", help="read it from standard input")
        actions.add_parser("list", help="show each person's name and role")

    def handle(self, *args: Any, action: str, **options: Any) -> None:
        if action == "list":
            for person in Person.objects.all():
                self.stdout.write(f"{person}\t{person.role}\t{'active' if person.is_active else 'locked out'}")
            return
        name = options["name"]
        typed = self._typed_password(options["password_stdin"])
        password = secrets.token_urlsafe(12) if typed is None else typed
        if action == "create":
            people.create_person(name, options["role"], password)
        elif known := Person.objects.filter(username=name).first():
            people.set_password(known, password)
        else:
            raise Refusal("not-found", f"There is nobody named {quoted(name)}. `rucore user list` shows who there is.")
        self.say(f"{name} can now sign in{' with this password:' if typed is None else '.'}")
        if typed is None:
            self.stdout.write(password)

    def _typed_password(self, from_stdin: bool) -> str | None:
        """None if there is nobody to ask."""
        if from_stdin:
            return sys.stdin.readline().rstrip("\r\n")
        if not sys.stdin.isatty():
            return None
        password = getpass.getpass()
        if getpass.getpass("Again: ") != password:
            raise Refusal("invalid", "The two passwords differ. Nothing was changed.")
        return password
