"""Every route of the site, found from the URL patterns, so that a new one is tested without being listed."""

import re
from typing import NamedTuple

from django.urls import URLResolver, get_resolver
from django.utils.regex_helper import normalize

SAMPLES = {"pid": "t:a", "dsid": "RELS-EXT", "alias": "rel", "kind": "dangling", "name": "unlink", "format": "csv"}


class Route(NamedTuple):
    path: str
    name: str
    # The right that each method needs; None if the route declares none.
    rights: dict | None

    @property
    def is_page(self):
        return not self.path.startswith(("/api/", "/fedora/", "/healthz", "/metrics"))


def routes(patterns=None):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns)
            continue
        # Of alternatives, which Django cannot reverse, the first stands for all.
        template, names = normalize(re.sub(r"\|\w+", "", pattern.pattern.regex.pattern))[0]
        # An unnamed segment comes back as the one character that it excludes.
        path = (template % {name: SAMPLES.get(name, "1") for name in names}).replace("^", "x")
        view = getattr(pattern.callback, "view_class", pattern.callback)
        yield Route(f"/{path}", pattern.name, getattr(view, "rights", None))
