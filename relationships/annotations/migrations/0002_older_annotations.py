"""Index the annotations that an earlier release holds. None has a W3C form of its own yet."""

from typing import Any

from django.db import migrations

from relationships.annotations.models import NO_TIME


def fill(apps: Any, schema_editor: Any) -> None:
    terms = apps.get_model("ontology_registry", "Term").objects.order_by("named_at", "pk")
    if forward := terms.filter(name__iexact="isAnalytic").first():
        backward = forward.inverse
    else:
        backward = terms.filter(name__iexact="hasAnalytic").first()
        forward = backward and backward.inverse
    uris = [term.ontology.namespace + term.name if term else "" for term in (forward, backward)]
    half = "SELECT s.{} AS pid, s.{} AS resource FROM predicate p JOIN statement s ON s.predicate_id = p.id WHERE p.uri = %s"
    links = f"{half.format('subject', 'object')} UNION {half.format('object', 'subject')}"
    with schema_editor.connection.cursor() as cursor:
        cursor.execute(
            "INSERT INTO annotation_entry (resource, pid, created, start, is_settled) "
            f"SELECT l.resource, o.pid, o.created, {NO_TIME}, FALSE FROM ({links}) l JOIN digital_object o "
            "ON o.pid = l.pid WHERE o.state <> 'Deleted' AND l.resource <> l.pid AND l.resource NOT LIKE '%%/%%'",
            uris,
        )
        cursor.execute(
            "INSERT INTO annotation_aim (target, resource, pid, created, is_settled) "
            "SELECT 'info:fedora/' || resource, resource, pid, created, FALSE FROM annotation_entry"
        )
        cursor.execute(
            "INSERT INTO annotation_container (resource, total, modified) "
            "SELECT resource, COUNT(*), MAX(created) FROM annotation_entry GROUP BY resource"
        )


def empty(apps: Any, schema_editor: Any) -> None:
    for name in ("Entry", "Aim", "Container"):
        apps.get_model("annotations", name).objects.all().delete()


class Migration(migrations.Migration):
    dependencies = [
        ("annotations", "0001_index"),
        ("objects", "0001_initial"),
        ("ontology_registry", "0002_first_terms"),
        ("relationships", "0001_initial"),
    ]

    operations = [migrations.RunPython(fill, empty)]
