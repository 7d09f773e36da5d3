"""OpenID Connect: the authorization code flow, with PKCE."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import reduce
from typing import Any

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.base_client import MismatchingStateError
from authlib.integrations.django_client import OAuth
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from joserfc.errors import JoseError
from requests import RequestException

from rucore.access.campus.accounts import Visitor
from rucore.errors import Refusal, quoted

log = logging.getLogger(__name__)

_TIMEOUT_SECONDS = 10


def send_to_provider(request: HttpRequest, return_url: str) -> HttpResponse:
    with _provider() as provider:
        response: HttpResponse = provider.authorize_redirect(request, return_url)
    return response


def visitor(request: HttpRequest) -> Visitor:
    campus = settings.CAMPUS
    with _provider() as provider:
        token = provider.authorize_access_token(request)
        # The library sets this from the ID token once it has checked it, and only then.
        claims = dict(token["userinfo"]) if "id_token" in token and "userinfo" in token else {}
        if not claims.get("sub"):
            raise AuthlibBaseError("no_id_token")
        lacking = None in (_claim(claims, campus.name_from), _claim(claims, campus.groups_from))
        if lacking and provider.server_metadata.get("userinfo_endpoint"):
            more = provider.userinfo(token=token)
            claims = more | claims if more.get("sub") == claims["sub"] else claims
    name, groups = _claim(claims, campus.name_from), _claim(claims, campus.groups_from) or []
    if not isinstance(name, str) or not name:
        raise Refusal("forbidden", f"The campus sign-in gave no {campus.name_from}. Tell an admin.")
    listed = groups if isinstance(groups, list) else str(groups).split(campus.separator)
    return Visitor(name, list(map(str, listed)), f"{claims['iss']} {claims['sub']}")


def _claim(claims: dict[str, Any], name: str) -> Any:
    """A claim of that very name, or else one inside others, as in `realm_access.roles`."""
    inside = reduce(lambda found, key: found.get(key) if isinstance(found, dict) else None, name.split("."), claims)  # type: ignore[arg-type,return-value,unused-ignore]
    return claims.get(name, inside)


@contextmanager
def _provider() -> Iterator[Any]:
    """Looked up afresh for each sign-in, so that new keys and addresses need no restart."""
    campus = settings.CAMPUS
    try:
        yield OAuth().register(
            "campus",
            client_id=campus.client_id,
            client_secret=campus.secret,
            server_metadata_url=f"{campus.issuer}/.well-known/openid-configuration",
            client_kwargs={
                "scope": campus.scopes,
                "code_challenge_method": "S256",
                "default_timeout": _TIMEOUT_SECONDS,
            },
        )
    except MismatchingStateError:
        raise Refusal("forbidden", "That sign-in is out of date, or began in another browser. Try again.") from None
    except (AuthlibBaseError, JoseError) as error:
        log.warning("The campus sign-in failed: %s", quoted(str(error), 300))
        raise Refusal("forbidden", "The campus sign-in was declined or could not be checked. Try again.") from None
    except RequestException as error:
        log.warning("The campus sign-in cannot be reached: %s", error)
        raise Refusal("busy", "The campus sign-in is not answering. Try again shortly, or use a password.") from None
