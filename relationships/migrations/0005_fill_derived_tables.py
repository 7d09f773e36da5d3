"""Index the words afresh, and work out the places of the objects that a store already has."""

from importlib import import_module

from django.db import migrations

from rucore.database.word_index import WordIndex


def fill(apps, schema_editor):
    from ontology_registry.registry import Registry
    from relationships.store import planner
    from relationships.writes import derived

    schema_editor.execute("DROP TABLE object_text")
    WordIndex("search_text").create()
    planner.fix_sqlite_statistics()
    terms = list(apps.get_model("ontology_registry", "Term").objects.select_related("ontology"))
    for term in terms:
        term.uri = term.ontology.namespace + term.name
    derived.rebuild(Registry(terms, apps.get_model("ontology_registry", "ContentModel").objects.all()))
    if apps.get_model("relationships", "Place").objects.exists():
        planner.refresh_statistics()


def empty(apps, schema_editor):
    WordIndex("search_text").drop()
    import_module("rucore.objects.migrations.0002_text_index").create(apps, schema_editor)


class Migration(migrations.Migration):
    dependencies = [
        ("relationships", "0004_derived_tables"),
        ("objects", "0003_datastream_text"),
        ("ontology_registry", "0004_rules_and_profiles"),
    ]
    operations = [migrations.RunPython(fill, empty)]
