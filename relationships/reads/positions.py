"""Children's positions, which are counted and not stored, so that an insert rewrites no sibling."""

from bisect import bisect_left
from functools import lru_cache
from itertools import accumulate

from relationships.store import place_index
from relationships.store.place_index import Sums
from relationships.store.seats import DEPENDENT
from rucore.database import sql
from rucore.database.snapshots import snapshot

# In a parent with more children than this, counting starts from the nearest of the marks that are a stride apart.
MANY, STRIDE = 5_000, 32


def positions_of(parent: str, order_keys: list[str], *, adjacent: bool) -> dict[str, int]:
    """By order key, from 1. Empty where the parent keeps no order. `adjacent` keys have no others between them."""
    sums = place_index.family(parent) if order_keys else Sums()
    if not sums.ordered:
        return {}
    keys = sorted(order_keys)
    if sums.children > MANY and not adjacent:
        with snapshot():
            marks = _marks(parent, place_index.family(parent))
            passed = {key: bisect_left(marks, key) - 1 for key in keys}
            counts = _counts(parent, [(marks[mark], key) for key, mark in passed.items()])
        return {key: mark * STRIDE + counts[key] for key, mark in passed.items()}
    counted = keys[:1] if adjacent else keys
    counts = _counts(parent, list(zip(["", *counted], counted, strict=False)))
    return dict(zip(keys, accumulate(counts.get(key, 1) for key in keys), strict=True))


def _counts(parent: str, stretches: list[tuple[str, str]]) -> dict[str, int]:
    """For each (after, up to), by its end."""
    rows = sql.rows(
        "SELECT w.column2, (SELECT COUNT(*) FROM place p WHERE p.parent = %s AND p.order_key > w.column1 "
        f"AND p.order_key <= w.column2) FROM (VALUES {sql.row_marks(stretches)}) w",
        [parent, *sql.flat(stretches)],
    )
    return dict(rows)


@lru_cache(maxsize=8)
def _marks(parent: str, sums: Sums) -> list[str]:
    """`sums` has a digest of every order key, so kept marks are never stale."""
    chosen = f"parent = %s AND order_key < '{DEPENDENT}'"
    numbered = f"SELECT order_key, ROW_NUMBER() OVER (ORDER BY order_key) AS n FROM place WHERE {chosen}"
    rows = sql.rows(f"SELECT order_key FROM ({numbered}) c WHERE n %% {STRIDE} = 0 ORDER BY n", [parent])
    return ["", *(key for (key,) in rows)]
