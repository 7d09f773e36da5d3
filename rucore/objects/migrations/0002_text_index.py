from django.db import migrations

CREATE = {
    # Words arrive already cut and folded, so the plainest tokenizer will do.
    "sqlite": ["CREATE VIRTUAL TABLE object_text USING fts5(words, tokenize=ascii, detail=none, columnsize=0)"],
    "postgresql": [
        "CREATE TABLE object_text (id bigint PRIMARY KEY, words text NOT NULL, lexemes tsvector "
        "GENERATED ALWAYS AS (array_to_tsvector(string_to_array(words, ' '))) STORED)",
        "CREATE INDEX object_text_lexemes ON object_text USING gin (lexemes)",
    ],
}


def create(apps, schema_editor):
    for statement in CREATE[schema_editor.connection.vendor]:
        schema_editor.execute(statement)


def drop(apps, schema_editor):
    schema_editor.execute("DROP TABLE object_text")


class Migration(migrations.Migration):
    dependencies = [("objects", "0001_initial")]
    operations = [migrations.RunPython(create, drop)]
