import sys
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from relationships.resource_index.answers import Answer
from relationships.resource_index.languages import choosing
from relationships.resource_index.languages.queries import Query
from relationships.resource_index.results.fedora import format_named, simplified
from relationships.resource_index.results.w3c import formats_for
from rucore import limits
from rucore.errors import Refusal, quoted
from rucore.formats.sheets.sheet_encoding import decode
from rucore.terminal.commands import StoreCommand

_FORMATS = (
    "csv (the default), tsv, json or xml for a table; turtle (the default), ntriples or rdfxml for triples; "
    "count; or another of Fedora's, such as Sparql"
)
_LONGEST_CHARACTER_BYTES = 4


class Command(StoreCommand):
    help = "Run a query on the Resource Index."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="the query; - is standard input")
        parser.add_argument(
            "--lang",
            type=str.lower,
            choices=list(choosing.TITLES),
            help="sparql, unless the file's name ends in .itql, .rdql or .spo",
        )
        parser.add_argument("--format", metavar="F", help=_FORMATS)
        parser.add_argument(
            "--inverses", action="store_true", help="also match the halves of links that are not stored"
        )

    def handle(self, *args: Any, file: str, lang: str | None, format: str | None, **options: Any) -> None:
        suffix = Path(file).suffix.lower().removeprefix(".")
        query = choosing.read_from_person(self._text(file), lang or (suffix if suffix in choosing.TITLES else "sparql"))
        answer, pieces = _answer(query, format, options["inverses"])
        with answer:
            piece = "\n"
            for piece in pieces:
                self.stdout.write(piece, ending="")
            if not piece.endswith("\n"):
                self.stdout.write("")

    def _text(self, file: str) -> str:
        most = limits.QUERY_CHARACTERS.value * _LONGEST_CHARACTER_BYTES
        with sys.stdin.buffer if file == "-" else Path(file).open("rb") as stream:
            data = stream.read(most + 1)
        if len(data) > most:
            raise limits.QUERY_CHARACTERS.refusal()
        decoded = decode(data)
        if decoded.guessed:
            self.say(f"The query is not in UTF-8, and was read as {decoded.guessed}.")
        return decoded.text.replace("\r\n", "\n").replace("\r", "\n")


def _answer(query: Query, name: str | None, inverses: bool) -> tuple[Answer, Iterator[str]]:
    """Where the W3C and Fedora each have a format of one name, it means the W3C's."""
    name = name or ("ttl" if query.form == "graph" else "csv")
    if query.form == "graph" and simplified(name) in ("csv", "tsv", "json", "xml"):
        query = query.as_table()
    for standard in formats_for(query.form):
        if simplified(standard.name) == simplified(name):
            answer = query.run(inverses=inverses)
            return answer, standard.write(answer)
    try:
        fedora = format_named(name, query.form)
    except Refusal:
        raise Refusal("invalid", f"This query has no format {quoted(name)}. Use {_FORMATS}.") from None
    answer = fedora.answer(query if query.form == "graph" else query.as_table(), inverses=inverses)
    return answer, fedora.write(answer)
