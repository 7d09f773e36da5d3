from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("access", "0001_initial")]

    operations = [
        migrations.AddField("applicationkey", "within", models.TextField(blank=True, default="")),
        migrations.AddField("person", "within", models.TextField(blank=True, default="")),
        migrations.AddField("person", "shut_outs", models.IntegerField(default=0)),
        migrations.AddField("person", "campus", models.BooleanField(default=False)),
        migrations.AddField("person", "campus_id", models.TextField(null=True, unique=True)),
    ]
