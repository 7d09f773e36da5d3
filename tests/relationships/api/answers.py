"""Checks that every route's tests share."""


def refused(response, status, code):
    """Check that an answer is this problem document, and return it."""
    assert response.status_code == status, response.content
    assert response["Content-Type"] == "application/problem+json"
    problem = response.json()
    assert (problem["status"], problem["code"]) == (status, code), problem
    assert problem["detail"], problem
    return problem


def links_of(api, pid, **query):
    """An object's links as (relationship, other end or text, held)."""
    rows = api.read_all("/api/relationship/get", "relationships", pid=pid, **query)
    return [(row["relationship"], row["related"] or row["literal"], row["held"]) for row in rows]
