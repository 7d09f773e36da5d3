"""Queries to start from. Each makes sense in any store, and names a collection of this one where it needs one."""

from collections import Counter
from string import Template
from typing import NamedTuple
from urllib.parse import urlencode

from relationships.models import Statement
from relationships.store import statements
from rucore.formats.identifiers import uri_of
from rucore.formats.namespaces import REL
from rucore.formats.ntriples import spell_uri


class Example(NamedTuple):
    title: str
    language: str
    text: str

    @property
    def parameters(self) -> str:
        return urlencode({"lang": self.language, "query": self.text})


_EXAMPLES = (
    Example(
        "Members of a collection",
        "sparql",
        """\
SELECT ?member ?created
WHERE {
  ?member $membership $collection ;
          model:createdDate ?created .
}
ORDER BY DESC(?created)""",
    ),
    Example(
        "Collections by size",
        "sparql",
        """\
SELECT ?collection (COUNT(?member) AS ?members)
WHERE {
  ?member $membership ?collection .
}
GROUP BY ?collection
ORDER BY DESC(?members)""",
    ),
    Example(
        "Everything below a collection",
        "sparql",
        """\
# + follows links to any depth.
SELECT DISTINCT ?object
WHERE {
  ?object (rel:isMemberOfCollection|rel:isMemberOf|rel:isPartOf)+ $collection .
}""",
    ),
    Example(
        "Titles that contain a word",
        "sparql",
        """\
SELECT ?object ?title
WHERE {
  ?object dc:title ?title .
  FILTER regex(?title, "river", "i")
}
LIMIT 50""",
    ),
    Example(
        "Members with no description",
        "sparql",
        """\
SELECT ?member
WHERE {
  ?member $membership $collection .
  FILTER NOT EXISTS { ?member dc:description ?description }
}""",
    ),
    Example(
        "File types in a collection",
        "sparql",
        """\
SELECT ?type (COUNT(?file) AS ?files)
WHERE {
  ?member $membership $collection ;
          view:disseminates ?file .
  ?file view:mimeType ?type .
}
GROUP BY ?type
ORDER BY DESC(?files)""",
    ),
    Example(
        "A listing as Islandora asks for it",
        "sparql",
        """\
SELECT ?object ?title
FROM <#ri>
WHERE {
  ?object $alias $collection ;
          <fedora-model:label> ?title ;
          <fedora-model:state> <fedora-model:Active> .
}
ORDER BY ?title""",
    ),
    Example(
        "Datastreams per member",
        "itql",
        """\
select $member
  count(select $file from <#ri> where $member <fedora-view:disseminates> $file)
from <#ri>
where $member $alias $collection
order by $member
limit 50""",
    ),
    Example(
        "Labels with a number",
        "rdql",
        """\
SELECT ?member, ?label
WHERE (?member, $alias, $collection),
      (?member, <fedora-model:label>, ?label)
AND ?label =~ /[0-9]/""",
    ),
    Example("All about one object", "spo", "$collection * *"),
)
_MEMBERSHIPS = ("isMemberOfCollection", "isMemberOf")
_SAMPLED = 200


def examples() -> list[Example]:
    name, collection = _a_collection()
    words = {
        "membership": f"rel:{name}",
        "alias": f"<fedora-rels-ext:{name}>",
        "collection": spell_uri(uri_of(collection)),
    }
    return [example._replace(text=Template(example.text).safe_substitute(words)) for example in _EXAMPLES]


def _a_collection() -> tuple[str, str]:
    """A collection with a fair number of members, and the predicate by which they say so."""
    for name in _MEMBERSHIPS:
        held = Statement.objects.filter(predicate_id=statements.predicate_id(REL + name), related_pid__isnull=False)
        if sample := Counter(held.order_by("pid").values_list("object", flat=True)[:_SAMPLED]):
            return name, max(sample, key=sample.__getitem__)
    return _MEMBERSHIPS[0], "demo:collection"
