"""Small sites in each style of place, stated as their own systems state them."""

from itertools import pairwise, zip_longest

from ontology_registry import registry, revisions
from ontology_registry.models import Ontology, Term
from relationships.writes import derived
from rucore.database import sql
from rucore.formats.triples import Literal, Triple
from tests.stores import TESTER, pid

REL = "info:fedora/fedora-system:def/relations-external#"
ISL = "http://islandora.ca/ontology/relsext#"
KR = "http://www.nsdl.org/ontologies/relationships#"
UVA = "http://fedora.lib.virginia.edu/relationships#"
HAS_MODEL = "info:fedora/fedora-system:def/model#hasModel"


def link(subject, predicate, target):
    return Triple(pid(subject), predicate, pid(target))


def value(subject, predicate, text):
    return Triple(pid(subject), predicate, Literal(str(text)))


def page(name, book, number, label=None):
    return [
        link(name, f"{ISL}isPageOf", book),
        value(name, f"{ISL}isSequenceNumber", number),
        value(name, f"{ISL}isPageNumber", label or number),
        link(name, f"{REL}isMemberOf", book),
    ]


def book(parent, names):
    return [triple for number, name in enumerate(names, 1) for triple in page(name, parent, number)]


def newspaper(parent, names):
    return [
        triple
        for number, name in enumerate(names, 1)
        for triple in (link(name, f"{REL}isMemberOf", parent), value(name, f"{ISL}isSequenceNumber", number))
    ]


def compound(parent, names):
    numbered = f"{ISL}isSequenceNumberOf{pid(parent).replace(':', '_')}"
    return [
        triple
        for number, name in enumerate(names, 1)
        for triple in (link(name, f"{REL}isConstituentOf", parent), value(name, numbered, number))
    ]


def plain(parent, names):
    return [t for name in names for t in (link(parent, f"{REL}hasPart", name), link(name, f"{REL}isPartOf", parent))]


def kramerius(parent, names):
    return [link(parent, f"{KR}hasPage", name) for name in names]


def chain(parent, names):
    follows = [link(later, f"{UVA}follows", earlier) for earlier, later in pairwise(names)]
    return [*(link(name, f"{UVA}isContainedWithin", parent) for name in names), *follows]


STYLES = {style.__name__: style for style in (plain, book, newspaper, compound, kramerius, chain)}


def teach(store):
    """The terms that these sites' admins would have, with the halves that they never store switched off."""
    for name in ("hasMember", "hasConstituent"):
        store.flag(name, stored=False)
    with revisions.revising(TESTER) as revision:
        kr, uva, isl = (
            revision.save_ontology(Ontology(), alias=alias, namespace=namespace)
            for alias, namespace in (("kr", KR), ("uva", UVA), ("isl", ISL))
        )
        for name in ("Page", "Item"):
            down = revision.save_term(Term(ontology=kr), prefix="Has", term=name)
            revision.save_term(Term(ontology=kr), term=f"in{name}", inverse=down, stored=False, hierarchical=True)
        revision.save_term(Term(ontology=uva), term="isContainedWithin", hierarchical=True)
        revision.save_term(Term(ontology=uva), term="follows")
        for name in ("isPageOf", "isSequenceNumber", "isPageNumber"):
            revision.save_term(Term(ontology=isl), term=name)


def stock(store, style, parent, names):
    store.create(parent, *names)
    store.state(*STYLES[style](parent, list(names)))


def children(api, parent, **query):
    return [row["pid"].removeprefix("t:") for row in api.read_all(f"/api/objects/{pid(parent)}/children", **query)]


def put(api, parent, names, route="", **more):
    more = {name.rstrip("_"): pid(given) if name == "from_" else given for name, given in more.items()}
    pids = {} if names is None else {"pids": [pid(name) for name in names]}
    return api.send("post", f"/api/objects/{pid(parent)}/children{route}", **pids, **more)


def said(store, name):
    """What an object states, as a set of (predicate's name, value)."""
    return {
        (p.rpartition("#")[2], o.removeprefix("t:") if isinstance(o, str) else o.text)
        for s, p, o in store.triples()
        if s == pid(name)
    }


def derived_tables():
    """Without the ids, and with chains by their order, since those depend on how the rows came about."""
    columns = "title_key, date_key, pid_key, number, follows, member, dependent, branch"
    key = "CASE WHEN order_key LIKE '2%%' THEN '2' ELSE order_key END"
    return (
        sql.rows(f"SELECT parent, child, {key}, {columns} FROM place p ORDER BY parent, p.order_key", []),
        sql.rows("SELECT parent, children, dependents, ordered, branches, digest FROM family ORDER BY parent"),
        sql.rows("SELECT pid, hit, title, words FROM search_text ORDER BY pid, hit"),
    )


def assert_derived_tables_equal_a_rebuild():
    kept = derived_tables()
    derived.rebuild(registry.current())
    for before, after in zip(kept, derived_tables(), strict=True):
        assert before == after, [pair for pair in zip_longest(before, after) if pair[0] != pair[1]]
