"""A wheel gives a whole `rucore` command, away from the checkout."""

import subprocess
import sys
import zipfile

import httpx
import pytest

from tests.sites import ROOT, Site


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    # By way of a source archive, as a release is made.
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT], check=True)
    [path] = folder.glob("*.whl")
    return path


def test_the_wheel_holds_every_file_of_the_product_and_nothing_else(wheel):
    places = dict.fromkeys(["rucore", "ontology_registry", "relationships"], "")
    places |= dict.fromkeys(["templates", "static"], "rucore/")
    expected = {
        f"{place}{path.relative_to(ROOT)}"
        for folder, place in places.items()
        for path in (ROOT / folder).rglob("[!.]*")
        if path.is_file() and path.suffix != ".pyc"
    }
    with zipfile.ZipFile(wheel) as packed:
        assert {name for name in packed.namelist() if ".dist-info/" not in name} == expected


def test_the_installed_command_serves_pages_with_their_styles(wheel, tmp_path):
    installed = tmp_path / "installed"
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-index", "--no-compile"]
    subprocess.run([*pip, "--target", installed, wheel], check=True)
    site = Site(tmp_path / "elsewhere")
    site.env["PYTHONPATH"] = str(installed)
    site.command = lambda *args: [installed / "bin" / "rucore", *map(str, args)]
    assert str(installed / "rucore" / "templates") in site.run("diffsettings").stdout
    try:
        site.start()
        with httpx.Client(base_url=site.url, trust_env=False) as visitor:
            assert "/static/rucore/site.css" in visitor.get("/login/").text
            assert visitor.get("/static/rucore/site.css").content == (ROOT / "static/rucore/site.css").read_bytes()
    finally:
        site.kill()
