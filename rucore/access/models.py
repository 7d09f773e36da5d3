from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.utils import timezone

from rucore.access.actors import ROLE_RIGHTS, Actor


class Person(AbstractBaseUser):
    username = models.CharField(max_length=150, unique=True, validators=[UnicodeUsernameValidator()])
    role = models.CharField(max_length=8, choices=[(role, role.title()) for role in ROLE_RIGHTS])
    is_active = models.BooleanField(default=True)

    objects = BaseUserManager["Person"]()
    USERNAME_FIELD = "username"

    class Meta:
        db_table = "person"
        ordering = ["username"]

    @property
    def actor(self) -> Actor:
        return Actor(self.username, "person", ROLE_RIGHTS[self.role])


class ApplicationKey(models.Model):
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    # Comma-separated.
    rights = models.CharField(max_length=200)
    created = models.DateTimeField(default=timezone.now)
    expires = models.DateTimeField(null=True, blank=True)
    last_used = models.DateTimeField(null=True, blank=True)
    revoked = models.DateTimeField(null=True, blank=True)

    class Meta:
        db_table = "application_key"
        ordering = ["name", "id"]
        constraints = [models.UniqueConstraint(fields=["name"], condition=models.Q(revoked=None), name="live_key_name")]

    def __str__(self) -> str:
        return self.name

    @property
    def right_list(self) -> list[str]:
        return self.rights.split(",")

    @property
    def status(self) -> str:
        if self.revoked:
            return "revoked"
        return "expired" if self.expires and self.expires <= timezone.now() else "active"
