"""HTTP to the linked server, with every failure put into plain words."""

import logging
import ssl
import time
from collections.abc import Mapping
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any

import httpx
from django.conf import settings

from rucore import limits
from rucore.config import environment
from rucore.errors import Refusal, quoted

log = logging.getLogger(__name__)

# A whole answer may take this many times as long as the wait for any part of it.
_ANSWER_TIMEOUTS = 4
_UNTRUSTED = " If your own authority signed its certificate, name that authority's in RUCORE_FEDORA_CA_FILE."


class Failure(Exception):
    """Fedora did not do what was asked. The message is for people, and never holds the password."""

    def __init__(self, message: str = "", answer: str = "") -> None:
        super().__init__(message)
        # The start of Fedora's own words, which are not for showing.
        self.answer = answer


class Hiccup(Failure):
    """A failure that may not happen again at once."""


class ServerError(Hiccup):
    """Status 500, which is also how Fedora refuses a document or a spent search token."""


class Stale(Failure):
    """Status 409: another program wrote first."""


class Absent(Failure):
    """Status 404."""


class Outage(Failure):
    """The server as a whole cannot be used, so there is no point in trying other objects."""


class Denied(Failure):
    """Status 401 or 403."""


class AccountRefused(Outage):
    """Denied even for an object that every Fedora has."""


class SearchFailed(Failure):
    """Fedora began a search and could not finish it. `damage` says why that must not simply be repeated."""


_KINDS: dict[int, type[Failure]] = {401: Denied, 403: Denied, 404: Absent, 409: Stale, 500: ServerError}


def as_failure(error: BaseException, pid: str) -> Failure:
    """Even a fault of ours must hold up no more than the one object that met it."""
    if isinstance(error, Failure):
        return error
    log.error("The link to Fedora failed on %s", pid, exc_info=error)
    return Failure("Something went wrong on our side, and is in the server's log.")


def linked_url() -> httpx.URL:
    if not settings.FEDORA_URL:
        raise Refusal("invalid", "No Fedora is linked. Set RUCORE_FEDORA_URL, such as http://127.0.0.1:8080/fedora.")
    try:
        url = httpx.URL(settings.FEDORA_URL)
    except httpx.InvalidURL:
        url = httpx.URL()
    if url.scheme not in ("http", "https") or not url.host or url.query or url.fragment or (url.port or 0) > 65535:
        raise Refusal("invalid", "RUCORE_FEDORA_URL must be an address like http://127.0.0.1:8080/fedora.")
    return url


def shown_address() -> str:
    """The server's address without any credentials in it; empty if there is no usable one."""
    try:
        return str(linked_url().copy_with(userinfo=b""))
    except Refusal:
        return ""


def _trusting() -> ssl.SSLContext:
    context = ssl.create_default_context()
    if path := environment.text("RUCORE_FEDORA_CA_FILE"):
        try:
            context.load_verify_locations(path)
        except OSError as error:
            why = "it holds no certificate in PEM form" if isinstance(error, ssl.SSLError) else error.strerror
            raise Refusal("invalid", f"RUCORE_FEDORA_CA_FILE names {quoted(path, 300)}, but: {why}.") from None
    return context


class Connection:
    """Threads may share one."""

    def __init__(self, seconds: float) -> None:
        url = linked_url()
        user, self._password = settings.FEDORA_USER or url.username, settings.FEDORA_PASSWORD or url.password
        self.address = shown_address()
        self.seconds = seconds
        # The time of the last answer, by Fedora's clock if it told us.
        self.clock = datetime.now(UTC)
        self._http = httpx.Client(
            base_url=self.address,
            auth=(user, self._password) if user or self._password else None,
            timeout=seconds,
            limits=httpx.Limits(max_connections=None),
            # The password goes to the linked server alone: through no proxy, and after no redirect.
            trust_env=False,
            verify=_trusting() if url.scheme == "https" else ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT),
        )

    def close(self) -> None:
        self._http.close()

    def ask(self, method: str, path: str, params: Mapping[str, Any], body: str = "", kind: str = "") -> bytes:
        asked = f"{method} /{path}"
        # Fedora's own clients send %20 for a space, which every servlet container reads alike.
        query = str(httpx.QueryParams(params)).replace("+", "%20")
        headers = {"Content-Type": kind} if kind else {}
        try:
            with self._http.stream(
                method, f"{path}?{query}" if query else path, content=body.encode(), headers=headers
            ) as response:
                content = self._read(response)
        except httpx.TimeoutException:
            raise Failure(f"Fedora did not answer {asked} within {self.seconds:g} seconds.") from None
        except httpx.ConnectError as error:
            hint = _UNTRUSTED if "CERTIFICATE_VERIFY_FAILED" in str(error) else ""
            raise Outage(f"Fedora cannot be reached at {self.address}: {error}.{hint}") from None
        except httpx.HTTPError as error:
            raise Hiccup(f"The connection to Fedora broke during {asked} ({type(error).__name__}).") from None
        self.clock = _time_of(response)
        if response.is_success:
            return content
        failure = _KINDS.get(response.status_code, Hiccup if response.is_server_error else Failure)
        message = f"Fedora answered {response.status_code} to {asked}. {self._explain(response, content)}"
        raise failure(message.strip(), content[:20_000].decode(errors="replace"))

    def _read(self, response: httpx.Response) -> bytes:
        deadline = time.monotonic() + self.seconds * _ANSWER_TIMEOUTS
        content = bytearray()
        for part in response.iter_bytes():
            content += part
            if len(content) > limits.UPLOAD_BYTES.value:
                raise Failure(f"Fedora's answer is too large. {limits.UPLOAD_BYTES.refusal().detail}")
            if time.monotonic() > deadline:
                raise httpx.ReadTimeout("slow")
        return bytes(content)

    def _explain(self, response: httpx.Response, content: bytes) -> str:
        if response.status_code in (401, 403):
            return "Check RUCORE_FEDORA_USER and RUCORE_FEDORA_PASSWORD, and that Fedora's policies allow this."
        if response.is_redirect:
            return "Redirects are not followed; set RUCORE_FEDORA_URL to the server's own address."
        if not response.headers.get("Content-Type", "").startswith("text/plain") or not content.strip():
            return "Fedora's own log has the reason." if response.status_code == 500 else ""
        line = content.decode(errors="replace").strip().splitlines()[:1]
        said = "".join(line).replace(self._password, "…") if self._password else "".join(line)
        return f"It said {quoted(said, 300)}"


def _time_of(response: httpx.Response) -> datetime:
    try:
        return parsedate_to_datetime(response.headers.get("Date", "")).replace(tzinfo=UTC)
    except ValueError:
        return datetime.now(UTC)
