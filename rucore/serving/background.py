"""Keeps `rucore` commands running for as long as the server that started it lives.

It is a process of its own, because gunicorn takes every child of the server for one of its workers.
"""

import json
import os
import signal
import subprocess
import sys
import time

_RESTART_SECONDS = 2.0
_GRACE_SECONDS = 3.0


def start(commands: list[list[str]]) -> subprocess.Popen[bytes]:
    return subprocess.Popen([sys.executable, "-m", __name__, str(os.getpid()), json.dumps(commands)])


def supervise(server: int, commands: list[list[str]]) -> None:
    for stop in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(stop, lambda *_: sys.exit())
    running: dict[int, tuple[subprocess.Popen[bytes], float]] = {}
    try:
        while os.getppid() == server:
            for number, command in enumerate(commands):
                child, started = running.get(number, (None, -_RESTART_SECONDS))
                if (child is None or child.poll() is not None) and time.monotonic() - started >= _RESTART_SECONDS:
                    running[number] = (
                        subprocess.Popen([sys.executable, "-m", "rucore", *command]),
                        time.monotonic(),
                    )
            time.sleep(0.2)
    finally:
        _stop([child for child, _ in running.values()])


def _stop(children: list[subprocess.Popen[bytes]]) -> None:
    for stop in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(stop, signal.SIG_IGN)
    for child in children:
        child.terminate()
    for child in children:
        try:
            child.wait(_GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            child.kill()


if __name__ == "__main__":
    supervise(int(sys.argv[1]), json.loads(sys.argv[2]))
