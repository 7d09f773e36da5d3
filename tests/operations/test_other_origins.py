"""Pages of other sites that call the keyed routes."""


def test_a_listed_origin_may_call_the_routes_with_a_key_but_no_cookie_and_no_page(client, settings, db):
    def asked(path, origin="https://viewer.example.edu"):
        headers = {"Origin": origin, "Access-Control-Request-Method": "POST"}
        return {name.removeprefix("access-control-") for name in client.options(path, headers=headers).headers}

    assert "allow-origin" not in asked("/api/terms")
    settings.CORS_ALLOWED_ORIGINS = ["https://viewer.example.edu"]
    assert asked("/api/terms") & {"allow-origin", "allow-credentials"} == {"allow-origin"}
    assert "allow-origin" not in asked("/api/terms", "https://other.example") | asked("/login/")
