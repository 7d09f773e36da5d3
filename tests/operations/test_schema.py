"""Schemathesis makes requests from the OpenAPI schema, good and bad, and holds each answer to that schema."""

import os

import pytest
import schemathesis
from django.core import signals
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from hypothesis import given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from rucore.rest.schema import openapi

EXAMPLES = int(os.environ.get("RUCORE_TEST_EXAMPLES", "15"))
CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
OPERATIONS = [(method.upper(), path) for path, methods in openapi()["paths"].items() for method in methods]
# Made-up text would seldom get past the look-up of an object or a term.
_PIDS = ["t:shelf", "t:film", "t:clip", "t:film/OBJ", "t:absent"]
_TERMS = ["hasPart", "hasAnalytic", "isMemberOfCollection"]
REAL = {
    **dict.fromkeys(["pid", "related", "collection", "q"], _PIDS),
    **dict.fromkeys(["relationship", "new_relationship", "name", "inverse"], _TERMS),
    **dict.fromkeys(["alias", "ontology"], ("rucore",)),
    "change_id": [1, 2, 3],
    "query": ["SELECT * { ?s ?p ?o }", "ASK {}", "DESCRIBE <info:fedora/t:film>"],
}


@pytest.fixture
def application(store):
    store.link("film isMemberOfCollection shelf", "film hasAnalytic clip")
    store.state("clip isPartOf absent")
    # As Django's test client does, so that the test's transaction outlasts each request.
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    yield get_wsgi_application()
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


def use_real_names(values, draw):
    if isinstance(values, list):
        for value in values:
            use_real_names(value, draw)
    elif isinstance(values, dict):
        use_real_names(list(values.values()), draw)
        values.update({name: draw(st.sampled_from(REAL[name])) for name in values if name in REAL})


@pytest.mark.parametrize(("method", "path"), OPERATIONS)
def test_no_answer_is_a_server_error_or_outside_the_schema(application, api, method, path):
    schema = schemathesis.openapi.from_wsgi("/api/schema", application)
    schema.config.generation.update(with_security_parameters=False)
    cases = st.one_of([schema[path][method].as_strategy(mode) for mode in schemathesis.GenerationMode])

    @settings(max_examples=EXAMPLES)
    @given(cases, st.data())
    def check(case, data):
        if data.draw(st.booleans()):
            use_real_names([case.path_parameters, case.query, case.body], data.draw)
        with transaction.atomic():
            case.call_and_validate(headers={"Authorization": f"Bearer {api.key}"}, checks=CHECKS)
            transaction.set_rollback(True)

    check()
