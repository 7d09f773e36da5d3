from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("ontology_registry", "0003_choices_and_renames"),
    ]

    operations = [
        migrations.CreateModel(
            name="ContentModel",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("pid", models.CharField(max_length=64, unique=True)),
                ("collection", models.BooleanField(default=False)),
                ("style", models.CharField(blank=True, max_length=64)),
                ("relationship", models.TextField(blank=True)),
            ],
            options={
                "db_table": "content_model",
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="RegistryStep",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("change_id", models.BigIntegerField(db_index=True)),
                ("kind", models.CharField(max_length=16)),
                ("row_id", models.BigIntegerField()),
                ("before", models.TextField(blank=True)),
                ("after", models.TextField(blank=True)),
            ],
            options={
                "db_table": "registry_step",
                "ordering": ["id"],
            },
        ),
        migrations.AddField(
            model_name="term",
            name="at_least",
            field=models.IntegerField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="term",
            name="at_most",
            field=models.IntegerField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="term",
            name="object_models",
            field=models.TextField(blank=True, default=""),
        ),
        migrations.AddField(
            model_name="term",
            name="subject_models",
            field=models.TextField(blank=True, default=""),
        ),
    ]
