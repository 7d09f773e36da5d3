"""Reading a profile's file, which is TOML or JSON. `docs/profiles.md` has the format."""

import difflib
import json
import tomllib
from collections.abc import Mapping
from functools import cache
from importlib import resources
from typing import Any

from ontology_registry.models import FLAGS
from ontology_registry.profiles.profile import Entry, Home, Profile
from rucore import limits
from rucore.errors import Refusal, quoted
from rucore.formats.identifiers import parse_pid
from rucore.formats.sheets.sheet_encoding import decode

_TOP = {"name": str, "title": str, "about": str, "signs": dict, "ontologies": dict, "terms": dict, "models": dict}
_SIGNS = {"predicates": list, "models": list}
_ONTOLOGY = {"namespace": str, "title": str}
_TERM = {
    **dict.fromkeys(("prefix", "term", "label", "definition", "inverse"), str),
    **dict.fromkeys(FLAGS, bool),
    **{"subject_models": list, "object_models": list, "at_least": int, "at_most": int},
}
_MODEL = {"collection": bool, "style": str, "relationship": str}
_KINDS = {str: "a text", bool: "true or false", int: "a whole number", list: "a list of texts", dict: "a table"}


@cache
def shipped() -> dict[str, Profile]:
    files = sorted((resources.files(__package__) / "shipped").iterdir(), key=lambda file: file.name)
    profiles = [read_profile(file.read_bytes()) for file in files if file.name.endswith(".toml")]
    return {profile.name: profile for profile in profiles}


def read_profile(data: bytes, name: str = "profile") -> Profile:
    limits.ONTOLOGY_BYTES.check(len(data))
    top = _checked(_parsed(data), _TOP, "the file")
    if not top.keys() & {"ontologies", "terms", "models"}:
        raise Refusal("invalid", "The file has no ontologies, terms or models, so it is not a profile.")
    limits.ONTOLOGY_TERMS.check(max(len(top.get(part, ())) for part in ("ontologies", "terms", "models")))
    homes = {alias: _home(alias, table) for alias, table in top.get("ontologies", {}).items()}
    signs = _checked(top.get("signs", {}), _SIGNS, "signs")
    return Profile(
        name=top.get("name", name),
        title=top.get("title", top.get("name", name)),
        about=top.get("about", ""),
        homes=list(homes.values()),
        entries=[_entry(key, table, homes) for key, table in top.get("terms", {}).items()],
        models={parse_pid(pid): _model(pid, table, homes) for pid, table in top.get("models", {}).items()},
        telling_predicates=[_uri(key, homes) for key in signs.get("predicates", ())],
        telling_models=signs.get("models", []),
    )


def _parsed(data: bytes) -> Any:
    try:
        text = decode(data).text.replace("\r\n", "\n").replace("\r", "\n").lstrip() if data.strip() else ""
    except Refusal:
        raise Refusal("invalid", "The file is not text, so it is not a profile.") from None
    if text.startswith(("<", "@")):
        raise Refusal("invalid", "The file is XML or RDF, not a profile. `rucore ontology import` loads an ontology.")
    syntax, parse = ("JSON", json.loads) if text.startswith("{") else ("TOML", tomllib.loads)
    try:
        return parse(text)
    except (ValueError, RecursionError) as error:
        raise Refusal("invalid", f"The file is not a profile, since it is not valid {syntax}: {error}.") from None


def _checked(table: Any, kinds: Mapping[str, type], where: str) -> dict[str, Any]:
    """A misspelt key is refused, since passing over `folow_delete` would apply a profile that nobody wrote."""
    if not isinstance(table, dict):
        raise Refusal("invalid", f"In the profile, {where} must be a table.")
    for key, value in table.items():
        if key not in kinds:
            close = difflib.get_close_matches(key[:100], kinds, n=1)
            hint = f"Did you mean {close[0]}?" if close else f"It may have {', '.join(kinds)}."
            raise Refusal("invalid", f"In the profile, {where} has the unknown key {quoted(key)}. {hint}")
        if type(value) is not kinds[key] or (isinstance(value, list) and not all(isinstance(v, str) for v in value)):
            raise Refusal("invalid", f"In the profile, {key} of {where} must be {_KINDS[kinds[key]]}.")
    return table


def _home(alias: str, table: Any) -> Home:
    fields = _checked(table, _ONTOLOGY, f"the ontology {quoted(alias)}")
    if not fields.get("namespace"):
        raise Refusal("invalid", f"In the profile, the ontology {quoted(alias)} needs a namespace.")
    return Home(alias, **fields)


def _entry(key: str, table: Any, homes: Mapping[str, Home]) -> Entry:
    fields = dict(_checked(table, _TERM, f"the term {quoted(key)}"))
    if fields.get("inverse"):
        fields["inverse"] = _uri(fields["inverse"], homes)
    return Entry(*_split(key, homes), fields)


def _model(pid: str, table: Any, homes: Mapping[str, Home]) -> dict[str, Any]:
    fields = dict(_checked(table, _MODEL, f"the model {quoted(pid)}"))
    if fields.get("relationship"):
        fields["relationship"] = _uri(fields["relationship"], homes)
    return fields


def _uri(key: str, homes: Mapping[str, Home]) -> str:
    home, name = _split(key, homes)
    return home.namespace + name


def _split(key: str, homes: Mapping[str, Home]) -> tuple[Home, str]:
    alias, _, name = key.partition(":")
    if alias not in homes or not name:
        raise Refusal("invalid", f"In the profile, {quoted(key)} must be ALIAS:NAME, with an alias of its ontologies.")
    return homes[alias], name
