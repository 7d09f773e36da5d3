"""Who is acting, and what they may do."""

from typing import NamedTuple

from rucore.errors import Refusal

RIGHTS = ("add", "delete", "get", "replace", "ingest", "purge", "query", "registry", "annotate")
# Managing keys and people is for admins in a browser; no key can be given it.
ADMIN = "admin"

ROLE_RIGHTS = {
    "viewer": frozenset({"get", "query"}),
    "manager": frozenset(RIGHTS) - {"registry"},
    "admin": frozenset({*RIGHTS, ADMIN}),
}


class Actor(NamedTuple):
    name: str
    # "person", "key", "command" or "system"
    kind: str
    rights: frozenset[str] = frozenset(RIGHTS)
    # The collections to which its writes are limited; none means anywhere.
    within: tuple[str, ...] = ()

    def require(self, *rights: str) -> None:
        lacking = ", ".join(right for right in rights if right not in self.rights)
        if lacking and self.kind == "key":
            raise Refusal("forbidden", f"The key {self.name} lacks this right: {lacking}. Ask an admin for it.")
        if lacking:
            raise Refusal("forbidden", "Your role does not allow this. An admin can change your role.")


def limited(name: str, kind: str, rights: frozenset[str], within: str) -> Actor:
    """An actor from its stored form. The registry, keys and people belong to no collection, so a limit bars them."""
    pids = tuple(within.split())
    return Actor(name, kind, rights - {"registry", ADMIN} if pids else rights, pids)
