"""What has a meaning of its own in Fedora's triple store, and would here only match nothing."""

import re

from relationships.resource_index import algebra as a
from relationships.resource_index.parser.terms import Fault
from rucore.errors import quoted

MULGARA = "http://mulgara.org/mulgara#"
# The namespace of Mulgara's forerunner, which queries written for Fedora 2 use.
TUCANA = "http://tucana.org/tucana#"
NO_FULL_TEXT = (
    "There is no full-text graph <#ri-fullText>. Query <#ri> and test the text with a regular expression, "
    "or find words with /api/search."
)


def is_full_text(graph: str) -> bool:
    return graph.lower().endswith("#ri-fulltext")


def check_graph(graph: a.Node) -> None:
    if isinstance(graph, str) and is_full_text(graph):
        raise Fault(NO_FULL_TEXT, "(?i)<[^<>]*#ri-fullText>")


def plain(pattern: a.Pattern) -> a.Pattern:
    """A triple pattern as the standard would have it."""
    if not isinstance(pattern, a.Match) or not str(pattern.predicate).startswith((MULGARA, TUCANA)):
        return pattern
    name = str(pattern.predicate).partition("#")[2]
    for variable, value in ((pattern.subject, pattern.object), (pattern.object, pattern.subject)):
        if name == "is" and isinstance(variable, a.Var) and not isinstance(value, a.Var):
            return a.Values((variable,), ((value,),))
    problem = f"Mulgara's own predicate {quoted(name)} has no meaning here. Use a FILTER in SPARQL."
    raise Fault(problem, rf"[^\s<]*[#:]{re.escape(name)}\b")
