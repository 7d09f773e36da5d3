"""What paths and groups need of the compiler that calls them."""

from typing import Protocol

from relationships.resource_index.algebra import Match, Node, Pattern
from relationships.resource_index.compiler.blocks import Bindings, Block, Builder
from relationships.resource_index.compiler.dialects import Dialect
from relationships.resource_index.compiler.expressions import Expressions
from relationships.resource_index.compiler.values import Value


class Compiler(Protocol):
    dialect: Dialect
    build: Builder

    def block(self, pattern: Pattern, given: Bindings) -> Block: ...

    def sources(self, match: Match, given: Bindings) -> list[Block]:
        """A block for each table that may have the triples."""

    def known(self, node: Node, given: Bindings) -> Value | None: ...

    def expressions(self, values: Bindings) -> Expressions: ...
