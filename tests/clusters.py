"""A PostgreSQL server of one's own, on a free loopback port.

`python -m tests.clusters COMMAND…` runs a command with RUCORE_TEST_POSTGRES naming one, and then removes it.
"""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from pathlib import Path


def programs():
    """The folder of PostgreSQL's server programs, which Debian keeps off the PATH. None if there is none."""
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    return found and Path(found).resolve().parent


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Cluster:
    def __init__(self, *settings):
        self.port = free_port()
        self.url = f"postgres://postgres@127.0.0.1:{self.port}/postgres"
        self.settings = [f"port={self.port}", "listen_addresses=127.0.0.1", "unix_socket_directories=", *settings]
        # PostgreSQL refuses to run as root.
        self.user = "nobody" if os.geteuid() == 0 else None

    def __enter__(self):
        self.directory = Path(tempfile.mkdtemp(prefix="rucore-postgres-"))
        if self.user:
            shutil.chown(self.directory, self.user)
        self._run("initdb", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync")
        with (self.directory / "postgresql.conf").open("a") as conf:
            for name, _, value in (setting.partition("=") for setting in self.settings):
                conf.write(f"{name} = '{value}'\n")
        self.start()
        return self

    def __exit__(self, *_):
        if (self.directory / "postmaster.pid").exists():
            self.stop()
        shutil.rmtree(self.directory)

    def start(self):
        self._run("pg_ctl", "start", "--wait", "--log", self.directory / "log")

    def stop(self, mode="immediate"):
        """`immediate` is a crash, from which the next start recovers; `fast` is an orderly shutdown."""
        self._run("pg_ctl", "stop", "--wait", "--mode", mode)

    def _run(self, program, *args):
        command = [programs() / program, *args, "--pgdata", self.directory]
        done = subprocess.run(command, user=self.user, cwd=self.directory, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr


if __name__ == "__main__":
    if not programs():
        sys.exit("PostgreSQL's server programs are not installed.")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    # Its data is thrown away, so nothing need reach the disk.
    with Cluster("fsync=off", "max_connections=200") as cluster:
        sys.exit(subprocess.call(sys.argv[1:], env=os.environ | {"RUCORE_TEST_POSTGRES": cluster.url}))
