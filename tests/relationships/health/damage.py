"""Short ways to damage a store, and to read and repair what verify finds."""

import io
import json
from typing import NamedTuple
from urllib.parse import urlencode

from django.core.management import CommandError, call_command
from lxml import html

from ontology_registry import registry
from relationships.jobs.worker import work_once
from relationships.writes.edit import editing
from relationships.writes.undo import undo
from rucore.formats.namespaces import ISLANDORA, RDF, REL
from rucore.formats.records import Unreadable
from rucore.formats.triples import Literal, Triple
from tests.stores import TESTER, pid

SEQUENCE = f"{ISLANDORA}isSequenceNumber"
PAGE_OF = f"{ISLANDORA}isPageOf"


class Run(NamedTuple):
    status: int
    out: str
    err: str


def verify(*args):
    out, err = io.StringIO(), io.StringIO()
    try:
        call_command("verify", *args, stdout=out, stderr=err)
    except CommandError as error:
        return Run(error.returncode, out.getvalue(), err.getvalue() + str(error))
    return Run(0, out.getvalue(), err.getvalue())


def findings(kind=None, *args):
    return json.loads(verify("--json", *(["--kind", kind] if kind else []), *args).out)["findings"]


def found(kind, *args):
    """One kind's findings, each as `a hasPart b`."""
    return sorted(
        " ".join(str(finding[field]).removeprefix("t:") for field in ("pid", "relationship", "related"))
        for finding in findings(kind, *args)
    )


def text(subject, relationship, value, datatype="", language=""):
    predicate = relationship if "/" in relationship else registry.current().predicate(relationship)
    return Triple(pid(subject), predicate, Literal(value, datatype, language))


def numbered(store, parent, numbers, term="isPartOf", predicate=SEQUENCE):
    """Children named after the parent, each stating its parent and its number."""
    store.create(parent)
    for index, number in enumerate(numbers):
        store.state(f"{parent}{index} {term} {parent}", text(f"{parent}{index}", predicate, number))


def rels(name, body):
    return (
        f'<rdf:RDF xmlns:rdf="{RDF}" xmlns:rel="{REL}">\n'
        f'<rdf:Description rdf:about="info:fedora/{pid(name)}">\n{body}\n</rdf:Description>\n</rdf:RDF>'
    )


def make_unreadable(name, raw="<rdf:RDF", dsid="RELS-EXT"):
    with editing(TESTER, "ingest") as edit:
        record = edit.record(pid(name))
        edit.put(record, record._replace(unreadable=(*record.unreadable, Unreadable(dsid, "It is cut short.", raw))))


def undo_change(change_id):
    with editing(TESTER, "undo") as edit:
        assert undo(edit, change_id) == []


def page_of(response):
    return html.fromstring(response.content.decode())


def words(response):
    return " ".join(page_of(response).text_content().split())


def offers(client, kind, **query):
    """For each row of a kind's list, its repairs by label."""
    rows = page_of(client.get(f"/health/{kind}/", query)).find_class("health-row")
    return [{link.text: link.get("href") for link in row.find_class("button")} for row in rows]


def preview(client, url, **answer):
    return client.post(url, {"answered": 1, **answer}) if answer else client.get(url)


def confirm(client, url, previewed, **more):
    """Send a preview's form back as a browser would."""
    [form] = page_of(previewed).xpath("//form[input[@name='confirm']]")
    fields = [(name, value) for name, value in form.form_values() if name not in more] + list(more.items())
    return client.post(url, urlencode(fields), content_type="application/x-www-form-urlencoded")


def repair(client, url, **answer):
    response = confirm(client, url, preview(client, url, **answer))
    assert response.status_code == 302, words(response)
    work_once()
    return response
