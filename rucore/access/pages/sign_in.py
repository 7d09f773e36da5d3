"""Signing in and out, and changing one's own password."""

from typing import Any, cast

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth.forms import AuthenticationForm, PasswordChangeForm
from django.contrib.auth.views import LoginView
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.urls import reverse

from rucore.access import people
from rucore.access.models import Person
from rucore.access.way_back import redirect_to, way_back
from rucore.pages import PageRequest, go, page, show


class SignInForm(AuthenticationForm):
    error_messages = AuthenticationForm.error_messages | {
        "invalid_login": "That name and password do not match. Try again, or ask an admin for a new password."
    }

    def clean_username(self) -> str:
        """Every way to write a name counts towards the same lock."""
        typed: str = self.cleaned_data["username"]
        person = people.find_person(typed)
        return person.username if person else typed


class OwnPasswordForm(PasswordChangeForm):
    error_messages = PasswordChangeForm.error_messages | {"password_mismatch": "The two new passwords differ."}

    def __init__(self, request: PageRequest) -> None:
        super().__init__(cast(Person, request.user), request.POST or None)
        self.request = request
        self.fields["old_password"].label = "Current password"
        self.fields["new_password1"].help_text = "At least 8 characters. A few words are easy to remember."
        self.fields["new_password2"].label, self.fields["new_password2"].help_text = "New password again", ""

    def clean_old_password(self) -> str:
        """Checked as a sign-in is, so that guessing is slowed here too."""
        typed: str = self.cleaned_data["old_password"]
        if not auth.authenticate(self.request, username=self.request.actor.name, password=typed):
            raise ValidationError("That is not your current password.")
        return typed


class SignInView(LoginView):
    template_name = "access/login.html"
    form_class = SignInForm

    def get_redirect_url(self, request: object = None) -> str:
        return way_back(self.request, self.request.POST.get("next", self.request.GET.get("next", "")))

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        campus = settings.CAMPUS.title if settings.CAMPUS.way else ""
        return super().get_context_data(
            campus=campus, sent_here=self.get_redirect_url() not in ("", reverse("home")), **kwargs
        )

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        auth.login(self.request, form.get_user())
        return redirect_to(self.get_success_url())


sign_in = SignInView.as_view()


@page("get", post="get", get=False)
def sign_out(request: PageRequest) -> HttpResponse:
    auth.logout(request)
    return go(request, reverse("login"))


@page("get", post="get")
def own_password(request: PageRequest) -> HttpResponse:
    person = cast(Person, request.user)
    if not person.has_usable_password():
        return show(request, "access/no_password.html", {})
    form = OwnPasswordForm(request)
    if form.is_valid():
        people.set_password(person, form.cleaned_data["new_password1"])
        auth.update_session_auth_hash(request, person)
        messages.success(request, "Your password is changed, and you are signed out everywhere else.")
        return go(request, reverse("home"))
    return show(request, "access/password.html", {"form": form}, status=422 if form.is_bound else 200)
