"""The requirements files pin what pyproject.toml declares, and all that it needs in turn."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions, requires

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.sites import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PACKAGES = ("rucore", "ontology_registry", "relationships")


def pins(name):
    found = {}
    for line in (ROOT / name).read_text().splitlines():
        if line.startswith("-r "):
            found |= pins(line.removeprefix("-r "))
        elif not line.startswith("#"):
            package, version = line.split("==")
            found[package] = version
    return found


def with_their_needs(declared):
    found, waiting = set(), [Requirement(text) for text in declared]
    while waiting:
        requirement = waiting.pop()
        found.add(requirement)
        waiting += [
            need
            for need in map(Requirement, requires(requirement.name) or [])
            if need not in found
            and (not need.marker or any(need.marker.evaluate({"extra": e}) for e in ["", *requirement.extras]))
        ]
    return found


@pytest.mark.parametrize(
    ("name", "declared"),
    [
        ("requirements.txt", PROJECT["dependencies"]),
        ("requirements-dev.txt", PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]),
    ],
    ids=["product", "development"],
)
def test_everything_needed_is_pinned_to_a_version_that_fits(name, declared):
    pinned = pins(name)
    for need in with_their_needs(declared):
        version = pinned.get(canonicalize_name(need.name))
        assert version, f"{name} lacks {need.name}"
        assert need.specifier.contains(version), f"{name} has {version}, which is not {need}"


def test_the_product_imports_only_what_it_declares():
    declared = {canonicalize_name(Requirement(text).name) for text in PROJECT["dependencies"]}
    providers = packages_distributions()
    undeclared = [
        f"{path.relative_to(ROOT)} imports {module}"
        for package in PACKAGES
        for path in (ROOT / package).rglob("*.py")
        for module in imported_by(path) - sys.stdlib_module_names - set(PACKAGES)
        if declared.isdisjoint(map(canonicalize_name, providers.get(module, [])))
    ]
    assert undeclared == []


def imported_by(path):
    names = []
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and not node.level:
            names.append(node.module)
    return {name.partition(".")[0] for name in names}
