"""Short ways to fill and read the store that a test has in its own process."""

from ontology_registry import registry, revisions
from ontology_registry.models import Term
from relationships.models import Change
from relationships.store import statements
from relationships.writes import descriptions, links
from relationships.writes.edit import editing
from rucore.access.actors import Actor
from rucore.formats.records import Unreadable
from rucore.formats.triples import Triple

TESTER = Actor("tester", "command")


def triple(text):
    """`a hasPart b` as a triple. Names with no colon are put in the namespace `t`."""
    subject, name, target = text.split()
    return Triple(pid(subject), registry.current().predicate(name), pid(target))


def pid(name):
    return name if ":" in name else f"t:{name}"


class Store:
    def create(self, *names, **description):
        with editing(TESTER, "create") as edit:
            for name in names:
                descriptions.create(edit, pid=pid(name), **({"label": name.upper()} | description))

    def link(self, *texts):
        """Add whole links, creating any object that is lacking."""
        with editing(TESTER, "add") as edit:
            for link in map(triple, texts):
                self._ensure(edit, link.pid, link.related_pid)
                links.add(edit, link)
        return edit.change_id

    def state(self, *statements_given):
        """Store single statements as ingest would: no inverse, no check, and only the subject is created."""
        with editing(TESTER, "ingest") as edit:
            for given in statements_given:
                statement = triple(given) if isinstance(given, str) else given
                self._ensure(edit, statement.pid)
                edit.insert(statement)
        return edit.change_id

    def _ensure(self, edit, *pids):
        for name in filter(None, pids):
            if not edit.summary(name):
                descriptions.create(edit, pid=name, label=name.removeprefix("t:").upper())

    def break_document(self, name, dsid="RELS-EXT"):
        """Make an object's document unreadable, as ingest leaves one that is cut short."""
        with editing(TESTER, "ingest") as edit:
            record = edit.record(pid(name))
            edit.put(record, record._replace(unreadable=(Unreadable(dsid, "It is cut short.", "<rdf:RDF"),)))

    def flag(self, name, **flags):
        with revisions.revising(TESTER) as revision:
            revision.save_term(Term.objects.get(pk=registry.current().term(name).id), **flags)

    def triples(self):
        return [statement for batch in statements.scan() for statement in batch]

    def stated(self):
        """Every statement as `a hasPart b`: by object, each object's in order."""
        terms = registry.current()
        return [
            " ".join(
                [
                    s.removeprefix("t:"),
                    terms.name(p),
                    o.removeprefix("t:") if isinstance(o, str) else repr(o.text),
                ]
            )
            for s, p, o in self.triples()
        ]

    def changes(self):
        return Change.objects.count()
