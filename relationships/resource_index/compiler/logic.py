"""SQL conditions, with what is known beforehand folded away."""

from collections.abc import Sequence

TRUE, FALSE = "TRUE", "FALSE"
# SQL's NULL behaves under AND, OR and NOT just as SPARQL's error does.
ERROR = "CAST(NULL AS BOOLEAN)"


def both(conditions: Sequence[str]) -> str:
    kept = [condition for condition in dict.fromkeys(conditions) if condition != TRUE]
    if FALSE in kept or not kept:
        return FALSE if kept else TRUE
    return kept[0] if len(kept) == 1 else f"({' AND '.join(kept)})"


def some(conditions: Sequence[str]) -> str:
    kept = [condition for condition in dict.fromkeys(conditions) if condition != FALSE]
    if TRUE in kept or not kept:
        return TRUE if kept else FALSE
    return kept[0] if len(kept) == 1 else f"({' OR '.join(kept)})"


def negated(condition: str) -> str:
    return {TRUE: FALSE, FALSE: TRUE}.get(condition, f"(NOT ({condition}))")


def among(sql: str, listed: Sequence[str]) -> str:
    listed = list(dict.fromkeys(listed))
    return f"{sql} = {listed[0]}" if len(listed) == 1 else f"{sql} IN ({', '.join(listed)})"
