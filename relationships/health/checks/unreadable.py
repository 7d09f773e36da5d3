"""RELS datastreams that are held as raw text."""

from collections.abc import Iterator

from ontology_registry.registry import Registry
from relationships.health.areas import Area
from relationships.health.findings import UNREADABLE, Finding
from rucore.database import sql


def unreadable(registry: Registry, area: Area) -> Iterator[Finding]:
    for among, params in area.among("pid"):
        after = ("", "")
        while rows := sql.rows(
            f"SELECT pid, dsid, problem FROM unreadable_datastream WHERE {among} AND (pid, dsid) > (%s, %s) "
            f"ORDER BY pid, dsid LIMIT {sql.CHUNK}",
            [*params, *after],
        ):
            after = rows[-1][:2]
            for pid, dsid, problem in rows:
                yield Finding(UNREADABLE, f"{pid}/{dsid}", "", None, f"The {dsid} of {pid} cannot be read. {problem}")
