from django.db import migrations, models

import rucore.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Pending",
            fields=[
                ("pid", rucore.fields.IdentifierField(max_length=64, primary_key=True, serialize=False)),
            ],
            options={
                "db_table": "oai_pending",
            },
        ),
        migrations.CreateModel(
            name="Progress",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("last_change", models.BigIntegerField()),
                ("basis", models.CharField(max_length=32)),
                ("is_first_pass", models.BooleanField()),
                ("step", models.BigIntegerField()),
            ],
            options={
                "db_table": "oai_progress",
            },
        ),
        migrations.CreateModel(
            name="Listing",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("identifier", rucore.fields.IdentifierField(max_length=255)),
                ("set_spec", rucore.fields.IdentifierField(blank=True, max_length=1000)),
                ("stamp", models.BigIntegerField()),
                ("pid", rucore.fields.IdentifierField(max_length=64)),
                ("deleted", models.BooleanField()),
            ],
            options={
                "db_table": "oai_listing",
                "indexes": [
                    models.Index(fields=["set_spec", "stamp", "identifier"], name="oai_listing_order"),
                    models.Index(fields=["pid"], name="oai_listing_pid"),
                ],
                "constraints": [
                    models.UniqueConstraint(models.F("identifier"), models.F("set_spec"), name="oai_listing_key")
                ],
            },
        ),
        migrations.CreateModel(
            name="Seen",
            fields=[
                ("pid", rucore.fields.IdentifierField(max_length=64, primary_key=True, serialize=False)),
                ("inherited", models.CharField(max_length=32)),
                ("record", models.CharField(blank=True, max_length=32)),
                ("item_id", rucore.fields.IdentifierField(blank=True, max_length=255)),
                ("set_spec", rucore.fields.IdentifierField(blank=True, max_length=1000)),
                ("set_name", models.TextField(blank=True)),
            ],
            options={
                "db_table": "oai_seen",
                "indexes": [
                    models.Index(fields=["item_id"], name="oai_seen_item_id"),
                    models.Index(fields=["set_spec"], name="oai_seen_set"),
                ],
            },
        ),
    ]
