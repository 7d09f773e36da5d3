"""Whether the site can serve."""

from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_safe

from rucore.database import sql


@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    sql.rows("SELECT last_change FROM head")
    return JsonResponse({"status": "ok"})
