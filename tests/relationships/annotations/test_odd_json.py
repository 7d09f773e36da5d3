"""Whatever JSON stands in an annotation's places, it is refused or can be listed, shown and corrected."""

from django.db import transaction
from django.urls import reverse
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.relationships.annotations.clips import FILM, VIDEO, listed, pid_in, send

NAMES = [
    "id",
    "type",
    "source",
    "selector",
    "refinedBy",
    "items",
    "value",
    "purpose",
    "label",
    "language",
    "format",
    "t",
    "name",
]
WORDS = [VIDEO, f"{VIDEO}#t=1,2", "t=3", "", "\0", "<![x", "<p>&#1;", "tagging", "text/html", "FragmentSelector"]
VALUES = st.recursive(
    st.sampled_from([*WORDS, None, True, -1, 2.5]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(NAMES), inner, max_size=3),
    max_leaves=5,
)
FIELDS = st.dictionaries(st.sampled_from(NAMES), VALUES, max_size=2)


def test_no_json_is_a_server_error(app, manager):
    @settings(max_examples=50)
    @given(
        FIELDS,
        FIELDS,
        st.dictionaries(st.sampled_from(["id", "label", "creator", "via", "@context"]), VALUES, max_size=1),
    )
    def check(body, target, more):
        sent = {"type": "Annotation", "body": {"value": "A"} | body, "target": {"source": VIDEO} | target} | more
        with transaction.atomic():
            answer = send(app, "POST", FILM, sent)
            assert answer.status_code in (201, 400)
            if answer.status_code == 201:
                assert listed(app) == [answer.json()]
                edited = {"start": "5", "end": "9", "text0": "B", "tags": "C", "seen": answer["ETag"]}
                address = reverse("annotation", args=["t:film", pid_in(answer.json())])
                assert manager.post(address, edited).status_code == 302
                assert "0:05\u20130:09" in manager.get(reverse("annotations", args=["t:film"])).text
            transaction.set_rollback(True)

    check()
