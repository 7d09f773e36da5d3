"""Making a store into the demo, and the ways into it."""

from django.conf import settings
from django.utils.crypto import salted_hmac

from relationships.demo.library import Library
from relationships.models import Change
from relationships.writes.edit import editing
from rucore.access import keys, people
from rucore.access.actors import Actor
from rucore.access.models import ApplicationKey, Person
from rucore.errors import Refusal
from rucore.objects.models import DigitalObject

NAME = "demo"
_ACTOR = Actor(NAME, "system")


def set_up() -> list[str]:
    """Load the demo unless it is there, and return the lines that say how to get in."""
    if settings.FEDORA_URL:
        raise Refusal("in-use", "The demo would be sent to the linked Fedora. Unset RUCORE_FEDORA_URL to try it.")
    with editing(_ACTOR, NAME, "An invented library to try things on.") as edit:
        if not Change.objects.filter(actor=_ACTOR.name, actor_kind=_ACTOR.kind).exists():
            if DigitalObject.objects.exists():
                raise Refusal(
                    "in-use",
                    "This store already has objects, and the demo is never mixed in with them. "
                    "Leave out --demo, or point RUCORE_DATA_DIR at a new folder.",
                )
            library = Library(edit)
            library.stock()
            library.damage()
    return _ways_in()


def _ways_in() -> list[str]:
    """Both secrets come from the site's secret key, so they are the same at each start yet stored nowhere."""
    password, secret = _derived("password")[:14], f"rucore_{_derived('key')[:48]}"
    person = Person.objects.filter(username=NAME).first() or people.create_person(NAME, "admin", password)
    if not ApplicationKey.objects.filter(name=NAME).exists():
        keys.create_key(NAME, ["all"], secret=secret)
    lines = [f"Sign in as {NAME} with the password {password if person.check_password(password) else 'that you set'}"]
    try:
        keys.authenticate(secret)
    except Refusal:
        return lines
    return [*lines, f"Demo key: {secret}"]


def _derived(purpose: str) -> str:
    return salted_hmac("rucore.demo", purpose, algorithm="sha256").hexdigest()
