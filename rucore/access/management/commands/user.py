import getpass
import secrets
import sys
from typing import Any

from django.core.management import CommandParser

from rucore.access import people
from rucore.access.actors import ROLE_RIGHTS
from rucore.access.management.options import add_within, explain_within, within_column
from rucore.access.models import Person
from rucore.errors import Refusal, quoted
from rucore.terminal.commands import StoreCommand

_SWITCH = {"on": True, "off": False}


class Command(StoreCommand):
    help = "Add and list people, change a role, or set a forgotten password."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        create = actions.add_parser("create", help="add a person")
        password = actions.add_parser("password", help="give a person a new password")
        change = actions.add_parser("change", help="change a person's role, or whether they may sign in")
        actions.add_parser("list", help="show each person's name and role")
        for action in (create, password, change):
            action.add_argument("name", metavar="NAME")
        for action in (create, password):
            action.add_argument("--password-stdin", action="store_true", help="read it from standard input")
        for action in (create, change):
            action.add_argument("--role", required=action is create, choices=list(ROLE_RIGHTS))
            add_within(action)
        create.add_argument("--campus", action="store_true", help="they use the campus sign-in, and get no password")
        change.add_argument("--campus", choices=["on", "off"], help="whether the campus sign-in may use this name")
        change.add_argument("--sign-in", choices=["on", "off"], help="off signs them out at once")

    def handle(self, *args: Any, action: str, **options: Any) -> None:
        if action == "list":
            for person in Person.objects.all():
                self.stdout.write(_line(person))
        elif action == "change":
            self._change(_known(options["name"]), options)
        elif options.get("campus"):
            person = people.create_person(options["name"], options["role"], None, options["within"] or ())
            self.say(f"{person} can now use the campus sign-in.")
        else:
            self._give_password(options["name"], options.get("role"), options["password_stdin"], options.get("within"))
        if options.get("within"):
            explain_within(options["within"], self.say, bars_more=_known(options["name"]).role == "admin")

    def _change(self, person: Person, options: dict[str, Any]) -> None:
        given = {name: options[name] for name in ("role", "within")}
        given |= {"is_active": _SWITCH.get(options["sign_in"]), "campus": _SWITCH.get(options["campus"])}
        people.change_access(person, **{name: value for name, value in given.items() if value is not None})
        self.stdout.write(_line(person))

    def _give_password(self, name: str, role_if_new: str | None, from_stdin: bool, within: list[str] | None) -> None:
        person = None if role_if_new else _known(name)
        typed = _typed_password(from_stdin)
        password = secrets.token_urlsafe(12) if typed is None else typed
        if person:
            people.set_password(person, password)
        else:
            person = people.create_person(name, role_if_new or "", password, within or ())
        if person.is_active:
            self.say(f"{person} can now sign in{' with this password:' if typed is None else '.'}")
        else:
            self.say(f"{person} has a new password, but may not sign in. See `rucore user change --help`.")
        if typed is None:
            self.stdout.write(password)


def _known(name: str) -> Person:
    if person := people.find_person(name):
        return person
    raise Refusal("not-found", f"There is nobody named {quoted(name)}. `rucore user list` shows who there is.")


def _line(person: Person) -> str:
    status = "active" if person.is_active else "may not sign in"
    return f"{person}\t{person.role}\t{status}{within_column(person.within)}"


def _typed_password(from_stdin: bool) -> str | None:
    """None if there is nobody to ask."""
    try:
        if from_stdin:
            # Windows' editors and PowerShell put a byte-order mark in front.
            return sys.stdin.readline().removeprefix("\ufeff").rstrip("\r\n")
        if not sys.stdin.isatty():
            return None
        password, again = getpass.getpass(), getpass.getpass("Again: ")
    except (EOFError, UnicodeDecodeError):
        raise Refusal("invalid", "No password could be read as UTF-8 text. Nothing was changed.") from None
    if password != again:
        raise Refusal("invalid", "The two passwords differ. Nothing was changed.")
    return password
