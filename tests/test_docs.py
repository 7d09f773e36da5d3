"""The manual says what the product does."""

import json
import re
import subprocess
import sys

import pytest

from rucore import limits
from rucore.cli import COMMANDS
from tests.sites import ROOT

PAGES = {path: path.read_text() for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
MANUAL = "\n".join(PAGES.values())


def has(whole, part):
    """Whether an answer has all that its shortened form shows."""
    if isinstance(part, dict):
        return all(name in whole and has(whole[name], value) for name, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(has, whole, part))
    return whole == part


def test_examples_for_application_authors_give_the_answers_shown(site):
    site.start("--demo")
    env = site.env | {"SITE": site.url, "KEY": re.search(r"key: (\S+)", site.log)[1], "no_proxy": "127.0.0.1"}
    blocks = re.findall(r"```(\w+)\n(.*?)```", PAGES[ROOT / "docs" / "api.md"], re.DOTALL)
    assert {language for language, _ in blocks} == {"sh", "json", "python"}
    answers = []
    for language, code in blocks:
        if language == "python":
            subprocess.run([sys.executable, "-c", code], env=env, check=True)
        elif language == "sh":
            script = f'curl() {{ command curl --silent "$@"; echo; }}\n{code}'
            answers = list(map(json.loads, subprocess.check_output(["sh", "-c", script], env=env).splitlines()))
        else:
            assert has(answers[-1], json.loads(code)), answers
            assert not any("code" in answer for answer in answers[:-1]), answers


def test_limits_are_listed_with_their_defaults():
    listed = re.findall(
        r"^\| `(\w+)` \| ([\d,]+) \| (.*) \|$", PAGES[ROOT / "docs" / "settings.md"].partition("## Limits")[2], re.M
    )
    assert listed == [(limit.setting, f"{limit.default:,}", limit.unit) for limit in limits.ALL]


def test_every_setting_and_command_is_described_and_no_other():
    source = "\n".join(path.read_text() for path in ROOT.glob("[or]*/**/*.py"))
    assert set(re.findall(r"\bRUCORE_(?!TEST)[A-Z_]+", MANUAL)) == set(re.findall(r"\bRUCORE_[A-Z_]+", source))
    assert [name for name in COMMANDS if f"rucore {name}" not in MANUAL] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", PAGES[path]):
        linked = (path.parent / target).resolve() if target else path
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", PAGES[linked], re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings], anchor
