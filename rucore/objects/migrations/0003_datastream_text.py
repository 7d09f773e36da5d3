from django.db import migrations, models

import rucore.fields


class Migration(migrations.Migration):
    dependencies = [
        ("objects", "0002_text_index"),
    ]

    operations = [
        migrations.CreateModel(
            name="DatastreamText",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("pid", rucore.fields.IdentifierField(max_length=64)),
                ("dsid", rucore.fields.IdentifierField(max_length=255)),
                ("text", models.TextField(blank=True)),
            ],
            options={
                "db_table": "datastream_text",
                "constraints": [models.UniqueConstraint(models.F("pid"), models.F("dsid"), name="datastream_text_pid")],
            },
        ),
    ]
