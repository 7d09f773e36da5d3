"""What running a query gives."""

import typing
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from rucore.formats.ntriples import Term, UriTriple

# CONSTRUCT and DESCRIBE both give a graph.
Form = typing.Literal["select", "ask", "graph"]
# None stands for an unbound variable.
Row = tuple[Term | None, ...]


@dataclass
class Answer:
    """Rows are read from the database as they are asked for, so close an answer that is not read to its end."""

    form: Form
    variables: tuple[str, ...] = ()
    rows: Iterator[Row] = field(default_factory=lambda: iter(()))
    boolean: bool = False
    close: Callable[[], None] = lambda: None

    @property
    def triples(self) -> Iterator[UriTriple]:
        """The rows of a graph."""
        return typing.cast(Iterator[UriTriple], self.rows)

    def __enter__(self) -> "Answer":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
