from argparse import ArgumentTypeError
from datetime import MAXYEAR, datetime
from typing import Any

from django.core.management import CommandParser
from django.utils import timezone

from rucore.access import keys
from rucore.access.actors import RIGHTS
from rucore.access.management.options import add_within, explain_within, within_column
from rucore.access.models import ApplicationKey
from rucore.errors import Refusal
from rucore.terminal.commands import StoreCommand


def _rights(text: str) -> list[str]:
    try:
        return keys.parse_rights(text.split(",")).split(",")
    except Refusal as refusal:
        raise ArgumentTypeError(refusal.detail) from None


def _expiry(text: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError("write a date like 2030-01-31") from None
    moment = moment if moment.tzinfo else timezone.make_aware(moment)
    if moment <= timezone.now() or moment.year == MAXYEAR:
        raise ArgumentTypeError("choose a date after today, or leave it out for a key that never expires")
    return moment


def _when(moment: datetime) -> str:
    return f"{timezone.localtime(moment):%Y-%m-%d %H:%M %Z}"


class Command(StoreCommand):
    help = "Create, list and revoke the keys that applications use."

    def add_arguments(self, parser: CommandParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        create = actions.add_parser("create", help="make a key and print its secret, which is shown only once")
        create.add_argument("name")
        create.add_argument(
            "--allow",
            required=True,
            type=_rights,
            metavar="RIGHTS",
            help=f"any of {','.join(RIGHTS)}; or all",
        )
        create.add_argument("--expires", type=_expiry, metavar="DATE", help="it stops working when this day begins")
        add_within(create)
        actions.add_parser("list", help="show each key's name, status, rights, last use and expiry")
        actions.add_parser("revoke", help="stop a key from working").add_argument("name")

    def handle(self, *args: Any, action: str, **options: Any) -> None:
        if action == "create":
            rights, pids = options["allow"], options["within"]
            self.stdout.write(keys.create_key(options["name"], rights, options["expires"], within=pids or ()))
            explain_within(pids, self.say, bars_more="registry" in rights)
        elif action == "revoke":
            keys.revoke_key(options["name"])
            self.say(f"Revoked {options['name']}.")
        else:
            for key in ApplicationKey.objects.all():
                used = f"last used {_when(key.last_used)}" if key.last_used else "never used"
                expiry = f"until {_when(key.expires)}" if key.expires else "no expiry"
                self.stdout.write(
                    f"{key.name}\t{key.status}\t{key.rights}\t{used}\t{expiry}{within_column(key.within)}"
                )
