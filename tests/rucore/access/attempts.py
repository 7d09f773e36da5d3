"""Trying a key or a password as a newcomer would."""

from django.test import Client

from tests.sites import PASSWORD


def read_with(secret):
    return Client().get("/api/terms", headers={"Authorization": f"Bearer {secret}"})


def sign_in_as(name, password=PASSWORD, *, address="127.0.0.1", **fields):
    """The answer, whose `client` is signed in if it is a redirect."""
    return Client(REMOTE_ADDR=address).post("/login/", {"username": name, "password": password, **fields})


def is_signed_in(client):
    return client.get("/password/").status_code == 200
