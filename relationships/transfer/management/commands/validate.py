import sys
from argparse import ArgumentParser
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from rucore.formats.identifiers import RELS_EXT, parse_pid
from rucore.formats.rels_reader import examine_file
from rucore.formats.xml import read_whole
from rucore.terminal.commands import StoreCommand


class Command(StoreCommand):
    help = "Check that a RELS-EXT or RELS-INT document could be written as new statements."
    needs_store = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="the document; - is standard input")
        parser.add_argument("--pid", required=True, help="the object that it belongs to")
        parser.add_argument("--datastream", default=RELS_EXT, help="RELS-EXT (the default) or RELS-INT")

    def handle(self, *args: Any, file: str, pid: str, datastream: str, **options: Any) -> None:
        pid, dsid = parse_pid(pid), datastream.strip().upper()
        with nullcontext(sys.stdin.buffer) if file == "-" else Path(file).open("rb") as stream:
            triples, problems, _ = examine_file(read_whole(stream), pid, dsid)
        for problem in problems:
            self.stdout.write(f"{problem}{'' if problem.fedora_refuses else ' (Fedora itself does not check this.)'}")
        if problems:
            raise CommandError("")
        self.stdout.write(f"This is a valid {dsid} for {pid}. Statements: {len(triples):,}.")
