"""Whatever is done to a store, its derived tables stay equal to a rebuild from the rows."""

import random

import pytest

from relationships.writes.edit import editing
from tests import libraries
from tests.libraries import ISL, KR, REL, UVA, link, value
from tests.stores import TESTER

NAMES = "abcdefg"
LINKS = [f"{REL}{name}" for name in ("hasPart", "isPartOf", "isMemberOf", "isMemberOfCollection", "isConstituentOf")]
LINKS += [f"{ISL}isPageOf", f"{KR}hasPage", f"{UVA}follows", f"{UVA}hasFollowingPage"]
LINKS += ["info:rucore/relations#hasAnalytic", "info:rucore/relations#isAnalytic"]
VALUES = [f"{ISL}{name}" for name in ("isSequenceNumber", "isSequenceNumberOft_a", "dateIssued")]
FLAGS = [("isPartOf", "index_independent"), ("isConstituentOf", "hierarchical"), ("isMemberOf", "membership")]


@pytest.mark.parametrize("seed", range(4))
def test_after_random_changes_of_every_kind(api, store, seed):
    rng = random.Random(seed)
    libraries.teach(store)
    for _ in range(70):
        name, other, roll = rng.choice(NAMES), rng.choice(NAMES), rng.random()
        if roll < 0.5:
            store.state(link(name, rng.choice(LINKS), other))
        elif roll < 0.65:
            store.state(value(name, rng.choice(VALUES), rng.choice(["1", "2", "x", "1901"])))
        elif roll < 0.75:
            with editing(TESTER, "delete") as edit:
                for triple in rng.sample(store.triples(), min(2, len(store.triples()))):
                    edit.remove(triple)
        elif roll < 0.82:
            api.send("patch", f"/api/objects/t:{name}", label=rng.choice(["", other]), dc={"date": [str(1900 + seed)]})
        elif roll < 0.87:
            api.delete(f"/api/objects/t:{name}")
        elif roll < 0.94:
            api.post(f"/api/changes/{store.changes() - rng.randrange(3)}/undo")
        else:
            term, flag = rng.choice(FLAGS)
            store.flag(term, **{flag: rng.random() < 0.5})
        libraries.assert_derived_tables_equal_a_rebuild()
