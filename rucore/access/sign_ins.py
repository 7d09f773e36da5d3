"""Keeping track of sign-ins without ever waiting for a write to the store."""

from datetime import timedelta
from typing import Any

from axes.models import AccessAttempt
from django.conf import settings
from django.contrib.sessions.models import Session
from django.utils import timezone

from rucore.access.models import Person
from rucore.database import dialects, sql


def note_sign_in(user: Person, **signal: Any) -> None:
    dialects.write_unless_busy("UPDATE person SET last_login = %s WHERE id = %s", [sql.moment(timezone.now()), user.pk])


def prune() -> None:
    """Forget the sign-ins that have expired, and wrong passwords that no longer count."""
    now = timezone.now()
    Session.objects.filter(expire_date__lt=now).delete()
    AccessAttempt.objects.filter(attempt_time__lt=now - timedelta(hours=settings.AXES_COOLOFF_TIME)).delete()


def end_all() -> None:
    Session.objects.all().delete()
