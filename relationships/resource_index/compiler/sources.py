"""A part of the graph, as SQL."""

from typing import NamedTuple

from relationships.resource_index.compiler.blocks import Block
from relationships.resource_index.compiler.values import Value
from rucore.formats.namespaces import MODEL, RDF, VIEW

HAS_MODEL, TYPE = f"{MODEL}hasModel", f"{RDF}type"
DISSEMINATES, DISSEMINATION_TYPE = f"{VIEW}disseminates", f"{VIEW}disseminationType"
MIME_TYPE, IS_VOLATILE = f"{VIEW}mimeType", f"{VIEW}isVolatile"
# The origin of Fedora 2's objects.
OLD = "foxml-1.0"
IS_OLD = f"origin = '{OLD}'"


class Source(NamedTuple):
    """Some of the graph's triples. No triple is in two sources, or twice in one."""

    block: Block
    subject: Value
    predicate: Value
    object: Value
