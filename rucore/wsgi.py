import os
from typing import Any

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "rucore.settings")
_site = get_wsgi_application()


def application(environ: dict[str, Any], start_response: Any) -> Any:
    """The site, under its prefix. A path without the prefix is taken too, as a load balancer's check has none."""
    path, prefix = environ.get("PATH_INFO", ""), settings.PATH_PREFIX
    if prefix and f"{path}/".startswith(f"{prefix}/"):
        environ["PATH_INFO"] = path.removeprefix(prefix)
    return _site(environ, start_response)
