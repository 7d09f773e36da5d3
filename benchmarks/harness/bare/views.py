from django.db import models
from django.urls import include, path
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from relationships.models import Statement
from relationships.store.text_index import INDEX, words_of
from rucore.database import sql
from rucore.objects.models import DigitalObject, DublinCoreValue


class BareRow(models.Model):
    text: "models.TextField[str, str]" = models.TextField()

    objects = models.Manager["BareRow"]()

    class Meta:
        app_label = "benchmarks"
        managed = False

    def __str__(self) -> str:
        return self.text


class BareView(APIView):
    def post(self, request: Request) -> Response:
        """One durable insert."""
        return Response({"id": BareRow._default_manager.create(text=str(request.data)).pk}, 201)

    def get(self, request: Request) -> Response:
        """Three indexed reads."""
        pid = request.query_params["pid"]
        return Response(
            {
                "label": DigitalObject.objects.values_list("label", flat=True).get(pid=pid),
                "dc": list(DublinCoreValue.objects.filter(pid=pid).values_list("element", "value")),
                "related": list(Statement.objects.filter(pid=pid).values_list("object", flat=True)),
            }
        )


class BareSearch(APIView):
    def get(self, request: Request) -> Response:
        """The database's own ranking of the same index, with labels. It knows nothing of hosts."""
        source, params = INDEX.having(words_of(request.query_params["q"]))
        rank = "-ts_rank(t.lexemes, %s::tsquery)" if sql.is_postgres() else "i.rank"
        best = f"SELECT t.pid, {rank} AS rank FROM {source} ORDER BY 2 LIMIT {int(request.query_params['limit'])}"
        labelled = f"SELECT b.pid, (SELECT label FROM digital_object o WHERE o.pid = b.pid) FROM ({best}) b"
        return Response({"results": sql.rows(labelled, params * (1 + sql.is_postgres()))})


urlpatterns = [
    path("api/bare", BareView.as_view()),
    path("api/bare-search", BareSearch.as_view()),
    path("", include("rucore.urls")),
]
