"""A sign-in that the web server in front has made, by Shibboleth, CAS or LDAP, and tells of in headers."""

import re

from django.conf import settings
from django.http import HttpRequest
from django.utils.crypto import constant_time_compare

from rucore.access.campus.accounts import Visitor
from rucore.errors import Refusal

_SECRET_HEADER = "X-Proxy-Secret"


def visitor(request: HttpRequest) -> Visitor:
    campus = settings.CAMPUS
    # Anyone can send a header. Only the proxy can send this one, and it does so only where it sets the others.
    if not constant_time_compare(_header(request, _SECRET_HEADER), campus.secret):
        raise Refusal("forbidden", "This request did not come through the campus sign-in. Tell an admin.")
    name = _header(request, campus.name_from)
    # Apache writes this for a variable that is not set.
    if name in ("", "(null)"):
        raise Refusal("forbidden", f"The campus sign-in gave no name in {campus.name_from}. Tell an admin.")
    # Shibboleth puts a backslash before a separator that is part of a value.
    groups = re.split(rf"(?<!\\){re.escape(campus.separator)}", _header(request, campus.groups_from))
    return Visitor(name, groups)


def _header(request: HttpRequest, name: str) -> str:
    """WSGI takes every header for Latin-1, and proxies send UTF-8."""
    text = request.headers.get(name, "").strip()
    try:
        return text.encode("latin-1").decode()
    except UnicodeError:
        return text
