"""The tables. `docs/architecture.md` explains their shape."""

from relationships.models.history import Change, ChangeEntry, Head
from relationships.models.statements import Predicate, Statement

__all__ = ["Change", "ChangeEntry", "Head", "Predicate", "Statement"]
