from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("ontology_registry", "0002_first_terms")]
    operations = [
        migrations.AddField(model_name="term", name="chosen", field=models.TextField(blank=True, default="")),
        migrations.CreateModel(
            name="Rename",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("change_id", models.BigIntegerField()),
                ("old_uri", models.TextField()),
                ("new_uri", models.TextField()),
            ],
            options={"db_table": "term_rename"},
        ),
    ]
