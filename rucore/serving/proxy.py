"""Who is asking, when a proxy stands in between."""

from ipaddress import ip_address

from django.conf import settings
from django.http import HttpRequest


def client_address(request: HttpRequest) -> str | None:
    """Each proxy appends its own client to X-Forwarded-For. Whatever comes before those, the client made up."""
    if settings.TLS_PROXY:
        forwarded = request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")
        try:
            return str(ip_address(forwarded[-settings.PROXY_COUNT].strip().partition("%")[0]))
        except (IndexError, ValueError):
            pass
    return request.META.get("REMOTE_ADDR") or None
