from django.db import migrations


def add_head(apps, schema_editor):
    apps.get_model("relationships", "Head").objects.create()


class Migration(migrations.Migration):
    dependencies = [("relationships", "0001_initial")]
    operations = [migrations.RunPython(add_head, migrations.RunPython.noop)]
