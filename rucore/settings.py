"""Django's settings, read from the environment. `docs/settings.md` describes each variable."""

import re
from pathlib import Path

from django.utils.functional import lazy

from rucore import limits
from rucore.config import environment, settings_file
from rucore.config.campus import campus_settings
from rucore.config.secret import stored_secret
from rucore.database.config import all_databases
from rucore.serving.logs import has_traceback

settings_file.load()

PACKAGE_DIR = Path(__file__).resolve().parent
# A wheel carries templates and styles inside the package; a checkout keeps them beside it.
ASSETS_DIR = PACKAGE_DIR if (PACKAGE_DIR / "templates").is_dir() else PACKAGE_DIR.parent
DATA_DIR = Path(environment.text("RUCORE_DATA_DIR", "rucore-data")).expanduser().resolve()

# A misspelt limit stops start-up, and not the first request that meets it.
for limit in limits.ALL:
    environment.number(limit.setting, limit.default)

PID_NAMESPACE = environment.text("RUCORE_PID_NAMESPACE", "rucore")
FEDORA_URL = environment.text("RUCORE_FEDORA_URL").rstrip("/")
FEDORA_USER = environment.text("RUCORE_FEDORA_USER")
FEDORA_PASSWORD = environment.text("RUCORE_FEDORA_PASSWORD")
FEDORA_PURGE = environment.flag("RUCORE_FEDORA_PURGE")
FEDORA_PULL_SECONDS = environment.number("RUCORE_FEDORA_PULL_SECONDS", 60)
FEDORA_TIMEOUT_SECONDS = environment.number("RUCORE_FEDORA_TIMEOUT_SECONDS", 30)
FEDORA_CONNECTIONS = environment.number("RUCORE_FEDORA_CONNECTIONS", 4)

# The registry sits below the statements, so it reaches them, and the queue of jobs, by name.
JOB_STARTER = "relationships.jobs.queue.start"
REGISTRY_LEDGER = "relationships.writes.registry_ledger.StatementLedger"
# Each yields figures for /metrics.
GAUGES = ["relationships.jobs.gauges.read", "relationships.fedora.gauges.read"]

DEBUG = False
SECRET_KEY = environment.text("RUCORE_SECRET_KEY") or lazy(stored_secret, str)(DATA_DIR)
ALLOWED_HOSTS = environment.words("RUCORE_ALLOWED_HOSTS") or ["localhost", "127.0.0.1", "[::1]"]

PATH_PREFIX = environment.path_prefix("RUCORE_PATH_PREFIX")
FORCE_SCRIPT_NAME = PATH_PREFIX or None
SESSION_COOKIE_PATH = CSRF_COOKIE_PATH = f"{PATH_PREFIX}/"

TLS_PROXY = environment.flag("RUCORE_TLS_PROXY")
PROXY_COUNT = environment.number("RUCORE_PROXY_COUNT", 1)
if TLS_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [f"^{re.escape(PATH_PREFIX[1:])}/?healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
    SECURE_HSTS_INCLUDE_SUBDOMAINS = True
    # Joining the browsers' preload list binds a whole domain for years, so it is not ours to ask for.
    SILENCED_SYSTEM_CHECKS = ["security.W021"]

INSTALLED_APPS = [
    "rucore",
    "rucore.objects",
    "rucore.access",
    "ontology_registry",
    "relationships",
    "relationships.jobs",
    "relationships.editor",
    "relationships.health",
    "relationships.transfer",
    "relationships.resource_index",
    "relationships.fedora",
    "relationships.annotations",
    "relationships.oai",
    "relationships.profiles",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "corsheaders",
    "django_htmx",
    "drf_spectacular",
    "template_partials",
]

MIDDLEWARE = [
    "rucore.serving.logs.RequestLogMiddleware",
    "rucore.serving.metrics.CountingMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "corsheaders.middleware.CorsMiddleware",
    "rucore.serving.gate.GateMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "rucore.serving.lanes.LaneMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "rucore.pages.PageMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "rucore.urls"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "rucore.pages.site_context",
            ],
            "builtins": [
                "django.contrib.humanize.templatetags.humanize",
                "template_partials.templatetags.partials",
                "relationships.frame.tags",
            ],
        },
    }
]

DATABASES = all_databases(environment.text("RUCORE_DATABASE_URL"), DATA_DIR)
DATABASE_ROUTERS = ["rucore.database.config.SignInRouter"]
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

USE_I18N = False
USE_TZ = True
TIME_ZONE = environment.time_zone("RUCORE_TIME_ZONE")

STATIC_URL = f"{PATH_PREFIX}/static/"
STATICFILES_DIRS = [ASSETS_DIR / "static"]
WHITENOISE_USE_FINDERS = True

AUTH_USER_MODEL = "access.Person"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [{"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"}]
CAMPUS = campus_settings()
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "login"
# In a cookie, a message needs no write, so pages go on while a long job holds the write lock.
MESSAGE_STORAGE = "django.contrib.messages.storage.cookie.CookieStorage"

AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = 5 / 60
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_LOCKOUT_TEMPLATE = "access/locked.html"
AXES_CLIENT_IP_CALLABLE = "rucore.serving.proxy.client_address"
AXES_RESET_ON_SUCCESS = True
AXES_DISABLE_ACCESS_LOG = True
AXES_VERBOSE = False
# It stores each failed form, and hides only the field named `password` unasked.
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "old_password", "new_password1", "new_password2"]

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
        "object-src": ["'none'"],
    }
}
CSRF_FAILURE_VIEW = "rucore.pages.stale_form"

# Pages of other sites may call the keyed routes, and only with a key: no cookie is ever allowed along.
CORS_URLS_REGEX = r"^/api/"
CORS_ALLOW_ALL_ORIGINS = environment.origins("RUCORE_CORS_ORIGINS") == ["*"]
CORS_ALLOWED_ORIGINS = [] if CORS_ALLOW_ALL_ORIGINS else environment.origins("RUCORE_CORS_ORIGINS")
CORS_ALLOW_METHODS = ["GET", "HEAD", "OPTIONS", "POST", "PUT", "PATCH", "DELETE"]
CORS_ALLOW_HEADERS = [
    *("Accept", "Authorization", "Content-Type", "If-Match", "If-None-Match"),
    *("Prefer", "Slug", "X-API-Key"),
]
CORS_EXPOSE_HEADERS = [
    *("Accept-Post", "Allow", "Content-Location", "Content-Type", "ETag", "Link", "Location"),
    *("Prefer", "Preference-Applied", "Retry-After", "Vary"),
]

DATA_UPLOAD_MAX_MEMORY_SIZE = limits.BODY_BYTES.value
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5_000
DATA_UPLOAD_MAX_NUMBER_FILES = 1_000

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [],
    "DEFAULT_PERMISSION_CLASSES": [],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "rucore.rest.problems.exception_handler",
    "UNAUTHENTICATED_USER": None,
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "RUCore Relationships",
    "DESCRIPTION": "Add, delete, get and replace the relationships between digital objects.",
    "VERSION": "1",
    "SERVERS": [{"url": PATH_PREFIX}] if PATH_PREFIX else [],
    "SCHEMA_PATH_PREFIX": "/api",
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"()": "rucore.serving.logs.Formatter"}},
    "filters": {"faults": {"()": "django.utils.log.CallbackFilter", "callback": has_traceback}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "line"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "rucore": {"level": "INFO"},
        "relationships": {"level": "INFO"},
        "django": {"level": "ERROR"},
        "django.request": {"filters": ["faults"]},
        # Its reports are of clients' mistakes, such as an unknown host name, and the client is told.
        "django.security": {"level": "CRITICAL"},
        # It warns of every odd URI and literal, which ingest and verify report in plainer words.
        "rdflib": {"level": "ERROR"},
    },
}
