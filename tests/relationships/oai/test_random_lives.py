"""After any changes, in steps of any size, a harvester's copy is what the rules give for the store as it stands."""

from random import Random

import pytest

from relationships.writes.edit import editing
from rucore.database import sql
from rucore.formats.namespaces import ISLANDORA, REL, RUCORE
from rucore.formats.triples import Literal, Triple
from tests.stores import TESTER

NAMES = ["top", *"abcdefghi"]
UP, DOWN = (f"{REL}isMemberOf", f"{REL}isPartOf"), (f"{REL}hasCollectionMember",)
MARK, HOST = f"{ISLANDORA}isViewableByRole", f"{RUCORE}isAnalytic"


def published(triples, inactive):
    edges = {(s, o) for s, p, o in triples if p in (*UP, HOST)} | {(o, s) for s, p, o in triples if p in DOWN}

    def below(start, allowed):
        found = set(start)
        while more := {child for child, parent in edges if parent in found and child in allowed} - found:
            found |= more
        return found

    everything = {f"t:{name}" for name in NAMES}
    restricted = below({s for s, p, _ in triples if p == MARK}, everything)
    allowed = everything - restricted - inactive - {s for s, p, _ in triples if p == HOST}
    return {pid[2:] for pid in below({"t:top"} & allowed, allowed)} - {"top"}


@pytest.mark.parametrize("seed", range(4))
def test_a_copy_kept_by_dates_stays_right(store, oai, clock, monkeypatch, seed):
    monkeypatch.setattr(sql, "CHUNK", 1 + seed)
    random, triples, inactive, copy, sizes = Random(seed), set(), set(), set(), set()
    store.create(*NAMES)
    for _ in range(25):
        with editing(TESTER, "ingest") as edit:
            for _ in range(random.randint(1, 4)):
                child, parent = (f"t:{name}" for name in random.sample(NAMES[1:], 2))
                parent, luck = "t:top" if random.random() < 0.3 else parent, random.random()
                if luck < 0.35 and triples:
                    # Marks and hosts go sooner, or little would stay published.
                    gone = random.choices(
                        sorted(triples, key=str), [1 + 9 * (t[1] in (MARK, HOST)) for t in sorted(triples, key=str)]
                    )[0]
                    triples.remove(gone)
                    edit.remove(gone)
                elif luck < 0.4:
                    inactive ^= {child}
                    record = edit.record(child)
                    edit.put(record, record._replace(state="Inactive" if child in inactive else "Active"))
                else:
                    choices = [(child, uri, parent) for uri in (*UP, *UP, HOST)] + [(parent, DOWN[0], child)]
                    triples.add(new := Triple(*random.choice([*choices, (child, MARK, Literal("staff"))])))
                    edit.insert(new)
        clock()
        for name in oai.names(**({"from_": oai.last_visit} if oai.last_visit else {})):
            copy = copy - {name[1:]} if name.startswith("-") else copy | {name}
        assert copy == published(triples, inactive)
        sizes.add(len(copy))
    assert len(sizes) > 2
