"""Where the public site shows an object, and its thumbnail. The browser fetches those, and never the server."""

from collections.abc import Callable
from urllib.parse import quote, urlsplit

from csp.decorators import csp_update

from rucore.config import environment
from rucore.pages import View


def _pattern(name: str) -> str:
    pattern = environment.text(name)
    parts = urlsplit(pattern)
    if pattern and not (parts.scheme in ("http", "https") and "{pid}" in pattern and "{" not in parts.netloc):
        raise SystemExit(f"{name} must be a web address with {{pid}} in it, like https://example.org/object/{{pid}}.")
    return pattern


THUMBNAIL, PUBLIC = _pattern("RUCORE_THUMBNAIL_URL"), _pattern("RUCORE_PUBLIC_URL")
_ORIGINS = ["{0.scheme}://{0.netloc}".format(urlsplit(THUMBNAIL))] if THUMBNAIL else []
# For the views whose pages have thumbnails.
shows_thumbnails: Callable[[View], View] = csp_update({"img-src": ["'self'", *_ORIGINS]})


def address(pattern: str, pid: str) -> str:
    return pattern.replace("{pid}", quote(pid, safe=":"))
