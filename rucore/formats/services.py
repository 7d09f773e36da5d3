"""The little that the Resource Index needs to know of definitions, mechanisms and disseminators.

Each extract is a JSON list of facts, and a fact is a list of strings that starts with its kind:

    METHODMAP        ["method", method]  ["input", method, key]  ["permutation", method, "method?a=1"]
    WSDL             ["returns", method, media type]
    DSINPUTSPEC      ["implements", definition]
    #disseminators   ["uses", definition, mechanism, state, date or ""]  ["binds", definition, key, datastream ID]
"""

import json
import math
from collections.abc import Iterable, Iterator
from datetime import datetime
from itertools import product

from rucore.formats.identifiers import normal_pid
from rucore.formats.records import STATES, timestamp
from rucore.formats.xml import Element

METHOD_MAP, WSDL, INPUT_SPEC = "METHODMAP", "WSDL", "DSINPUTSPEC"
# Kept beside the datastreams' texts, under a name that no datastream can have.
DISSEMINATORS = "#disseminators"
# A few parameters with long lists of values would have millions. Such a method has only its plain name.
MOST_PERMUTATIONS = 1_000

Fact = tuple[str, ...]


def of_method_map(root: Element) -> str:
    return extract(fact for method in root.iter("{*}Method") for fact in _of_method(method))


def _of_method(method: Element) -> Iterator[Fact]:
    if name := method.get("operationName"):
        yield "method", name
        yield from (("input", name, key.get("parmName", "")) for key in method.iterfind("{*}DatastreamInputParm"))
        yield from (("permutation", name, permutation) for permutation in _permutations(name, method))


def _permutations(name: str, method: Element) -> Iterator[str]:
    """Each listed value of each parameter, in the order of their names. An optional one may also be left out."""
    parameters = {given.get("parmName", ""): given for given in method.iterfind("{*}UserInputParm")}
    choices = [
        [f"{key}={valid.get('value', '')}" for valid in given.iter("{*}ValidParm")]
        + [""] * (given.get("required", "true").lower() != "true")
        for key, given in sorted(parameters.items())
    ]
    for chosen in product(*choices) if math.prod(map(len, choices)) <= MOST_PERMUTATIONS else [()]:
        yield f"{name}?{'&'.join(filter(None, chosen))}" if any(chosen) else name


def of_wsdl(root: Element) -> str:
    return extract(
        ("returns", operation.get("name", ""), content.get("type", ""))
        for operation in root.iterfind("{*}binding/{*}operation")
        for content in operation.iterfind("{*}output/{*}content[@type]")
    )


def of_input_spec(root: Element) -> str:
    """Only Fedora 2 names the definition here."""
    definition = normal_pid(root.get("bDefPID", ""))
    return extract([("implements", definition)] if definition else [])


def of_disseminators(current: Iterable[tuple[Element, Element, datetime | None]]) -> str:
    """From each disseminator, its current version and that version's date. A definition has only one."""
    facts: dict[str, list[Fact]] = {}
    for holder, version, created in current:
        definition = normal_pid(holder.get("BDEF_CONTRACT_PID", ""))
        mechanism = normal_pid(version.get("BMECH_SERVICE_PID", ""))
        if definition and mechanism and definition not in facts:
            state = next((name for name in STATES if name[0] == holder.get("STATE")), "Active")
            facts[definition] = [("uses", definition, mechanism, state, timestamp(created) if created else "")] + [
                ("binds", definition, binding.get("KEY", ""), binding.get("DATASTREAM_ID", ""))
                for binding in version.iter("{*}datastreamBinding")
            ]
    return extract(fact for listed in facts.values() for fact in listed)


def extract(facts: Iterable[Fact]) -> str:
    """Empty if there are none."""
    listed = list(dict.fromkeys(facts))
    return json.dumps(listed, ensure_ascii=False, separators=(",", ":")) if listed else ""
