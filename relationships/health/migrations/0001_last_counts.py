from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = []

    operations = [
        migrations.CreateModel(
            name="Count",
            fields=[
                ("kind", models.CharField(max_length=32, primary_key=True, serialize=False)),
                ("groups", models.TextField()),
                ("counted", models.DateTimeField()),
                ("last_change", models.BigIntegerField()),
            ],
            options={
                "db_table": "health_count",
            },
        ),
    ]
