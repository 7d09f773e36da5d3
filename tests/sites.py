"""A real installation for a test: its own store, commands run as processes, and a server."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
import uuid
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import psycopg

ROOT = Path(__file__).resolve().parent.parent
PASSWORD = "a long test password"


class Postgres:
    """Scratch databases on the server named by RUCORE_TEST_POSTGRES."""

    def __init__(self, url):
        self.url = url
        self.names = []

    def run(self, command):
        with psycopg.connect(self.url, autocommit=True) as connection:
            connection.execute(command)

    def create(self, like=None, options=""):
        name = f"site_{uuid.uuid4().hex}"
        self.run(f"CREATE DATABASE {name} {options}" + (f" TEMPLATE {urlsplit(like).path[1:]}" if like else ""))
        self.names.append(name)
        return urlsplit(self.url)._replace(path=f"/{name}").geturl()

    def drop_all(self):
        while self.names:
            self.run(f"DROP DATABASE {self.names.pop()} WITH (FORCE)")


class Site:
    def __init__(self, directory, database_url=None):
        self.directory = directory
        directory.mkdir(parents=True, exist_ok=True)
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(("RUCORE_", "DJANGO_"))}
        self.env |= {"RUCORE_DATA_DIR": str(directory / "data"), "PYTHONPATH": str(ROOT)}
        self.database_url = database_url
        if database_url:
            self.env["RUCORE_DATABASE_URL"] = database_url
        self.database_path = directory / "data" / "rucore.sqlite3"
        self.log_path = directory / "server.log"
        self.server = None
        self.url = None
        self._wrapper = []

    def cap(self, megabytes, cpu_seconds):
        """Let no process started from now on use more memory or processor time than this."""
        self._wrapper = ["sh", "-c", f'ulimit -d {megabytes * 1024} && ulimit -t {cpu_seconds} && exec "$@"', "sh"]

    def copy_store(self, other):
        shutil.copytree(other.directory / "data", self.directory / "data")

    def command(self, *args):
        return [*self._wrapper, sys.executable, "-m", "rucore", *map(str, args)]

    def run(self, *args, stdin="", status=0):
        """Run a `rucore` command, and check its exit status unless that is None."""
        done = subprocess.run(
            self.command(*args),
            env=self.env,
            cwd=self.directory,
            input=stdin,
            capture_output=True,
            text=True,
            timeout=240,
        )
        assert "Traceback" not in done.stderr, done.stderr
        assert status in (None, done.returncode), done.stdout + done.stderr
        return done

    def report(self, *args, status=0):
        return json.loads(self.run(*args, "--json", status=status).stdout)

    def key(self, rights="all", name=None):
        return self.run("key", "create", name or f"key-{uuid.uuid4().hex[:6]}", "--allow", rights).stdout.strip()

    def person(self, role="admin", name=None):
        self.run("user", "create", name or role, "--role", role, "--password-stdin", stdin=PASSWORD)

    def client(self, key=None):
        headers = {"Authorization": f"Bearer {key or self.key()}"}
        return httpx.Client(base_url=self.url, headers=headers, timeout=60, trust_env=False)

    def signed_in(self, name="admin"):
        """A client with the cookies of a person who has signed in, for pages that need no browser."""
        client = httpx.Client(base_url=self.url, timeout=60, trust_env=False)
        token = client.get("/login/").cookies["csrftoken"]
        form = {"username": name, "password": PASSWORD, "csrfmiddlewaretoken": token}
        assert client.post("/login/", data=form).status_code == 302
        return client

    @property
    def log(self):
        return self.log_path.read_text()

    def start(self, *args, workers=1):
        """Start the server: on a free port at first, and on the same one after that."""
        port = urlsplit(self.url).port if self.url else 0
        with self.log_path.open("w") as log:
            self.server = subprocess.Popen(
                self.command("serve", "--port", port, "--workers", workers, *args),
                env=self.env,
                cwd=self.directory,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self.url = wait_for(self._address)[0]
        assert httpx.get(f"{self.url}/healthz", timeout=60, trust_env=False).status_code == 200
        return self

    def _address(self):
        assert self.server.poll() is None, self.log
        return re.search(r"http://127\.0\.0\.1:\d+", self.log)

    def kill(self):
        """`kill -9` of the server and all that it started."""
        if self.server:
            with suppress(ProcessLookupError):
                os.killpg(self.server.pid, signal.SIGKILL)
            self.server.wait()
            wait_for(self._port_is_free)
            self.server = None

    def _port_is_free(self):
        try:
            return not self.url or not httpx.get(f"{self.url}/healthz", timeout=1, trust_env=False)
        except httpx.TransportError as error:
            return isinstance(error, httpx.ConnectError)


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return result
