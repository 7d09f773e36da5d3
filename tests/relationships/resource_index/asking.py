"""Short ways to ask the Resource Index."""

from relationships.resource_index import engine
from rucore.formats.namespaces import DC, FEDORA, ISLANDORA, MODEL, RDF, REL, VIEW, XSD

PREFIXES = {"t": f"{FEDORA}t:", "rel": REL, "model": MODEL, "view": VIEW, "dc": DC, "isl": ISLANDORA}
PREFIXES |= {"xsd": XSD, "rdf": RDF}
DECLARED = "".join(f"PREFIX {name}: <{uri}> " for name, uri in PREFIXES.items())


def terms(text, *, fedora=False, inverses=False):
    with engine.run(engine.prepare(text, prefixes=PREFIXES, fedora=fedora), inverses=inverses) as answer:
        return list(answer.rows)


def rows(text, **options):
    """Each row as words: a literal's text, a URI's end, or `-` if unbound."""
    return [" ".join(map(_word, row)) for row in terms(text, **options)]


def _word(term):
    if term is None:
        return "-"
    return term.removeprefix(f"{FEDORA}t:").rpartition("#")[2] if isinstance(term, str) else term.text
