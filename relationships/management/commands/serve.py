from typing import Any

from django.conf import settings
from django.core.management import CommandError, CommandParser

from relationships.demo.setup import set_up
from rucore.access.models import Person
from rucore.config import environment
from rucore.serving import tallies
from rucore.serving.server import Server, listen
from rucore.terminal.commands import StoreCommand


class Command(StoreCommand):
    help = "Run the site until SIGTERM or Ctrl-C."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--demo", action="store_true", help="fill an empty store with an invented library")
        parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: %(default)s)")
        parser.add_argument("--port", type=int, default=8000, help="default: %(default)s")
        parser.add_argument("--workers", type=int, default=2, help="web processes (default: %(default)s)")

    def handle(self, *args: Any, demo: bool, host: str, port: int, workers: int, **options: Any) -> None:
        if workers < 1 or not 0 <= port <= 65535:
            raise CommandError("--workers is at least 1, and --port at most 65535.", returncode=2)
        listener = listen(host, port)
        tallies.make_folder()
        everywhere = host in ("0.0.0.0", "::")
        name = "127.0.0.1" if everywhere else f"[{host}]" if ":" in host else host
        lines = [f"RUCore Relationships is at http://{name}:{listener.getsockname()[1]}{settings.PATH_PREFIX}/"]
        if not environment.words("RUCORE_ALLOWED_HOSTS"):
            settings.ALLOWED_HOSTS.append(name)
            lines += ["To reach it by another name, list that name in RUCORE_ALLOWED_HOSTS."] * everywhere
        if demo:
            lines += set_up()
        if not (settings.CAMPUS.way or Person.objects.exists()):
            lines.append("Nobody can sign in yet. Add yourself with: rucore user create NAME --role admin")

        def announce() -> None:
            self.stdout.write("\n".join(lines))
            self.stdout.flush()

        Server(listener, workers, announce).run()
