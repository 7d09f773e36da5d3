"""The real eulfedora client. It needs an old rdflib, so it has an environment of its own."""

import fcntl
import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.conftest import lacking
from tests.sites import ROOT

ENVIRONMENT = ROOT / ".venv-eulfedora"
# Without its declared dependencies: pycrypto no longer builds, and these are all that it uses here.
INSTALLS = [
    ["eulxml==1.1.3", "six", "requests", "requests-toolbelt", "python-dateutil", "rdflib==5.0.0", "setuptools<81"],
    ["--no-deps", "eulfedora==1.7.2"],
]


@pytest.fixture(scope="session")
def eulfedora_python():
    python = ENVIRONMENT / "bin/python"
    ENVIRONMENT.mkdir(exist_ok=True)
    with (ENVIRONMENT / "built").open("a+") as built:
        fcntl.flock(built, fcntl.LOCK_EX)
        built.seek(0)
        if built.read() != repr(INSTALLS) or not python.exists():
            built.truncate(0)
            installs = [[python, "-m", "pip", "install", "--quiet", *packages] for packages in INSTALLS]
            for command in [[sys.executable, "-m", "venv", ENVIRONMENT], *installs]:
                done = subprocess.run(command, capture_output=True, text=True)
                if done.returncode:
                    lacking(f"eulfedora's environment could not be built: {done.stderr[-500:]}")
            built.write(repr(INSTALLS))
    return python


def test_an_application_works_unchanged(eulfedora_python, site):
    key = site.key()
    script = Path(__file__).with_name("eulfedora_session.py")
    done = subprocess.run(
        [eulfedora_python, "-I", script, site.start().url, key], capture_output=True, text=True, timeout=240, env={}
    )
    assert done.returncode == 0, done.stderr
    model, shelved = "hasModel demo:chartModel", "isMemberOfCollection rucore:1"
    assert json.loads(done.stdout) == {
        "created": ["rucore:2", "Carte d'été", "Carte d'été", True],
        "model": True,
        "saved": [[model, shelved, "note été"], "Shelf", "Ada Quill", "ada"],
        "calls": [True, True, True, False, [model, shelved, "note a & b"]],
        "members": ["Carte d'été", "Tide chart"],
        "found": [["rucore:1", "rucore:2", "rucore:3"], ["rucore:2"], ["rucore:3"]],
        "versions": [1, 3],
        "rolled back": [True, "Carte d'été"],
        "reason": "RELS-EXT validation failed",
        "first RELS-EXT": ["isPartOf rucore:3"],
        "content": 501,
        "stranger": True,
        "purged": [True, False, ["isPartOf rucore:3"]],
    }
    assert key not in site.log
    assert "ERROR" not in site.log
