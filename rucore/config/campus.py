"""The settings of the campus sign-in. `docs/campus.md` describes each."""

from dataclasses import dataclass, field
from urllib.parse import urlsplit

from rucore.config import environment

_SHORTEST_SECRET = 32
# The highest role comes first.
_GROUP_SETTINGS = {
    "admin": "RUCORE_CAMPUS_ADMINS",
    "manager": "RUCORE_CAMPUS_MANAGERS",
    "viewer": "RUCORE_CAMPUS_VIEWERS",
}


@dataclass(frozen=True)
class Campus:
    # "oidc", "proxy", or "" when it is off.
    way: str = ""
    title: str = ""
    hours: int = 0
    groups_by_role: dict[str, set[str]] = field(default_factory=dict)
    # The claim, or the header, that holds each.
    name_from: str = ""
    groups_from: str = ""
    separator: str = ";"
    # Shared with the provider, or with the proxy.
    secret: str = field(default="", repr=False)
    issuer: str = ""
    client_id: str = ""
    scopes: str = ""


def campus_settings() -> Campus:
    issuer, header = environment.text("RUCORE_OIDC_ISSUER"), environment.text("RUCORE_PROXY_USER_HEADER")
    if issuer and header:
        raise SystemExit("Set RUCORE_OIDC_ISSUER or RUCORE_PROXY_USER_HEADER, but not both.")
    if not (issuer or header):
        return Campus()
    # Semicolons, since an LDAP group's name has commas and spaces.
    groups = {role: folded(environment.text(name).split(";")) for role, name in _GROUP_SETTINGS.items()}
    if not any(groups.values()):
        raise SystemExit(f"The campus sign-in lets nobody in. Name a group in {' or '.join(_GROUP_SETTINGS.values())}.")
    return Campus(
        title=environment.text("RUCORE_CAMPUS_NAME", "your campus account"),
        hours=environment.number("RUCORE_CAMPUS_HOURS", 8),
        groups_by_role=groups,
        separator=environment.text("RUCORE_CAMPUS_GROUP_SEPARATOR", ";"),
        **(_oidc(issuer) if issuer else _proxy(header)),
    )


def folded(groups: list[str]) -> set[str]:
    return {group.strip().casefold() for group in groups} - {""}


def _oidc(issuer: str) -> dict[str, str]:
    if not issuer.startswith("https://") and urlsplit(issuer).hostname not in ("localhost", "127.0.0.1", "::1"):
        raise SystemExit("RUCORE_OIDC_ISSUER must start with https://.")
    return {
        "way": "oidc",
        "issuer": issuer.removesuffix("/.well-known/openid-configuration").rstrip("/"),
        "client_id": environment.needed("RUCORE_OIDC_CLIENT_ID"),
        "secret": environment.needed("RUCORE_OIDC_CLIENT_SECRET"),
        "scopes": " ".join(dict.fromkeys(["openid", *(environment.words("RUCORE_OIDC_SCOPES") or ["profile"])])),
        "name_from": environment.text("RUCORE_OIDC_NAME_CLAIM", "preferred_username"),
        "groups_from": environment.text("RUCORE_OIDC_GROUPS_CLAIM", "groups"),
    }


def _proxy(header: str) -> dict[str, str]:
    secret, groups = environment.text("RUCORE_PROXY_SECRET"), environment.needed("RUCORE_PROXY_GROUPS_HEADER")
    if len(secret) < _SHORTEST_SECRET:
        raise SystemExit(f"RUCORE_PROXY_SECRET must be {_SHORTEST_SECRET} characters or more, known only to the proxy.")
    if "_" in header + groups:
        raise SystemExit("RUCORE_PROXY_USER_HEADER and RUCORE_PROXY_GROUPS_HEADER name headers, with - and not _.")
    return {"way": "proxy", "name_from": header, "groups_from": groups, "secret": secret}
