"""A real nginx, set up from the manual's own text, and a real PgBouncer."""

import os
import re
import shutil
import socket
import ssl
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import httpx

from tests.clusters import free_port
from tests.conftest import lacking
from tests.sites import ROOT, wait_for


def from_the_manual(page):
    return re.search(r"```nginx\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)[1]


def _program(name):
    return shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin") or lacking(f"{name} is not installed")


@contextmanager
def _running(command, port, **options):
    def listens():
        assert process.poll() is None, f"{command[0]} did not start"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen(command, **options) as process:
        try:
            wait_for(listens)
            yield
        finally:
            process.terminate()


@contextmanager
def nginx(folder, site, server, more=""):
    """Yields a maker of clients. Only the addresses and the certificate differ from what `server` says."""
    port, certificate, key = free_port(), folder / "site.pem", folder / "site.key"
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -days 2"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([*make.split(), *names], check=True, capture_output=True)
    for written, here in {
        "listen 443": f"listen 127.0.0.1:{port}",
        "http://127.0.0.1:8000": site.url,
        "/etc/ssl/certs/relationships.pem": certificate,
        "/etc/ssl/private/relationships.key": key,
    }.items():
        server = server.replace(written, str(here))
    scratch = "".join(
        f"{use}_temp_path {folder}/{use};" for use in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/nginx.pid; events {{}} "
        f"http {{ access_log off; {scratch} {server} {more} }}"
    )
    with _running([_program("nginx"), "-c", folder / "nginx.conf", "-e", folder / "nginx.log"], port):
        trust = ssl.create_default_context(cafile=certificate)
        yield lambda **options: httpx.Client(
            base_url=f"https://127.0.0.1:{port}", verify=trust, trust_env=False, timeout=60, **options
        )


@contextmanager
def pgbouncer(database_url, mode):
    """Yields the address of the same database through the pooler."""
    target, port = urlsplit(database_url), free_port()
    password = f"password={target.password}" if target.password else ""
    with tempfile.TemporaryDirectory(prefix="rucore-pooler-") as folder:
        Path(folder).chmod(0o755)
        Path(folder, "pooler.ini").write_text(
            f"[databases]\n* = host={target.hostname} port={target.port} user={target.username} {password}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            f"auth_type = any\npool_mode = {mode}\n"
        )
        # It refuses to run as root.
        user = "nobody" if os.geteuid() == 0 else None
        with _running([_program("pgbouncer"), "--quiet", f"{folder}/pooler.ini"], port, user=user):
            yield f"postgres://{target.username}@127.0.0.1:{port}{target.path}"
