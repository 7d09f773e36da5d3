"""Django's settings, read from the environment. `docs/settings.md` describes each variable."""

from pathlib import Path

from django.utils.functional import lazy

from rucore import environment, limits
from rucore.database.config import database_settings
from rucore.secret import stored_secret

PACKAGE_DIR = Path(__file__).resolve().parent
# A wheel carries templates and styles inside the package; a checkout keeps them beside it.
ASSETS_DIR = PACKAGE_DIR if (PACKAGE_DIR / "templates").is_dir() else PACKAGE_DIR.parent
DATA_DIR = Path(environment.text("RUCORE_DATA_DIR", "rucore-data")).expanduser().resolve()

PID_NAMESPACE = environment.text("RUCORE_PID_NAMESPACE", "rucore")
FEDORA_URL = environment.text("RUCORE_FEDORA_URL").rstrip("/")
FEDORA_USER = environment.text("RUCORE_FEDORA_USER")
FEDORA_PASSWORD = environment.text("RUCORE_FEDORA_PASSWORD")

# The registry sits below the statements, so it reaches them by name.
REGISTRY_LEDGER = "relationships.registry_ledger.StatementLedger"

DEBUG = False
SECRET_KEY = environment.text("RUCORE_SECRET_KEY") or lazy(stored_secret, str)(DATA_DIR)
ALLOWED_HOSTS = environment.words("RUCORE_ALLOWED_HOSTS") or ["localhost", "127.0.0.1", "[::1]"]

INSTALLED_APPS = [
    "rucore",
    "rucore.objects",
    "rucore.access",
    "ontology_registry",
    "relationships",
    "relationships.editor",
    "relationships.health",
    "relationships.transfer",
    "relationships.resource_index",
    "relationships.fedora",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "axes",
    "django_htmx",
    "django_tasks_db",
    "drf_spectacular",
    "template_partials",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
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
                "relationships.editor.tags",
            ],
        },
    }
]

DATABASES = {"default": database_settings(environment.text("RUCORE_DATABASE_URL"), DATA_DIR)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TASKS = {"default": {"BACKEND": "django_tasks_db.DatabaseBackend"}}

USE_I18N = False
USE_TZ = True
TIME_ZONE = environment.text("RUCORE_TIME_ZONE", "UTC")

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS_DIR / "static"]
WHITENOISE_USE_FINDERS = True

AUTH_USER_MODEL = "access.Person"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [{"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"}]
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "login"
# In a cookie, a message needs no write, so pages go on while a long job holds the write lock.
MESSAGE_STORAGE = "django.contrib.messages.storage.cookie.CookieStorage"

AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = 5 / 60
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_LOCKOUT_TEMPLATE = "access/locked.html"
AXES_RESET_ON_SUCCESS = True
AXES_DISABLE_ACCESS_LOG = True
AXES_VERBOSE = False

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

DATA_UPLOAD_MAX_MEMORY_SIZE = limits.BODY_BYTES.value
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5_000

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
    "SCHEMA_PATH_PREFIX": "/api",
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"format": "{asctime} {levelname} {message}", "style": "{"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "line"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "rucore": {"level": "INFO"},
        "relationships": {"level": "INFO"},
        "django": {"level": "ERROR"},
        # It warns of every odd URI and literal, which ingest and verify report in plainer words.
        "rdflib": {"level": "ERROR"},
    },
}
