"""Annotations as clients send them, and short ways to send them."""

import json

FILM = "/api/annotations/t:film/"
VIDEO = "https://media.example.org/film.mp4"
CONTEXT = "http://www.w3.org/ns/anno.jsonld"


def clip(text="The strike begins", time="t=30,60", tags=("Labor unions",), **more):
    bodies = [{"type": "TextualBody", "value": text}]
    bodies += [{"type": "TextualBody", "value": tag, "purpose": "tagging"} for tag in tags]
    target = {"source": VIDEO, "selector": {"type": "FragmentSelector", "value": time}} if time else VIDEO
    return {"@context": CONTEXT, "type": "Annotation", "body": bodies, "target": target} | more


def send(api, method, url, annotation, **headers):
    body = annotation if isinstance(annotation, str | bytes) else json.dumps(annotation)
    return api.generic(method, url, body, "application/ld+json", headers=headers)


def post(api, annotation=None, container=FILM):
    response = send(api, "POST", container, annotation or clip())
    assert response.status_code == 201, response.content
    return response.json()


def pid_in(annotation):
    return annotation["id"].rpartition("/")[2]


def listed(api, container=FILM):
    return api.read(container, page=0)["items"]


def texts(annotations):
    return [annotation["body"][0]["value"] for annotation in annotations]
