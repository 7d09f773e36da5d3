"""The whole registry as a profile's file."""

import json
from typing import Any

from ontology_registry.models import FLAGS, RULES
from ontology_registry.rows import Rows
from rucore.database.snapshots import snapshot


def write_profile(name: str, *, as_json: bool) -> str:
    with snapshot():
        parts = _parts(Rows())
    if as_json:
        return json.dumps({"name": name, **parts}, indent=2, ensure_ascii=False) + "\n"
    tables = [
        f"[{part}.{_toml(key)}]\n" + "".join(f"{field} = {_toml(value)}\n" for field, value in table.items())
        for part, tables in parts.items()
        for key, table in tables.items()
    ]
    return "\n".join([f"name = {_toml(name)}\n", *tables])


def _parts(rows: Rows) -> dict[str, dict[str, dict[str, Any]]]:
    registry = rows.registry()
    keys = {term.uri: f"{term.ontology}:{term.local_name}" for term in registry.terms}
    # A bare name goes to the first term that has it, so the file keeps that order.
    in_order = sorted(registry.terms, key=lambda term: rows.terms[term.id].named_at)
    fields = ("prefix", "term", "label", "definition", *FLAGS, *RULES)
    return {
        "ontologies": {row.alias: {"namespace": row.namespace, "title": row.title} for row in rows.ontologies.values()},
        "terms": {
            keys[term.uri]: {name: value for name in fields if (value := getattr(term, name)) is not None}
            | {"inverse": keys.get(term.inverse or "", "")}
            for term in in_order
        },
        "models": {
            pid: {
                "collection": model.collection,
                "style": model.style,
                "relationship": keys.get(model.relationship, ""),
            }
            for pid, model in registry.models.items()
        },
    }


def _toml(value: Any) -> str:
    """TOML writes texts, numbers, truths and lists as JSON does, but must escape the delete character too."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
