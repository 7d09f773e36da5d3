"""Whether the client of a request is still waiting for its answer."""

import select
import socket

from django.http import HttpRequest


def has_gone(request: HttpRequest) -> bool:
    """True once the client has closed its connection. It never waits, and is False under any server but ours."""
    client: socket.socket | None = request.META.get("gunicorn.socket")
    if client is None:
        return False
    try:
        watch = select.poll()
        watch.register(client, select.POLLIN)
        # Bytes that wait are the rest of the body, or the next request. Only the end of the stream gives none.
        return bool(watch.poll(0)) and not client.recv(1, socket.MSG_PEEK)
    except (OSError, ValueError):
        return True
