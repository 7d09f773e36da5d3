"""A query that is ready to run, whichever language it came in."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice

from relationships.resource_index import engine
from relationships.resource_index.answers import Answer, Form, Row
from relationships.resource_index.budget import Deadline
from relationships.resource_index.fallback import evaluator
from relationships.resource_index.parser.parsing import QueryError
from rucore.errors import Refusal
from rucore.formats.namespaces import XSD
from rucore.formats.triples import Literal

TRIPLE_COLUMNS = ("subject", "predicate", "object")


class Query(ABC):
    form: Form
    variables: tuple[str, ...]

    @abstractmethod
    def run(self, *, inverses: bool = False) -> Answer: ...

    def count(self, *, inverses: bool = False) -> int:
        with self.run(inverses=inverses) as answer:
            return sum(1 for _ in answer.rows)

    def narrowed(self, *, distinct: bool = False, limit: int | None = None) -> "Query":
        """With repeats dropped and then cut short, on top of what the query itself asks for."""

        def narrow(answer: Answer) -> Iterator[Row]:
            return islice(evaluator.distinct(answer.rows, Deadline()) if distinct else answer.rows, limit)

        return Reshaped(self.form, self.variables, self, narrow)

    def as_table(self) -> "Query":
        """As Mulgara gives it: a graph has three columns, and a yes or no has one."""
        if self.form == "ask":
            return Reshaped("select", ("k0",), self, _truth)
        return self if self.form == "select" else Reshaped("select", TRIPLE_COLUMNS, self, lambda answer: answer.rows)


@dataclass
class Compiled(Query):
    """A query that the database answers whole."""

    form: Form
    variables: tuple[str, ...]
    plan: engine.Plan

    @classmethod
    def of(cls, plan: engine.Plan) -> "Compiled":
        return cls(plan.form, plan.variables, plan)

    def run(self, *, inverses: bool = False) -> Answer:
        return replace(engine.run(self.plan, inverses=inverses), form=self.form, variables=self.variables)

    def count(self, *, inverses: bool = False) -> int:
        return engine.count(self.plan, inverses=inverses)

    def narrowed(self, *, distinct: bool = False, limit: int | None = None) -> Query:
        return replace(self, plan=self.plan.narrowed(distinct=distinct, limit=limit))

    def as_table(self) -> Query:
        return replace(self, form="select", variables=TRIPLE_COLUMNS) if self.form == "graph" else super().as_table()


@dataclass
class Reshaped(Query):
    """A query whose rows are made from another's."""

    form: Form
    variables: tuple[str, ...]
    source: Query
    reshape: Callable[[Answer], Iterator[Row]]

    def run(self, *, inverses: bool = False) -> Answer:
        answer = self.source.run(inverses=inverses)
        return Answer(self.form, self.variables, self.reshape(answer), close=answer.close)


def translated(sparql: str) -> engine.Plan:
    """The plan for SPARQL that was made from another language, where a place in it would mean nothing to the user."""
    try:
        return engine.prepare(sparql, fedora=True)
    except QueryError as error:
        raise Refusal("invalid", error.problem) from None


def _truth(answer: Answer) -> Iterator[Row]:
    yield (Literal("true" if answer.boolean else "false", f"{XSD}boolean"),)
