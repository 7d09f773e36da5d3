"""The tables. `docs/architecture.md` explains their shape."""

from relationships.models.derived import Family, Place, SearchText
from relationships.models.history import Change, ChangeEntry, Head
from relationships.models.statements import Predicate, Statement

__all__ = ["Change", "ChangeEntry", "Family", "Head", "Place", "Predicate", "SearchText", "Statement"]
