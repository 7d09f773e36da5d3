"""The `rucore` command."""

import difflib
import os
import sys
from importlib.metadata import PackageNotFoundError, version

# Django's own commands can be run too, but are for developers and so are left out of the help.
COMMANDS = {
    "serve": "run the site",
    "user": "add and manage people",
    "key": "create, list and revoke applications' keys",
    "ingest": "load FOXML, METS, Atom, OCFL and RELS files, folders and archives",
    "validate": "check a RELS-EXT or RELS-INT document",
    "export": "write links as a sheet, RDF, RELS documents or FOXML",
    "apply": "apply a spreadsheet of links as one change",
    "ontology": "import or export an ontology",
    "profile": "teach the registry a kind of site's vocabulary",
    "verify": "find and repair damaged links",
    "query": "run a SPARQL, iTQL, RDQL or SPO query",
    "oai": "bring the list that OAI-PMH publishes up to date",
    "fedora": "pull from, push to and compare with a linked Fedora",
    "backup": "save the whole store in one file",
    "restore": "load a backup into a store with no objects",
    "migrate": "create or upgrade a PostgreSQL database",
    "check": "with --deploy, check the settings of a public site",
}


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "rucore.settings")
    arguments = sys.argv[1:]
    if not arguments:
        _wrong_usage(_usage())
    elif arguments in (["help"], ["--help"], ["-h"]):
        print(_usage())
    elif arguments in (["version"], ["--version"]):
        print(_version())
    else:
        _run(arguments)


def _run(arguments: list[str]) -> None:
    import django
    from django.core.management import execute_from_command_line, get_commands

    django.setup()
    name = arguments[1] if arguments[0] == "help" else arguments[0]
    if name not in get_commands():
        hint = "".join(f" Did you mean {close}?" for close in difflib.get_close_matches(name, COMMANDS, n=1))
        _wrong_usage(f"There is no command {name!r}.{hint} `rucore --help` lists them.")
    execute_from_command_line(["rucore", *arguments])


def _usage() -> str:
    lines = [f"  {name:10}{purpose}" for name, purpose in COMMANDS.items()]
    return "\n".join(["usage: rucore COMMAND [OPTIONS]", "", *lines, "", "`rucore COMMAND --help` says more."])


def _version() -> str:
    try:
        return version("rucore-relationships")
    except PackageNotFoundError:
        return "unknown: run from a checkout that is not installed"


def _wrong_usage(message: str) -> None:
    print(message, file=sys.stderr)
    sys.exit(2)
