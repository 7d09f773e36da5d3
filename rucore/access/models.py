from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.hashers import make_password, verify_password
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models
from django.utils import timezone

from rucore.access.actors import ROLE_RIGHTS, Actor, limited
from rucore.database import dialects


class Person(AbstractBaseUser):
    username = models.CharField(max_length=150, unique=True, validators=[UnicodeUsernameValidator()])
    role = models.CharField(max_length=8, choices=[(role, role.title()) for role in ROLE_RIGHTS])
    is_active = models.BooleanField(default=True)
    within = models.TextField(blank=True, default="")
    # How often sign-in has been turned off. Each time ends every sign-in made before it.
    shut_outs = models.IntegerField(default=0)
    # Whether the campus sign-in may vouch for this name.
    campus = models.BooleanField(default=False)
    # The provider's lasting name for the person, once they have signed in by OpenID Connect.
    campus_id = models.TextField(null=True, unique=True)  # noqa: DJ001

    objects = BaseUserManager["Person"]()
    USERNAME_FIELD = "username"

    class Meta:
        db_table = "person"
        ordering = ["username"]

    @property
    def actor(self) -> Actor:
        return limited(self.username, "person", ROLE_RIGHTS[self.role], self.within)

    def get_session_auth_hash(self) -> str:
        return super().get_session_auth_hash() + (f"-{self.shut_outs}" if self.shut_outs else "")

    def check_password(self, raw_password: str | None) -> bool:
        """As Django's, except that a hash of an older strength is renewed only if that means no wait."""
        right, outdated = verify_password(raw_password, self.password)
        if right and outdated:
            renewal = (make_password(raw_password), self.pk, self.password)
            if dialects.write_unless_busy("UPDATE person SET password = %s WHERE id = %s AND password = %s", renewal):
                self.password = renewal[0]
        return right


class ApplicationKey(models.Model):
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    # Comma-separated.
    rights = models.CharField(max_length=200)
    within = models.TextField(blank=True, default="")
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
