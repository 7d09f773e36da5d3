from django.db import migrations, models

import rucore.fields


class Migration(migrations.Migration):
    dependencies = [
        ("relationships", "0003_change_whole"),
    ]

    operations = [
        migrations.CreateModel(
            name="Family",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("parent", rucore.fields.IdentifierField(max_length=64)),
                ("children", models.BigIntegerField()),
                ("dependents", models.BigIntegerField()),
                ("ordered", models.BigIntegerField()),
                ("branches", models.BigIntegerField()),
                ("digest", models.BigIntegerField()),
            ],
            options={
                "db_table": "family",
                "constraints": [models.UniqueConstraint(models.F("parent"), name="family_parent")],
            },
        ),
        migrations.CreateModel(
            name="Place",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("parent", rucore.fields.IdentifierField(max_length=64)),
                ("child", rucore.fields.IdentifierField(max_length=64)),
                ("order_key", rucore.fields.IdentifierField(max_length=400)),
                ("title_key", rucore.fields.IdentifierField(max_length=400)),
                ("date_key", rucore.fields.IdentifierField(max_length=8)),
                ("pid_key", rucore.fields.IdentifierField(max_length=200)),
                ("number", rucore.fields.IdentifierField(max_length=40)),
                ("follows", rucore.fields.IdentifierField(max_length=64)),
                ("member", models.BooleanField()),
                ("dependent", models.BooleanField()),
                ("branch", models.BooleanField()),
            ],
            options={
                "db_table": "place",
                "indexes": [
                    models.Index(fields=["parent", "order_key", "child"], name="place_order"),
                    models.Index(fields=["parent", "title_key", "child"], name="place_title"),
                    models.Index(
                        condition=models.Q(("branch", True)),
                        fields=["parent", "title_key", "child"],
                        name="place_branch",
                    ),
                ],
                "constraints": [models.UniqueConstraint(models.F("child"), models.F("parent"), name="place_child")],
            },
        ),
        migrations.CreateModel(
            name="SearchText",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("pid", rucore.fields.IdentifierField(max_length=64)),
                ("hit", rucore.fields.IdentifierField(max_length=64)),
                ("title", models.TextField()),
                ("words", models.TextField()),
            ],
            options={
                "db_table": "search_text",
                "indexes": [
                    models.Index(fields=["pid"], name="search_text_pid"),
                    models.Index(
                        condition=models.Q(("hit", models.F("pid")), _negated=True),
                        fields=["hit"],
                        name="search_text_hit",
                    ),
                ],
            },
        ),
    ]
