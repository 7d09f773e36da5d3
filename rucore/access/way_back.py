"""Going back to a page after signing in, however long its address.

A bookmarked query is all in its address. Django's own helpers drop one of over 2,048 characters.
"""

from urllib.parse import quote

from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils.encoding import iri_to_uri
from django.utils.http import url_has_allowed_host_and_scheme


def sign_in_url(back: str) -> str:
    return f"{reverse('login')}?next={quote(back, safe='/')}"


def way_back(request: HttpRequest, url: str) -> str:
    """The address if it is on this site, or else nothing. What follows the `?` cannot lead elsewhere."""
    place = url.partition("?")[0]
    return url if url_has_allowed_host_and_scheme(place, request.get_host(), request.is_secure()) else ""


def redirect_to(url: str) -> HttpResponse:
    response = HttpResponseRedirect(url.partition("?")[0])
    response["Location"] = iri_to_uri(url)
    return response
