"""A store that a benchmark can open in its own process, run commands on, or serve."""

import os
import re
import shutil
import subprocess
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.utils import ConnectionHandler

from rucore.access import keys
from rucore.access.actors import Actor
from rucore.database import sql
from rucore.database.config import database_settings

ACTOR = Actor("benchmark", "command")
PROJECT = Path(__file__).resolve().parents[2]


class Store:
    """A data folder, and on PostgreSQL a database of the same name on the server at `server_url`."""

    def __init__(self, directory: Path, server_url: str) -> None:
        self.directory, self._server_url = directory, server_url
        self.url = server_url and urlsplit(server_url)._replace(path=f"/{directory.name}").geturl()
        self.env = os.environ | {
            "RUCORE_DATA_DIR": str(directory),
            "RUCORE_DATABASE_URL": self.url,
            "PYTHONPATH": str(PROJECT),
        }
        self.server_pid: int | None = None
        handler = ConnectionHandler({DEFAULT_DB_ALIAS: database_settings(self.url, directory)})
        self.connection = handler[DEFAULT_DB_ALIAS]

    def use(self) -> "Store":
        """Make this the store that the product's code reads and writes in this thread, until another is used."""
        connections[DEFAULT_DB_ALIAS] = self.connection
        return self

    def key(self) -> str:
        self.use()
        return keys.create_key(f"benchmark-{uuid.uuid4().hex[:8]}", ["all"])

    def command(self, *args: object) -> list[str]:
        return [sys.executable, "-m", "rucore", *map(str, args)]

    def run(self, *args: object, statuses: tuple[int, ...] = (0,)) -> str:
        """Run a `rucore` command as a process, and return what it printed."""
        done = subprocess.run(self.command(*args), env=self.env, capture_output=True, text=True)
        if done.returncode not in statuses:
            raise RuntimeError(f"rucore {args[0]} failed: {done.stderr[-2000:]}")
        return done.stdout

    @contextmanager
    def serving(self, workers: int = 2, settings: str = "rucore.settings") -> Iterator[str]:
        """Run the server, and give its address."""
        command = self.command("serve", "--port", 0, "--workers", workers)
        env = self.env | {"DJANGO_SETTINGS_MODULE": settings}
        log_path = self.directory / "server.log"
        with (
            log_path.open("w") as log,
            subprocess.Popen(command, env=env, stdout=subprocess.PIPE, stderr=log, text=True) as server,
        ):
            self.server_pid = server.pid
            try:
                address = server.stdout and re.search(r"http://[\d.:]+", server.stdout.readline())
                if not address:
                    raise RuntimeError(f"The server did not start: {log_path.read_text()[-2000:]}")
                yield address[0]
            finally:
                server.terminate()

    def bytes_used(self) -> int:
        self.use()
        if self.url:
            return int(sql.rows("SELECT pg_database_size(current_database())")[0][0])
        return int(sql.rows("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size")[0][0])

    def exists(self) -> bool:
        if not self.url:
            return (self.directory / "rucore.sqlite3").exists()
        return bool(self._on_server(f"SELECT 1 FROM pg_database WHERE datname = '{self.directory.name}'"))

    def create(self, like: "Store | None" = None) -> "Store":
        """Make the store afresh: empty, or as a copy."""
        self.drop()
        if like:
            like.connection.close()
            shutil.copytree(like.directory, self.directory)
        self.directory.mkdir(parents=True, exist_ok=True)
        if self.url:
            template = f" TEMPLATE {like.directory.name} STRATEGY FILE_COPY" if like else ""
            self._on_server(f"CREATE DATABASE {self.directory.name}{template}")
        if not like:
            self.run("migrate")
        return self

    def drop(self) -> None:
        self.connection.close()
        shutil.rmtree(self.directory, ignore_errors=True)
        if self.url:
            self._on_server(f"DROP DATABASE IF EXISTS {self.directory.name} WITH (FORCE)")

    def _on_server(self, command: str) -> int:
        with psycopg.connect(self._server_url, autocommit=True) as connection:
            return connection.execute(command.encode()).rowcount
