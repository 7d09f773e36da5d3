"""The web server: gunicorn, with the background commands beside it."""

import logging
import socket
import struct
from collections.abc import Callable
from typing import Any

from django.apps import apps
from django.db import connections
from django.urls import get_resolver
from gunicorn.app.base import BaseApplication

from rucore import limits
from rucore.errors import Refusal
from rucore.serving import background, logs, tallies


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        reason = (error.strerror or "").partition(" (")[0]
        raise Refusal("invalid", f"Cannot listen on {host}:{port}: {reason}. Try another --host or --port.") from None
    # Browsers open connections in case they need them, and each would tie up a thread until it spoke.
    if hasattr(socket, "TCP_DEFER_ACCEPT"):
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_DEFER_ACCEPT, 30)
    # Nor may a client that stalls keep one. Each connection inherits these.
    for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):
        listener.setsockopt(socket.SOL_SOCKET, option, struct.pack("ll", limits.STALL_SECONDS.value, 0))
    return listener


class Server(BaseApplication):  # type: ignore[misc]
    def __init__(self, listener: socket.socket, workers: int, when_ready: Callable[[], None]) -> None:
        # Not before now, since it brings in prometheus_client.
        from rucore.serving.lanes import THREADS

        self._options = {
            "bind": f"fd://{listener.detach()}",
            "workers": workers,
            "worker_class": "gthread",
            "threads": THREADS,
            "preload_app": True,
            "loglevel": "warning",
            "graceful_timeout": 5,
            # Longer than clients and proxies keep an idle connection, so that none is closed just as it is reused.
            "keepalive": 75,
            # Queries travel in URLs; the query's own limit applies after this.
            "limit_request_line": 0,
            # htmx sends the address of the page in a header.
            "limit_request_field_size": 3 * limits.QUERY_CHARACTERS.value,
            # The prefix is a setting, and not for a request to choose.
            "forwarder_headers": "",
            "control_socket_disable": True,
            "when_ready": lambda _: when_ready(),
        }
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            if name in self.cfg.settings:
                self.cfg.set(name, value)

    def load(self) -> Any:
        from rucore.wsgi import application

        for handler in logging.getLogger("gunicorn.error").handlers:
            handler.setFormatter(logs.Formatter())
            handler.addFilter(logs.is_not_a_stall)
        # Import every view before the workers fork, and let none of them inherit a connection.
        get_resolver().url_patterns  # noqa: B018
        connections.close_all()
        return application

    def run(self) -> None:
        # An app lists the `rucore` commands that it needs kept running as `background_commands` on its config.
        commands = [command for app in apps.get_app_configs() for command in getattr(app, "background_commands", [])]
        supervisor = background.start(commands)

        def stop_background(_: Any) -> None:
            supervisor.terminate()
            supervisor.wait()
            tallies.remove_folder()

        self.cfg.set("on_exit", stop_background)
        super().run()
